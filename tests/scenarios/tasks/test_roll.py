"""`alm roll`, through the files that it writes."""

import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import vifalm
from alm import project
from esg.equity.dividends import expected_yields
from scenarios.chain import open_case
from scenarios.chain.capital.curves import chosen_basis

SHORT = {"simulation.horizon": 12}
CRASH = pd.DataFrame({"year": [1, 2], "short_rate": [0.06, 0.05], "long_rate": 0.07, "equity_return": [-0.45, 0.1]})


def forward_value(case, overrides, horizon):
    """On the case's own forward scenario: the best estimate, and all that the shareholder gets."""
    inputs = open_case(case, overrides | {"simulation.horizon": horizon})
    today, book = inputs.today(), inputs.book
    today.dividend_yield[:] = expected_yields(inputs.case.esg.dividends, horizon)
    today.rent_yield[:] = inputs.case.esg.property.rent_yield
    needs = book.needs()
    values = project(book, today.forward(needs, horizon)).present_values
    return values["best_estimate"][0], values["pvfp"][0] + book.own_funds()


@pytest.mark.parametrize(
    ("case", "overrides"),
    [
        ("company", {}),
        ("insurer", {"esg.dividends.initial": 0.05, "esg.credit.long_run_spreads": {"A": 0.02, "BBB": 0.03}}),
        ("starter", {"shock.equity": -0.4, "shock.rates": 0.02, "liabilities.dynamic_lapses_take_units": False}),
    ],
)
def test_todays_value_is_the_flows_and_the_discounted_value_of_the_rolled_case(case, overrides, tmp_path):
    run = vifalm.roll(case, tmp_path, overrides | SHORT, years=2)
    (estimate, owned), later = forward_value(case, overrides, 12), forward_value(run["case"], {}, 10)
    flows = run.present_values
    outgo = flows["benefits_and_expenses"] - flows["premiums"]
    assert estimate == pytest.approx(outgo + run.deflator * later[0], rel=1e-11)
    assert owned == pytest.approx(flows["to_shareholders"] + run.deflator * later[1], rel=1e-10)
    assert tomllib.loads(Path(run["case"]).read_text())["format_version"] == (1 if case == "insurer" else 2)


def test_two_rolls_of_a_year_are_one_of_two_on_a_stated_path_with_new_business(tmp_path):
    terms = {"age": 50, "guaranteed_rate": 0.0, "loading": 0.006, "profit_share": 0.85, "count": 500}
    written = pd.DataFrame({"id": ["a"], "reserve": 2e7, "premium_loading": 0.02, "acquisition_cost": 1e5, **terms})
    overrides = SHORT | {"liabilities.new_business": written}
    both = vifalm.roll("starter", tmp_path / "both", overrides, years=2, path=CRASH, new_business=True)
    first = vifalm.roll("starter", tmp_path / "first", overrides, path=CRASH, new_business=True)
    second = vifalm.roll(first["case"], tmp_path / "second", path=CRASH[1:].assign(year=1), new_business=True)
    for file in map(Path, both.files[1:]):
        pd.testing.assert_frame_equal(pd.read_csv(file), pd.read_csv(tmp_path / "second" / file.name), rtol=1e-9)
    accounts = both.tables["accounts"]
    assert np.allclose(accounts.iloc[2, 2:], second.tables["accounts"].iloc[1, 2:], rtol=1e-9, atol=1e-3)
    assert accounts["equity_return"].tolist() == pytest.approx([0, -0.45, 0.1])
    assert accounts["new_business_reserves"].tolist() == pytest.approx([2e7, 2e7, 0])
    assert accounts["pdd"][1] > 0
    later = open_case(both["case"])
    assert later.curve().spot([1, 10]) == pytest.approx([0.05, 0.07])
    assert later.book.liabilities.points.id[-2:].tolist() == ["new 2025-09-30 a", "new 2026-09-30 a"]


def test_the_market_that_came_true_is_that_of_the_rolled_case(tmp_path):
    then = {"extends": ["reference", "market-2018-12-31"]}
    run = vifalm.roll(then, tmp_path, SHORT, years=2, market="market-2020-12-31")
    later = open_case(run["case"])
    assert later.curve() == open_case("market-2020-12-31").curve()
    assert (run.valuation_date, later.case.format_version) == ("2020-12-31", 1)
    assert "returns_not_stated" in {finding["code"] for finding in run.findings}


def test_formulas_go_on_from_their_last_rates_and_their_year(tmp_path):
    formulas = {
        "target_rate": "0.7 * last_served_rate + if(product == 'old contracts', 0.002, 0.001 * year)",
        "dynamic_lapse": "max(-3 * gap, 0) + 0.01 * unrealised_gain_rate + 0.0001 * age",
        "equity_weight": "min(planned_weight + 0.01 * (year + 1), 0.3)",
    }
    run = vifalm.roll("starter", tmp_path, SHORT | {"policy.formulas": formulas, "policy.target_rate": False}, years=2)
    policy = tomllib.loads(Path(run["case"]).read_text())["policy"]
    assert run.roll_error < 1e-12
    assert policy["formulas"]["equity_weight"] == "min(planned_weight + 0.01 * (year + 3), 0.3)"
    assert list(policy["target_rate"]["last_rate_by_product"]) == ["old contracts"]


