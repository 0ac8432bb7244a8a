import numpy as np
import pandas as pd
import pytest
import QuantLib as ql
from numpy.polynomial import Polynomial
from pytest import approx

from benchmarks.quantlib_curves import errors, our_bonds, quantlib_bonds, quantlib_prices
from esg.curves import Quotes, nelson_siegel, svensson, vasicek_fong
from tests.esg.curves.markets import SWAPS_2016


@pytest.fixture(scope="module", params=[2008, 2025])
def oats(request, shared_data):
    return pd.read_csv(shared_data / "market" / f"oat_prices_{request.param}.csv")


def fit_errors(curve, quotes):
    return errors(quotes, 100 * (curve.price(quotes) - quotes.accrued))


def test_accrued_interest_is_quantlibs(oats):
    assert 100 * our_bonds(oats).accrued == approx([bond.accruedAmount() for bond in quantlib_bonds(oats)], abs=1e-12)


def test_the_fits_are_as_close_as_quantlibs_svensson(oats):
    """QuantLib's default weights aim at yields, and unit weights at prices: we must match the better of the two."""
    quotes = our_bonds(oats)
    fittings = ql.SvenssonFitting(), ql.SvenssonFitting(ql.Array(len(oats), 1.0))
    in_price, in_yield = np.min([errors(quotes, quantlib_prices(oats, fitting)) for fitting in fittings], axis=0)
    assert fit_errors(vasicek_fong(quotes), quotes)[0] < in_price
    assert fit_errors(vasicek_fong(quotes, errors="yield"), quotes)[1] < in_yield
    assert fit_errors(svensson(quotes), quotes)[1] < in_yield


@pytest.mark.parametrize(
    ("fit", "peer", "parameters"),
    [
        (nelson_siegel, ql.NelsonSiegelFitting, {"level": 0.04, "slope": -0.02, "curvature": 0.015, "scale": 2.5}),
        (
            svensson,
            ql.SvenssonFitting,
            {
                "level": 0.03,
                "slope": -0.02,
                "curvature": -0.03,
                "second_curvature": 0.04,
                "scale": 1.5,
                "second_scale": 9,
            },
        ),
    ],
)
def test_the_parameters_of_a_quantlib_curve_are_recovered(fit, peer, parameters):
    today, maturities = ql.Date(1, 1, 2020), [0.5, 1, 2, 3, 5, 7, 10, 15, 20, 30]
    values = [1 / value if "scale" in name else value for name, value in parameters.items()]
    theirs = ql.FittedBondDiscountCurve(today, peer(), values, today + 40_000, ql.Actual365Fixed())
    rates = [theirs.discount(time) ** (-1 / time) - 1 for time in maturities]
    curve = fit(Quotes.zero_rates(maturities, rates))
    assert {name: curve.parameters[name] for name in parameters} == approx(parameters, rel=1e-4)
    assert curve.discount(80) == approx(theirs.discount(80.0), rel=1e-5)


def test_svensson_finds_the_ecbs_own_svensson_curves(shared_data):
    history = pd.read_csv(shared_data / "history" / "ecb_spot_monthly.csv", index_col="date")
    maturities = history.columns.astype(float)
    for _, rates in history.iloc[::40].iterrows():
        curve = svensson(Quotes.zero_rates(maturities, rates, "continuous"))
        assert curve.spot(maturities, "continuous") == approx(rates.to_numpy(), abs=0.1e-4)


def test_vasicek_fong_is_the_notes_constrained_least_squares(oats):
    """Equations 1 to 4 as the note writes them, solved with a Lagrange multiplier."""
    quotes, decay, knot = our_bonds(oats), 0.05, 10.0
    flows, x_knot = quotes.cash_flows(), 1 - np.exp(-decay * knot)

    def terms(x):
        return np.array([x, x**2, x**3, *(np.maximum(x - x_knot, 0) ** 2 * x**power for power in range(4))]).T

    design, at_infinity = flows.amounts @ terms(1 - np.exp(-decay * flows.times)), terms(np.ones(1))
    system = np.block([[design.T @ design, at_infinity.T], [at_infinity, 0]])
    expected = np.linalg.solve(system, [*design.T @ (flows.prices - flows.amounts.sum(axis=1)), -1])[:7]
    curve = vasicek_fong(quotes, decay=decay, knot=knot)
    assert [*curve.parameters["a"], *curve.parameters["b"]] == approx([1, *expected], rel=1e-5)
    x = 1 - np.exp(-decay * 70)
    by_hand = Polynomial(curve.parameters["a"])(x) + (x - x_knot) ** 2 * Polynomial(curve.parameters["b"])(x)
    assert curve.discount([0, 70]) == approx([1, by_hand])
    assert curve.instantaneous_forward(600) == approx(decay)


@pytest.mark.parametrize("fit", [nelson_siegel, svensson, vasicek_fong])
def test_fitted_curves_stay_plausible_past_the_last_quote(fit):
    forwards = fit(SWAPS_2016).forward(np.arange(20, 150))
    assert forwards.min() > -0.003 and forwards.max() < 0.06


@pytest.mark.parametrize("fit", [nelson_siegel, svensson, vasicek_fong])
def test_too_few_quotes_are_refused(fit):
    with pytest.raises(ValueError, match="needs quotes at as many maturities"):
        fit(SWAPS_2016.up_to(3))
