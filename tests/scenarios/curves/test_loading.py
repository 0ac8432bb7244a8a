import numpy as np
import pandas as pd
import pytest
from pytest import approx

from scenarios.case.documents import bundled_cases
from scenarios.case.loading import load_case
from scenarios.common.findings import Findings, InputError
from scenarios.curves import describe_curve, load_curve

YEARS = np.arange(1, 151)
MARKET = "market-2020-12-31"


def curve_of(keys=None, name=MARKET, **changes):
    return load_curve(load_case(name, keys), Findings(), **changes)


@pytest.fixture(scope="module")
def eiopa(shared_data):
    spots = pd.read_csv(shared_data / "eiopa" / "spot_rates.csv", index_col=["date", "va"]).sort_index()
    return lambda date, va: spots.loc[date, va].spot.to_numpy()


@pytest.fixture
def ready(tmp_path):
    """The market's curve with VA, as a file of rates."""
    path = tmp_path / "curve.csv"
    pd.DataFrame({"maturity": YEARS, "rate": curve_of().spot(YEARS)}).to_csv(path, index=False)
    return {"market.curve": str(path)}


def test_the_bundled_markets_match_eiopa(shared_data, eiopa):
    alphas = pd.read_csv(shared_data / "eiopa" / "parameters.csv", index_col=["date", "va"]).alpha
    markets = [name for name in bundled_cases() if name.startswith("market-")]
    assert len(markets) == 14
    for name in markets:
        for va in 0, 1:
            date, curve = name.removeprefix("market-"), curve_of({"market.volatility_adjustment": bool(va)}, name)
            assert curve.spot(YEARS) == approx(eiopa(date, va), abs=0.06e-4), (date, va)
            assert curve.parameters["alpha"] == approx(alphas[date, va], abs=1e-5), (date, va)


def test_a_ready_curve_stands_as_it_is_whatever_was_inherited(tmp_path):
    (tmp_path / "curve.csv").write_text("maturity,rate\n30,0.03\n0,0\n1,0.01\n10,0.02\n")
    curve = curve_of({"market.curve": str(tmp_path / "curve.csv")})
    assert curve.spot([1, 10, 30]) == approx([0.01, 0.02, 0.03], abs=1e-14)
    assert curve.forward(80) == approx(curve.forward(29))
    assert "past 30 years the last forward rate is held" in describe_curve(curve)


def test_eiopas_workbook_stands_as_it_is_and_can_be_refitted(shared_data, eiopa):
    keys = {"market.curve": str(shared_data / "eiopa" / "EIOPA_RFR_20161231_Term_Structures.xlsx")}
    with_va, basic = curve_of(keys), curve_of(keys, volatility_adjustment=False)
    assert with_va.spot(YEARS) == approx(eiopa("2016-12-31", 1), abs=1e-12)
    assert basic.spot(YEARS) == approx(eiopa("2016-12-31", 0), abs=1e-12)
    assert (with_va.parameters["ufr"], with_va.parameters["va"], basic.parameters["va"]) == (0.042, 0.0013, 0)
    assert curve_of(keys, method="regulatory").spot(YEARS) == approx(with_va.spot(YEARS), abs=0.5e-4)


def test_a_ready_curve_takes_another_ufr_as_its_swaps_would(ready):
    refitted = curve_of(ready, ufr=0.0375)
    assert refitted.spot(YEARS) == approx(curve_of().spot(YEARS), abs=1e-9)
    assert curve_of(ready, ufr=0.02).forward(100) == approx(0.02, abs=1e-5)
    assert curve_of(ready, method="solvency-2027").spot([10, 15, 20]) == approx(refitted.spot([10, 15, 20]))


def test_a_method_refits_zero_rates_and_says_that_it_deducts_the_credit_adjustment(ready):
    findings = Findings()
    curve = load_curve(load_case(MARKET, ready | {"curve.method": "solvency-2016", "curve.va": 0}), findings)
    assert curve.spot(10) == approx(curve_of().spot(10) - 0.001)
    assert "10 bp is deducted from zero rates" in findings.warnings[0]


@pytest.mark.parametrize(
    ("keys", "method"),
    [
        ({"valuation_date": "2027-01-29"}, "smith-wilson"),
        ({"valuation_date": "2027-01-30"}, "solvency-2027"),
        ({"valuation_date": "2027-12-31", "curve.method": "solvency-2016"}, "smith-wilson"),
        ({"curve.method": "solvency-2027"}, "solvency-2027"),
    ],
)
def test_the_date_picks_the_rule_and_a_key_overrides_it(keys, method):
    assert curve_of(keys).method == method


def test_the_phase_in_follows_the_valuation_date():
    assert curve_of({"valuation_date": "2028-12-31", "curve.phase_in": True}).parameters["speed"] == 0.182


def test_a_market_ufr_can_drive_the_curve():
    curve = curve_of({"curve.ufr": "yield"})
    assert curve.forward(120) == approx(curve.parameters["ufr"], abs=1e-5) and curve.parameters["ufr"] < 0.01
    assert "the market's yield UFR" in describe_curve(curve)


@pytest.mark.parametrize(
    "method", ["bootstrap", "linear", "cubic", "spline", "nelson-siegel", "svensson", "vasicek-fong"]
)
def test_every_method_gives_a_case_its_curve(method):
    curve = curve_of({"curve.method": method})
    assert curve.par(10) == approx(-0.00265, abs=2e-4)
    assert np.abs(curve.forward(np.arange(100))).max() < 0.05


def test_the_report_can_say_how_the_curve_was_built():
    assert describe_curve(curve_of()) == (
        "Smith-Wilson from the quotes up to 20 years, with a UFR of 3.75%, α = 0.136091, "
        "a credit adjustment of 10 bp and a VA of 7 bp."
    )


@pytest.mark.parametrize(("key", "value"), [("ufr", 3.75), ("ufr", "high"), ("cra", 10), ("va", 7), ("frequency", 3)])
def test_keys_in_the_wrong_unit_are_refused(key, value):
    with pytest.raises(InputError, match=f"curve.{key}"):
        curve_of({f"curve.{key}": value})
