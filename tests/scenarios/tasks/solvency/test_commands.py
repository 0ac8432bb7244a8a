"""The commands on the bundled protection case, and on published amounts."""

import shutil

import numpy as np
import pytest
from python_calamine import CalamineWorkbook

from reports.writing import build_document
from scenarios.case.documents import BUNDLED_CASES
from scenarios.chain import open_case
from scenarios.runs.reading import read_run

PUBLISHED = """
[solvency.published]
market = 214673
default = 37071
health = 15197
non_life = 755340
bscr = 856269
operational = 64578
adjustment_provisions = -358471
adjustment_tax = -119542
own_funds = 900000
"""
QUICK = ("--set", "solvency.compare_regimes=false", "--json")


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(BUNDLED_CASES / "protection", tmp_path / "book")


def test_protection_alone_needs_no_volatility_and_leaks_nothing(alm):
    result = alm("value", "protection", "--json").json
    assert result["best_estimate"] == pytest.approx(sum(result["protection"].values()))
    assert result["best_estimate"] == pytest.approx(sum(result["best_estimate_split"].values()))
    assert result["vif"] == pytest.approx(sum(result["vif_by_source"].values()))
    assert result["market_value"] == pytest.approx(result["best_estimate"] + result["vif"] + result["own_funds"])
    assert "long_term_care" in alm("check", "protection").stdout


def test_the_report_and_its_templates(alm, tmp_path):
    outcome = alm("solvency", "protection", "--out", "run")
    run = read_run(tmp_path / "run")
    assert f"{run['ratio']:.1%}" in outcome.stdout
    assert run["modules"]["equity"] == pytest.approx(0.39 * 2541)
    assert run["modules"]["health_catastrophe"] == 859
    assert run["ci95"]["ratio"] == 0
    assert run.tables["published"].set_index("name").gap.abs().max() < 1
    assert run.tables["checks"].gap.abs().max() < 1e-8
    workbook = CalamineWorkbook.from_path(tmp_path / "run/results.xlsx")
    assert {"S.02.01", "S.12.01", "S.13.01", "S.22.01", "S.23.01", "S.25.01", "S.28.01"} <= set(workbook.sheet_names)
    assert any(
        row[0] == "R0220" and row[-1] == pytest.approx(run["scr"])
        for row in workbook.get_sheet_by_name("S.25.01").to_python()
    )
    # Discounted, the flows of S.13.01 give back the provisions of S.12.01: invalidity ends within 40 years.
    flows = run.tables["s_13_01"][["C0131", "C0140"]].sum(axis=1).to_numpy()[:31]
    value = flows @ open_case("protection").curve().discount(np.arange(1, 32))
    assert value == pytest.approx(run.tables["s_12_01"].set_index("row")["C0190"]["R0030"], rel=1e-3)


def test_premium_and_reserve_risk_worked_by_hand(alm, folder):
    (folder / "payment_pattern.csv").write_text("year,share\n1,50%\n2,50%\n")
    reserve = 0.14 * 200 * 1.04 * open_case("protection").curve().discount(1)
    modules = alm("solvency", folder / "case.toml", *QUICK).json["modules"]
    assert modules["health_premium_reserve"] == pytest.approx(3 * np.sqrt(8.5**2 + 8.5 * reserve + reserve**2))


def test_a_given_module_stands_in_place_of_the_calculated_one(alm):
    result = alm("solvency", "protection", "--set", "solvency.given.market={gross=9000,net=8000}", *QUICK).json
    assert (result["modules"]["market"], result["net_modules"]["market"]) == (9000, 8000)
    assert result["adjustment_provisions"] == pytest.approx(-result["discretionary_benefits"])


def test_health_catastrophe_is_named_when_it_is_not_given(alm, folder):
    text = (folder / "case.toml").read_text()
    (folder / "case.toml").write_text(text.replace("given = { health_catastrophe = 859.0 }", ""))
    result = alm("solvency", folder / "case.toml", *QUICK).json
    assert result["modules"]["health_catastrophe"] is None
    assert any("health_catastrophe" in warning for warning in result["warnings"])


def test_a_published_report_is_checked_with_no_book(alm, tmp_path):
    (tmp_path / "sfcr.toml").write_text(PUBLISHED)
    result = alm("solvency", "sfcr.toml", "--json", "--out", "run", "--no-report").json
    assert (result["bscr"], result["scr"]) == pytest.approx((856_269, 442_834), abs=1)
    assert result["ratio"] == pytest.approx(900_000 / 442_834)
    run = read_run(tmp_path / "run")
    assert [headline.label for headline in build_document(run.kind, run.summary, run.tables).headlines][-1] == "SCR"
    assert "442,834" in alm("solvency", "sfcr.toml", "--no-report").stdout


def test_the_ratio_falls_with_the_ufr(alm, tmp_path):
    rows = alm("study", "ufr", "--json", "--out", "run", "--no-report").json["ufrs"]
    market = {row["origin"]: row["ufr"] for row in rows if row["origin"].startswith("market")}
    assert market == pytest.approx(
        {"market price": 0.01187, "market yield": 0.01426, "market forward": 0.02124}, abs=1e-5
    )
    assert rows[0]["ratio"] == pytest.approx(alm("solvency", "protection", *QUICK).json["ratio"])
    assert (np.diff([row["ratio"] for row in rows]) < 0).all()
    assert all(sum(row["products"].values()) == pytest.approx(row["best_estimate"]) for row in rows)
    run = read_run(tmp_path / "run")
    notes = [headline.note for headline in build_document(run.kind, run.summary, run.tables).headlines]
    assert notes == ["Thesis: 232% at 4.20%", "Thesis: 181% at 1.19%"]


def test_a_continuation_table_may_be_a_grid_of_survivors(folder):
    (folder / "invalidity_exits.csv").write_text("age,0,1,3,4\n20,10000,9000,7290,3645\n60,10000,9000,7290,3645\n")
    exits = open_case(folder / "case.toml").protection["invalidity"].exits
    assert exits.ahead(np.array([30]), 5)[0] == pytest.approx([0.1, 0.1, 0.1, 0.5, 0.5])


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("solvency.given.sprad=3", "Did you mean spread?"),
        ("solvency.given.interest=3", "interest_up or interest_down"),
        ("solvency.published.market=-3", "cannot be negative"),
        ("solvency.symmetric_adjustment=5", "symmetric_adjustment"),
        ("solvency.drivers.life=best_estimate", "solvency.drivers: The best estimate of whole_life is negative"),
        ("protection.health.provision=90000", "for the protection provisions of 91,677.00"),
    ],
)
def test_bad_keys_are_refused(alm, setting, message):
    outcome = alm("solvency", "protection", "--set", setting, *QUICK)
    assert outcome.status == 2
    assert message in outcome.stderr


def test_the_faults_of_all_tables_come_together(alm, folder):
    (folder / "payment_pattern.csv").write_text("year,share\n1,0.5\n")
    (folder / "invalidity.csv").write_text("age,seniority,annuity\n30,31,7\n")
    (folder / "care_mortality.csv").write_text("age,seniority,survivors\n70,0,100\n70,1,120\n")
    outcome = alm("check", folder / "case.toml")
    assert outcome.status == 2
    faults = ("adds up to 50.00%", 'invalidity.csv, row 2, column "seniority"', "care_mortality.csv, row 2")
    assert all(fault in outcome.stderr for fault in faults)
    assert alm("study", "ufr", "--ufr", "4.2").status == 2
