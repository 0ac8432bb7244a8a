import numpy as np
import pytest
from pytest import approx

from esg.curves import Quotes, market_ufr
from tests.esg.curves.markets import EURO_MATURITIES, SWAPS_2016


@pytest.mark.parametrize(("basis", "published"), [("price", 0.0119), ("yield", 0.0143), ("forward", 0.0213)])
def test_the_ufrs_of_december_2016(basis, published):
    """ISFA and Humanis (2018), table 9."""
    implied = market_ufr(SWAPS_2016, basis, cra=0.001)
    assert implied.ufr == approx(published, abs=1e-4)
    assert ["ill-conditioned" in warning for warning in implied.warnings] == [True] * (basis == "forward")


@pytest.mark.parametrize("basis", ["price", "yield", "forward"])
def test_a_flat_market_implies_its_own_rate(basis):
    assert market_ufr(Quotes.swaps(EURO_MATURITIES, [0.025] * 13), basis).ufr == approx(0.025, abs=1e-7)


@pytest.mark.parametrize("basis", ["yield", "forward"])
@pytest.mark.parametrize("alpha", [0.2, 1.0])
def test_the_closed_form_is_the_limit_of_the_smoothest_curve_on_a_grid(basis, alpha):
    """The curve g with g''(0) = 0 through the rates, at the least roughness, found as a quadratic programme."""
    maturities, rates, step = np.array([1, 2, 4, 7]), np.array([0.01, 0.014, 0.019, 0.021]), 0.05
    grid = np.arange(0, 7 + 8 / alpha, step)
    first, second = (np.diff(np.eye(len(grid)), order, axis=0) / step**order for order in (1, 2))
    if basis == "yield":
        through = np.isclose(grid, maturities[:, None]) * 1.0
    else:
        through = np.clip((maturities[:, None] - grid) / step + 0.5, 0, 1) * step / maturities[:, None]
        through[:, 0] /= 2
    roughness = (second.T @ second + alpha**2 * first.T @ first) * step**4
    system = np.block([[roughness, through.T], [through, np.zeros((4, 4))]])
    limit = np.linalg.solve(system, np.concatenate([np.zeros(len(grid)), rates]))[len(grid) - 1]
    implied = market_ufr(Quotes.zero_rates(maturities, rates, "continuous"), basis, alpha=alpha)
    assert np.log1p(implied.ufr) == approx(limit, abs=1e-5)


def test_the_failure_of_october_2011_is_flagged():
    """ISFA and Humanis (2018), tables 10 and 11. The 9-year rate is known only to lie above the 10-year."""
    rates = np.array([1.6, 1.49, 1.62, 1.72, 1.9, 2.15, 2.18, 2.3, 2.5, 2.49, 2.63, 2.79, 2.83]) / 100
    short, whole = (market_ufr(Quotes.swaps(EURO_MATURITIES, rates), cra=0.001, last_liquid_point=t) for t in (5, 20))
    assert short.ufr == approx(0.0218, abs=2e-4) and short.warnings == ()
    assert whole.ufr == approx(-0.0429, abs=0.004) and "the method fails" in whole.warnings[-1]
