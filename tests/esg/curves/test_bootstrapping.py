import numpy as np
import pytest
import QuantLib as ql
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from esg.curves import Quotes, bootstrap
from tests.esg.curves.markets import SWAPS_2016, markets


@given(markets(), st.sampled_from(["constant-forward", "linear", "cubic", "spline"]))
def test_the_quotes_are_repriced(quotes, interpolation):
    assert bootstrap(quotes, interpolation).price(quotes) == approx(quotes.prices, abs=1e-10)


@pytest.mark.parametrize(
    ("interpolation", "peer"), [("constant-forward", ql.PiecewiseFlatForward), ("linear", ql.PiecewiseLinearZero)]
)
def test_the_bootstrap_is_quantlibs(interpolation, peer):
    today = ql.Settings.instance().evaluationDate = ql.Date(15, 1, 2020)
    years, helpers = ql.SimpleDayCounter(), []
    for maturity, rate in zip(SWAPS_2016.maturities, SWAPS_2016.rates, strict=True):
        schedule = ql.MakeSchedule(today, today + ql.Period(int(maturity), ql.Years), ql.Period(ql.Annual))
        bond = ql.FixedRateBond(0, 100.0, schedule, [rate], years, ql.Unadjusted)
        helpers.append(ql.BondHelper(ql.QuoteHandle(ql.SimpleQuote(100.0)), bond))
    theirs, times = peer(today, helpers, years), np.arange(0.25, 20, 0.25)
    expected = [theirs.discount(time) for time in times]
    assert bootstrap(SWAPS_2016, interpolation, "continuous").discount(times) == approx(expected, abs=1e-10)


@pytest.mark.parametrize(
    ("interpolation", "peer"), [("linear", ql.LinearInterpolation), ("spline", ql.CubicNaturalSpline)]
)
def test_annual_rates_are_interpolated_as_by_quantlib(interpolation, peer):
    curve, times = bootstrap(SWAPS_2016, interpolation), np.arange(1, 20, 0.3)
    theirs = peer(SWAPS_2016.maturities, curve.spot(SWAPS_2016.maturities).tolist())
    assert curve.spot(times) == approx([theirs(time) for time in times], abs=1e-13)


def test_each_cubic_passes_through_four_rates():
    maturities = np.array([1, 2, 3, 5, 7, 10, 15, 20])
    rates = 0.01 * np.log1p(maturities)
    curve = bootstrap(Quotes.zero_rates(maturities, rates), "cubic")
    for time, first in (1.5, 0), (4, 0), (6, 3), (12, 3), (17, 4):
        cubic = np.polyfit(maturities[first : first + 4], rates[first : first + 4], 3)
        assert curve.spot(time) == approx(np.polyval(cubic, time), abs=1e-12)


def test_kamegas_step_for_a_two_year_bond():
    """§5.2: price = C B(1) + (1 + C) B(2)."""
    curve = bootstrap(Quotes.bonds([1, 2], [0, 0.05], [96, 101]))
    assert curve.discount([1, 2]) == approx([0.96, (1.01 - 0.05 * 0.96) / 1.05])


def test_a_quote_that_needs_a_negative_discount_factor_is_named():
    with pytest.raises(ValueError, match="quote at 30 years needs a negative discount factor"):
        bootstrap(Quotes.swaps([1, 10, 20, 30, 40], [0.01, 0.01, 0.01, 0.08, 0.08]))
