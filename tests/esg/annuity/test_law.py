import numpy as np
import pytest

from esg.curves import Curve
from esg.rates.annuity.estimation import estimate_on_history
from esg.rates.annuity.law import diffused_annuities, sobol_normals, yield_law
from esg.rates.annuity.prices import DECAYS
from esg.rates.annuity.volatilities import AnnuityVolatilities, at_any_decay
from esg.sampling import estimate
from tests.esg.markets import assert_unbiased

PAPER = AnnuityVolatilities.published()
FLAT = Curve.flat(0.01, "continuous")


@pytest.mark.parametrize("premium", [0.0, 1.5])
def test_prices_and_yields_match_their_closed_forms(premium):
    normals = np.random.default_rng(1).standard_normal((20_000, 3))
    prices = diffused_annuities(FLAT, PAPER, 150, normals, premium)(DECAYS)
    assert_unbiased(estimate(prices), np.exp(premium * PAPER.asymptotic_volatilities**2) / (DECAYS + 0.01))
    yields, law = 1 / prices - DECAYS, yield_law(FLAT, PAPER, 150, premium)
    assert_unbiased(estimate(yields), law["mean"])
    assert_unbiased(estimate((yields - law["mean"]) ** 2), law["deviation"] ** 2)
    assert_unbiased(estimate(1.0 * (yields < 0)), law["negative"])
    assert_unbiased(estimate(1.0 * (yields < law["median"])), 0.5)


def test_yearly_moves_add_up_to_the_spread():
    variances = np.cumsum((PAPER.moves(np.arange(200)) ** 2).sum(axis=2), axis=0)
    np.testing.assert_allclose(variances[6], (PAPER.spread(7) ** 2).sum(axis=1))
    np.testing.assert_allclose(variances[-1], PAPER.asymptotic_volatilities**2)


@pytest.mark.parametrize(("loadings", "tolerance"), [(PAPER.moves(0), 0.03), (PAPER.spread(50), 0.003)])
def test_smoothing_keeps_the_published_loadings(loadings, tolerance):
    gaps = np.linalg.norm(at_any_decay(loadings)(DECAYS).T - loadings, axis=1)
    assert (gaps < tolerance * np.linalg.norm(loadings, axis=1)).all()


def test_more_sobol_draws_continue_the_same_sequence():
    many = sobol_normals(2000, 3)
    assert (many[:700] == sobol_normals(700, 3)).all()
    np.testing.assert_allclose(np.cov(many.T), np.eye(3), atol=0.01)


def test_the_estimator_recovers_known_parameters_within_its_standard_errors():
    speed, step, dates, histories = 0.25, 1 / 12, 4800, 40
    asymptotic, kept = PAPER.asymptotic_volatilities, np.exp(-speed * step)
    factors = np.random.default_rng(2).standard_normal((dates, histories, 3))
    for date in range(1, dates):
        factors[date] = kept * factors[date - 1] + np.sqrt(1 - kept**2) * factors[date]
    loadings = PAPER.loadings / np.linalg.norm(PAPER.loadings, axis=1, keepdims=True)
    scores = []
    for history in factors.swapaxes(0, 1):
        fit = estimate_on_history(np.exp(history @ loadings.T * asymptotic), step)
        found = fit.volatilities
        scores.append(
            [
                (found.volatilities - asymptotic * np.sqrt(2 * (1 - kept) / step)) / fit.standard_errors,
                (found.asymptotic_volatilities - asymptotic) / fit.asymptotic_standard_errors,
            ]
        )
    assert np.abs(np.mean(scores, axis=0)).max() < 4 / np.sqrt(histories)
    assert np.abs(np.std(scores, axis=0) - 1).max() < 0.35
    np.testing.assert_allclose(found.loadings @ found.loadings.T, loadings @ loadings.T, atol=0.04)
