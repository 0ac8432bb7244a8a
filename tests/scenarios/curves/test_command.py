import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from reports.writing import build_document
from scenarios.runs.reading import read_run
from tests.esg.curves.markets import SWAPS_2016

SMITH_WILSON = "curve", "smith-wilson", "swaps.csv", "--ufr", 0.042, "--cra", 0.001


@pytest.fixture(autouse=True)
def swaps(alm):
    frame = pd.DataFrame({"maturity": SWAPS_2016.maturities, "swap_rate": SWAPS_2016.rates})
    frame[::-1].to_csv("swaps.csv", index=False)
    return frame


def section_titles(folder):
    run = read_run(Path(folder))
    return [section.title for section in build_document(run.kind, run.summary, run.tables).filled_sections()]


def test_smith_wilson_from_unsorted_swaps(alm):
    result = alm(*SMITH_WILSON, "--va", 0.0013, "--json").json
    assert result["maturities"] == list(range(1, 151))
    assert result["rates"][0] == approx(-0.00202 - 0.001 + 0.0013)
    assert result["parameters"]["ufr"] == 0.042 and result["fit"]["max_error_bp"] < 1e-6
    assert result["warnings"] == []


def test_the_report_overlays_curves_and_the_export_reads_back(alm):
    first = alm(*SMITH_WILSON, "--export", "curve.csv", "--json").json
    outcome = alm(*SMITH_WILSON, "--compare", "solvency-2027", "--compare", "given=curve.csv", "--out", "run")
    assert outcome.status == 0 and "α = 0.130125" in outcome.stdout
    compared = json.loads(Path("run/summary.json").read_text())["compared"]
    assert [each["label"] for each in compared] == ["solvency-2027", "given (curve.csv)"]
    assert compared[1]["rates"] == approx(first["rates"], abs=1e-14)
    assert "Forward rates compared" in Path("run/report.html").read_text(encoding="utf-8")


def test_a_qb_vector_rebuilds_its_curve(alm):
    first = alm(*SMITH_WILSON, "--out", "run", "--no-report", "--json").json
    keys = "--ufr", 0.042, "--alpha", first["parameters"]["alpha"], "--json"
    for method in "smith-wilson", "given":
        again = alm("curve", method, "run/qb.parquet", *keys).json
        assert again["rates"] == approx(first["rates"], abs=1e-10) and again["warnings"] == []


def test_the_date_gives_the_rule_and_the_ufr(alm):
    before, after = (
        alm("curve", "regulatory", "swaps.csv", "--date", d, "--json").json for d in ("2019-06-30", "2027-06-30")
    )
    assert (before["method"], before["parameters"]["ufr"]) == ("solvency-2016", 0.039)
    assert after["method"] == "solvency-2027" and "stands in for that of 2027" in after["warnings"][0]


def test_without_a_date_the_earlier_rule_applies_and_the_user_is_told(alm):
    result = alm("curve", "regulatory", "swaps.csv", "--ufr", 0.033, "--json").json
    assert result["method"] == "solvency-2016" and "No date is given" in result["warnings"][0]


def test_prices_beside_spot_rates_are_not_taken_for_bonds(alm):
    Path("curve.csv").write_text("maturity,rate,price\n1,0.02,0.9804\n2,0.03,0.9426\n")
    assert alm("curve", "given", "curve.csv", "--json").json["rates"][:2] == approx([0.02, 0.03])


def test_the_weights_of_the_last_liquid_forward_come_from_the_file(alm):
    Path("long.csv").write_text("maturity,rate,llfr_weight\n10,0.02,\n20,0.02,0.25\n30,0.03,0.75\n")
    result = alm("curve", "solvency-2027", "long.csv", "--ufr", 0.033, "--compounding", "continuous", "--json").json
    assert result["parameters"]["last_liquid_forward"] == approx(0.25 * 0.02 + 0.75 * 0.05)


@pytest.mark.parametrize(("year", "bonds"), [(2008, 45), (2025, 55)])
def test_vasicek_fong_reports_each_bond_and_exports_monthly_rates(alm, shared_data, year, bonds):
    prices = shared_data / "market" / f"oat_prices_{year}.csv"
    result = alm("curve", "vasicek-fong", prices, "--export", "ia.xlsx", "--out", "run", "--no-report", "--json").json
    fit, monthly = pd.read_parquet("run/fit.parquet"), pd.read_excel("ia.xlsx", engine="calamine")
    assert fit.set_index("id").price.to_dict() == approx(pd.read_csv(prices, index_col="isin").clean_price.to_dict())
    assert len(fit) == bonds and np.sqrt(np.mean(fit.price_error**2)) == approx(result["fit"]["price_rmse"])
    assert not any("accrued" in warning for warning in result["warnings"])
    assert len(monthly) == 1200 and monthly.rate[11::12].tolist() == approx(result["rates"][:100])
    assert section_titles("run") == ["The curve", "Fit to the quotes"]


