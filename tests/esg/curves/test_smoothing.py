import numpy as np
import pandas as pd
import pytest
from pytest import approx

from esg.curves import (
    Quotes,
    credit_spread_sensitivity_ratio,
    phased_speed,
    reextrapolate,
    risk_correction,
    smith_wilson,
    solvency_2027,
    volatility_adjustment_2027,
)
from tests.esg.curves.markets import SWAPS_2016


@pytest.fixture(scope="module")
def example(shared_data):
    return pd.read_csv(shared_data / "regulation" / "example_2027_curves.csv", index_col="maturity")


def example_curve(example, va):
    swaps = example.par_swap_input.dropna()
    return solvency_2027(Quotes.swaps(swaps.index, swaps), 0.033, cra=0.001, va=va)


@pytest.mark.parametrize(("column", "va", "llfr"), [("basic", 0, 0.032248871278304), ("va", 0.0034, 0.033368968190749)])
def test_eiopas_example_to_five_decimals(example, column, va, llfr):
    curve = example_curve(example, va)
    assert curve.spot(example.index).round(5).tolist() == example[column].tolist()
    assert curve.parameters["last_liquid_forward"] == approx(llfr, abs=1e-13)
    assert curve.warnings == ()


@pytest.mark.parametrize(("column", "va"), [("up", 0), ("down", 0), ("up_va", 0.0034), ("down_va", 0.0034)])
def test_eiopas_shocked_curves_to_five_decimals(example, shared_data, column, va):
    shocks = pd.read_csv(shared_data / "regulation" / "interest_shocks_2027.csv", index_col="maturity")
    side = column.removesuffix("_va")
    sign = 1 if side == "up" else -1

    def shock(maturities, rates):
        return rates + sign * (rates * shocks[f"s_{side}"][maturities] + shocks[f"b_{side}"][maturities])

    curve = reextrapolate(example_curve(example, va), shock=shock, ufr=0.033 + sign * 0.0015)
    assert curve.spot(example.index).round(5).tolist() == example[column].tolist()


def test_the_forward_closes_on_the_ufr_at_the_given_speed():
    curve = solvency_2027(SWAPS_2016, 0.033, speed=0.2)
    last_liquid = curve.forward(15, 20, "continuous")
    gaps = curve.instantaneous_forward([25, 40]) - np.log(1.033)
    assert gaps == approx((last_liquid - np.log(1.033)) * np.exp([-1, -4]))
    assert curve.price(SWAPS_2016) == approx(1, abs=1e-10)
    assert "rests on the quotes at 20 years" in curve.warnings[0]


def test_the_phase_in():
    assert [phased_speed(year) for year in (2026, 2027, 2029, 2032, 2040)] == [0.2, 0.2, 0.164, 0.11, 0.11]


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"weights": {20: 0.9}}, "sum to 0.9"),
        ({"weights": {20: 0.5, 30: 0.5}}, "at 30 years"),
        ({"first_smoothing_point": 25}, "short of the first smoothing point"),
        ({"speed": 11}, "such as 0.11"),
    ],
)
def test_bad_parameters_are_refused(keys, cause):
    with pytest.raises(ValueError, match=cause):
        solvency_2027(SWAPS_2016, 0.033, **keys)


def test_only_a_2027_curve_is_extrapolated_again():
    with pytest.raises(ValueError, match="2027 method"):
        reextrapolate(smith_wilson(SWAPS_2016, 0.033), ufr=0.03)


def test_the_va_of_eiopas_example():
    ratio = credit_spread_sensitivity_ratio(500_000 - 490_000, 870_000 - 850_000)
    assert volatility_adjustment_2027(0.01, ratio, own_portfolio_factor=0.8) == 0.0034
    # The country's part: ω = 1/3 of the 10 bp by which 1.4% passes 1.3 times 1%.
    macro = volatility_adjustment_2027(0.01, ratio, country_spread=0.014, country_debt_share=0.5)
    assert macro == round(0.85 * 0.5 * (0.01 + 0.001 / 3), 4)


def test_the_bounds_of_the_va():
    assert [
        credit_spread_sensitivity_ratio(assets, liabilities) for assets, liabilities in [(3, 2), (1, -1), (-1, 2)]
    ] == [1, 1, 0]
    assert volatility_adjustment_2027(0.01, own_portfolio_factor=2) == 0.0089


def test_the_risk_correction_goes_by_slices_up_to_its_cap():
    spreads = -0.01, 0.005, 0.015, 0.025, 0.1
    assert [risk_correction(each, 0.01, government=True) for each in spreads] == approx(
        [0, 0.0015, 0.004, 0.00575, 0.0065]
    )
    assert [risk_correction(each, 0.01, government=False) for each in spreads] == approx(
        [0, 0.0025, 0.007, 0.0105, 0.0125]
    )
