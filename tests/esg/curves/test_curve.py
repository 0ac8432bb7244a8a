import datetime
import pickle
import subprocess
import sys

import numpy as np
import pytest
import QuantLib as ql
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from esg.curves import Curve, Quotes, bootstrap, smith_wilson, solvency_2027
from tests.esg.curves.markets import SWAPS_2016, markets

COMPOUNDINGS = {"annual": 1, "semiannual": 2, "quarterly": 4, "monthly": 12, "continuous": 0}
YEARS = np.arange(1.0, 61)
CURVE = smith_wilson(SWAPS_2016, 0.042)


@pytest.mark.parametrize(("compounding", "periods"), COMPOUNDINGS.items())
def test_a_rate_discounts_as_in_quantlib(compounding, periods):
    kind = ql.Compounded if periods else ql.Continuous
    expected = ql.InterestRate(0.04, ql.Actual365Fixed(), kind, periods or 1).discountFactor(7.3)
    curve = Curve.flat(0.04, compounding)
    assert curve.discount(7.3) == approx(expected, rel=1e-13)
    assert curve.spot([0, 7.3]) == approx(0.04)


@given(markets(), st.sampled_from(list(COMPOUNDINGS)))
def test_conversions_round_trip(quotes, compounding):
    curve = bootstrap(quotes)
    factors = curve.discount(YEARS)
    from_spots = Curve.from_spot_rates(YEARS, curve.spot(YEARS, compounding), compounding)
    assert from_spots.discount(YEARS) == approx(factors, abs=1e-12)
    assert np.cumprod(1 / (1 + curve.forward(YEARS - 1))) == approx(factors, abs=1e-12)
    assert bootstrap(Quotes.swaps(YEARS[:30], curve.par(YEARS[:30]))).discount(YEARS[:30]) == approx(
        factors[:30], abs=1e-10
    )


def test_results_take_the_shape_of_the_maturities():
    grid = YEARS.reshape(6, 10)
    for rates in CURVE.discount, CURVE.spot, CURVE.forward, CURVE.par, CURVE.instantaneous_forward:
        assert rates(grid)[1, 2] == approx(rates(13), rel=1e-9)
        assert np.shape(rates(13)) == ()
    assert CURVE.discount(0) == 1


def test_instantaneous_forwards_add_up_to_the_discount_factor():
    middles = (np.arange(3000) + 0.5) / 100
    assert np.exp(-CURVE.instantaneous_forward(middles).sum() / 100) == approx(CURVE.discount(30), rel=1e-7)


def test_given_rates_keep_their_last_forward():
    curve = Curve.from_spot_rates([10, 1, 20], [0.02, 0.01, 0.03])
    assert curve.forward([10, 19, 20, 120]) == approx(1.03**2 / 1.02 - 1)


def test_shifts_and_twists_move_the_annual_spot_rates():
    assert CURVE.shifted(0.01).spot(YEARS) == approx(CURVE.spot(YEARS) + 0.01)
    twist = CURVE.shifted([-0.005, 0.005], [1, 21])
    assert twist.spot([0.5, 11, 16, 50]) - CURVE.spot([0.5, 11, 16, 50]) == approx([-0.005, 0, 0.0025, 0.005])
    assert twist.discount(0) == 1


def test_a_rolled_curve_is_the_forward_curve():
    assert CURVE.rolled(3).spot(YEARS) == approx(CURVE.forward(3, 3 + YEARS))


def test_curves_compare_and_hash_by_content():
    for build in smith_wilson, solvency_2027:
        curve = build(SWAPS_2016, 0.042).shifted(0.01)
        assert len({curve, pickle.loads(pickle.dumps(curve)), build(SWAPS_2016, 0.042).shifted(0.01)}) == 1
        assert curve != build(SWAPS_2016, 0.042).shifted(0.02)


def test_a_bond_due_on_a_leap_day_accrues_on_real_dates():
    bond = Quotes.dated_bonds(datetime.date(2025, 8, 29), [datetime.date(2028, 2, 29)], [0.0365], [100])
    assert bond.accrued == approx(0.0365 * 182 / 365)


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: Quotes.swaps([1, 2, 2], [0.01, 0.02, 0.02]), "maturity 2 is quoted more than once"),
        (lambda: Quotes.swaps([1, np.nan], [0.01, 0.02]), "quote 2 has no maturity"),
        (lambda: Quotes.swaps([1, 2], [0.01, np.nan]), "maturity 2 has no quote"),
        (lambda: Quotes.swaps([1, 2], [0.01]), "2 maturities for 1"),
        (lambda: Quotes.swaps([1, 2], [0.9, 2.5]), "a rate of 250%"),
        (lambda: Quotes.swaps([], []), "no quote"),
        (lambda: Quotes.zero_rates([0, 360], [0.01, 0.02]), "Write years"),
        (lambda: Quotes.bonds([1, 2], [0.01, 0.02], [0.99, 1.01]), "per 100"),
        (lambda: Curve.from_discount_factors([1, 2], [0.9, -0.1]), "negative or zero at 2 years"),
        (lambda: CURVE.discount(-1), "from 0"),
        (lambda: CURVE.forward(2, 2), "must end after"),
        (lambda: CURVE.spot(1, "weekly"), "not a compounding"),
    ],
)
def test_bad_input_names_its_cause(build, cause):
    with pytest.raises(ValueError, match=cause):
        build()


def test_importing_the_curves_loads_nothing_heavy():
    code = "import sys, esg.curves; print(*{'numba', 'pandas', 'scipy'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split() == []
