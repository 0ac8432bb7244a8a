import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.special import j0

from esg.curves import Curve
from esg.rates.annuity.inversion import INVERSIONS, MATURITIES
from esg.rates.annuity.prices import DECAYS, annuity_prices, forward_annuities, forward_bonds, forward_rates
from tests.esg.markets import market


@given(st.floats(-0.019, 0.15))
def test_an_annuity_on_a_flat_curve_is_one_over_decay_plus_rate(rate):
    prices = forward_annuities(Curve.flat(rate, "continuous"), 7)(DECAYS)
    np.testing.assert_allclose(prices, 1 / (DECAYS + rate), rtol=1e-9)


def test_annuities_match_quadrature_on_a_curve_with_negative_rates():
    curve = Curve.from_spot_rates([1, 5, 20, 30], [-0.025, -0.01, 0.002, 0.005])
    prices = forward_annuities(curve, 3)(DECAYS)
    for life in (1, 10, 50):
        later = curve.rolled(3)
        integral = quad(lambda u, x=1 / life, on=later: np.exp(-x * u) * on.discount(u), 0, 900, points=[2, 17, 99])
        assert prices[life - 1] == pytest.approx(integral[0], rel=1e-7)
    forwards = forward_rates(curve)
    np.testing.assert_allclose(annuity_prices(forwards[3:], forwards[-1]), prices)


def test_a_year_whose_rate_cancels_the_decay_pays_in_full():
    assert annuity_prices(np.array([-0.5]), 0.0, np.array([0.5])) == pytest.approx(1 + 2)


@pytest.mark.parametrize(
    ("name", "tolerance"), [("fourier", 2e-5), ("stehfest", 1e-4), ("one-factor", 1e-4), ("three-factor", 5e-3)]
)
def test_each_inversion_finds_a_known_transform(name, tolerance):
    """A lognormal move of a flat curve's annuities is a Bessel function of the maturity."""
    rate, move = 0.02, np.array([[-0.01], [0.0], [0.01]])
    bonds = INVERSIONS[name](lambda decays: np.exp(-move / (decays + rate)) / (decays + rate))
    exact = np.exp(-rate * MATURITIES) * np.array(
        [np.i0(0.2 * MATURITIES**0.5), MATURITIES**0, j0(0.2 * MATURITIES**0.5)]
    )
    np.testing.assert_allclose(bonds, exact, atol=tolerance)


@pytest.mark.parametrize("name", INVERSIONS)
def test_each_inversion_returns_the_forward_curves_of_2020(name):
    curve, years = market().curve, np.arange(51)
    errors = np.log(INVERSIONS[name](forward_annuities(curve, years)) / forward_bonds(curve, years))
    assert np.abs(errors).max() < 0.01
    assert np.abs(errors / MATURITIES).max() < 6e-4


def test_the_fitted_methods_are_exact_on_their_own_curves():
    flat = INVERSIONS["one-factor"](lambda decays: 1 / (decays + 0.12))
    np.testing.assert_allclose(flat, np.exp(-0.12 * MATURITIES), atol=1e-7)

    def humped(years):
        return np.exp(-0.03 * years) + 0.025 * years * np.exp(-((0.15 * years) ** 2) / 2)

    nodes, weights = np.polynomial.legendre.leggauss(400)
    years = 40 * (nodes + 1)

    def annuities(decays):
        hump = (humped(years) - np.exp(-0.03 * years)) * 40 * weights
        return 1 / (decays + 0.03) + hump @ np.exp(-np.outer(years, decays))

    errors = {name: np.abs(INVERSIONS[name](annuities) - humped(MATURITIES)).max() for name in INVERSIONS}
    assert errors["three-factor"] < 2e-5 < errors["stehfest"] / 10