def test_a_french_list_of_bonds(alm):
    Path("oat.csv").write_text("Échéance;Coupon;Cours\n01/01/2027;0%;97,00\n01/01/2028;3%;100,50\n", encoding="cp1252")
    result = alm("curve", "bootstrap", "oat.csv", "--date", "2026-01-01", "--json").json
    assert result["rates"][0] == approx(0.97 ** (-365.25 / 365) - 1, abs=1e-5)


def test_market_ufrs_over_dates_alpha_and_the_last_liquid_point(alm, swaps):
    rates = swaps.set_index("maturity").swap_rate
    pd.DataFrame({"2016-12-31": rates, "2017-01-31": rates * 0 + 0.021}).T.to_csv("history.csv", index_label="date")
    keys = "--cra", 0.001, "--date", "2016-12-31", "--out", "run", "--no-report", "--json"
    result = alm("curve", "market-ufr", "history.csv", *keys).json
    published = {"price": 0.0119, "yield": 0.0143, "forward": 0.0213}
    assert {basis: result["parameters"][f"{basis}_ufr"] for basis in published} == approx(published, abs=1e-4)
    assert [each["forward"] for each in result["dates"]] == approx([0.0213, 0.02], abs=1e-4)
    assert "ill-conditioned" in result["warnings"][0]
    by_alpha, by_point = (pd.read_parquet(f"run/{name}.parquet") for name in ("by_alpha", "by_liquid_point"))
    assert by_alpha.price.is_monotonic_decreasing and by_point.price.iloc[-1] == result["parameters"]["price_ufr"]
    assert section_titles("run") == ["How far to trust them", "Over time", "The curve"]


def test_the_path_of_the_ufr_from_2018(alm):
    rows = [
        (year, country, 1.0165 * (1 + rise) - 1, rise)
        for year in range(1955, 2017)
        for country, rise in [("FR", 0.04), ("DE", 0.02)]
    ]
    pd.DataFrame(rows, columns=["year", "country", "nominal_rate", "inflation"]).to_csv("real.csv", index=False)
    result = alm("curve", "ufr-path", "real.csv", "--years", 4, "--out", "run", "--no-report", "--json").json
    assert result["parameters"]["target"] == 0.0365 and section_titles("run") == ["The path"]
    assert {each["year"]: each["ufr"] for each in result["path"]} == {
        2018: 0.0405,
        2019: 0.039,
        2020: 0.0375,
        2021: 0.0375,
    }


@pytest.mark.parametrize(
    ("rows", "causes"),
    [
        ("1,0.01\n2,0.02\n2,0.021", ["row 4", "already in row 3"]),
        ("1,0.01\n,0.02", ["row 3", "maturity"]),
        ("1,0.01\n2,", ["row 3", "swap_rate"]),
        ("1,2.1\n2,2.5", ["row 2", "2.1%"]),
        ("0,0.01\n2,0.02", ["row 2", "must lie ahead"]),
        ("1,0.01\n20,0.01\n30,0.2", ["bad.csv", "discount factors"]),
    ],
)
def test_bad_quotes_exit_2_with_their_place(alm, rows, causes):
    Path("bad.csv").write_text(f"maturity,swap_rate\n{rows}\n")
    outcome = alm("curve", "smith-wilson", "bad.csv", "--ufr", 0.033, "--export", "out.csv")
    assert outcome.status == 2 and all(cause in outcome.stderr for cause in causes), outcome.stderr
    assert not Path("out.csv").exists() and not Path("runs").exists()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("smith-wilson swaps.csv", "needs a UFR"),
        ("smith-wilson swaps.csv --ufr 3.75", "0.033 is 3.3%"),
        ("wilson swaps.csv", "smith-wilson"),
        ("given swaps.csv", "market quotes"),
        ("bootstrap missing.csv", "missing.csv"),
        ("bootstrap swaps.csv --export swaps.csv", "overwrite the quotes"),
        ("bootstrap swaps.csv --export curve.pdf", ".csv or .xlsx"),
        ("bootstrap swaps.csv --years 3", "--years does not apply"),
        ("market-ufr swaps.csv --ufr 0.03", "finds the UFR"),
    ],
)
def test_bad_usage_exits_2_with_its_cause(alm, arguments, cause):
    outcome = alm("curve", *arguments.split())
    assert outcome.status == 2 and cause in outcome.stderr, outcome.stderr


def test_an_option_without_effect_is_reported(alm):
    assert "does not use va" in alm("curve", "bootstrap", "swaps.csv", "--va", 0.001, "--json").json["warnings"][0]