def test_a_market_of_another_date_is_a_caution(tmp_path):
    run = vifalm.roll("reference", tmp_path, SHORT, market="market-2025-09-30")
    assert "market_of_another_date" in {finding.code for finding in run.cautions}
    assert run.valuation_date == "2021-12-31"


def test_a_ready_table_of_one_path_is_followed_and_the_rest_of_it_is_written(tmp_path):
    year = np.arange(7)
    prices = {f"zc_{maturity}": (1.02 + 0.003 * year) ** -maturity for maturity in range(1, 16)}
    table = pd.DataFrame({"path": 1, "year": year, "equity": 1.05**year, "property": 0.98**year, **prices})
    table = table.assign(deflator=table["zc_1"].cumprod().shift(fill_value=1.0), dividend_yield=0.02, rent_yield=0.03)
    overrides = {"market.scenarios": table, "simulation.horizon": 6}
    run = vifalm.roll("reference", tmp_path / "one", overrides, years=2)
    later = vifalm.value(run["case"]).best_estimate
    expected = run.present_values["benefits_and_expenses"] + run.deflator * later
    assert vifalm.value("reference", overrides).best_estimate == pytest.approx(expected, rel=1e-12)
    overrides["market.scenarios"] = pd.concat([table, table.assign(path=2)], ignore_index=True)
    run = vifalm.roll("reference", tmp_path / "two", overrides)
    assert "table_rescaled" in {finding.code for finding in run.cautions}
    assert open_case(run["case"]).table.zc[:, 0, 0] == pytest.approx([1 / 1.02] * 2)


def test_the_command_writes_a_case_that_stands_alone_and_never_replaces_a_file(alm, tmp_path):
    folder = tmp_path / "next"
    summary = alm("roll", "starter", "--to", folder, "--set", "simulation.horizon=12", "--json").json
    assert sorted(summary["files"]) == sorted(map(str, folder.iterdir()))
    folder = folder.rename(tmp_path / "moved")
    edited = open_case(folder, {"liabilities.expense_rate": 0.004})
    assert set(edited.book.liabilities.points.expense_rate) == {0.004}
    assert chosen_basis(edited)[0].va == pytest.approx(0.0017, abs=1e-5)
    before = {path: path.read_bytes() for path in folder.iterdir()}
    with pytest.raises(vifalm.InputError, match="already holds"):
        vifalm.roll(folder, folder)
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


@pytest.mark.parametrize(
    ("case", "options", "message"),
    [
        ("protection", {}, "protection products cannot be rolled"),
        ("reference", {"years": 0}, "from 1 to 100"),
        ("reference", {"new_business": True}, "the case has none"),
        ("reference", {"path": CRASH.assign(rate_shift=0.01)}, "and not both"),
        ("reference", {"path": CRASH.assign(spreads=0.01)}, "not a column of a path"),
        ("reference", {"path": CRASH, "market": "market-2020-12-31"}, "and so does --market"),
    ],
)
def test_what_cannot_be_rolled_is_refused_and_nothing_is_written(case, options, message, tmp_path):
    with pytest.raises(vifalm.InputError, match=message):
        vifalm.roll(case, tmp_path / "next", **options)
    assert not (tmp_path / "next").exists()


def test_an_inventory_is_rolled_into_tables_unless_it_has_funds_or_calls(tmp_path):
    lines = pd.DataFrame({"cic": ["FR31", "FR41"], "book_value": 20.0, "market_value": 25.0, "issuer": "A"})
    run = vifalm.roll("reference", tmp_path / "shares", SHORT | {"assets.inventory": [lines[:1]]})
    later = open_case(run["case"])
    assert later.case.assets.inventory is None
    assert "A" in later.book.assets.equity.issuer
    with pytest.raises(vifalm.InputError, match=r"it holds 1 fund\(s\)"):
        vifalm.roll("reference", tmp_path / "funds", SHORT | {"assets.inventory": lines})
    bond = pd.DataFrame({"nominal": [900.0], "maturity": 9, "book_value": 900.0, "coupon": 0.02, "first_call": 3})
    with pytest.raises(vifalm.InputError, match="1 callable bond"):
        vifalm.roll("reference", tmp_path / "calls", SHORT | {"assets.bonds": bond})


@pytest.mark.parametrize("offsets", ["0.01 x", "0.01 0.01 0.01", "3"])
def test_flow_offsets_that_cannot_be_are_refused(offsets):
    line = {"nominal": [900.0], "maturity": 2, "book_value": 900.0, "coupon": 0.02, "flow_offsets": offsets}
    with pytest.raises(vifalm.InputError, match="at most one for each year left"):
        open_case("reference", {"assets.bonds": pd.DataFrame(line)})
