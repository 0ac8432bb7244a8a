"""Volatilities from swaptions, through the simulated paths of a market model (Bonnin and Laghraib, §5.2)."""

import numpy as np

from esg.curves import Curve
from esg.draws import Draws, blocks
from esg.rates.annuity.estimation import principal_components
from esg.rates.annuity.prices import DECAYS, annuity_prices, forward_rates
from esg.rates.annuity.volatilities import AnnuityVolatilities
from esg.rates.ddlmm import Ddlmm
from esg.rates.model import RATE_DRIVERS, RateModel
from esg.rates.swaptions import Swaptions
from esg.sampling import Floats
from esg.settings import MAX_HORIZON, RateSettings, Simulation

_PATHS = 2048
_MATURITIES = 100
_FEWEST_YEARS = 5
_SLOWEST = 1e-4  # the model's volatility cannot rise with time


def implied_volatilities(curve: Curve, swaptions: Swaptions, settings: RateSettings) -> AnnuityVolatilities:
    """Fit the DDLMM, and estimate the annuities' volatilities on its paths up to the last expiry.

    These paths have a fixed seed, so the parameters do not depend on the case's seed.
    """
    if not len(swaptions):
        raise ValueError('annuity.source is "swaptions", and no quote is left to fit. Give quotes, or take "paper"')
    market_model = Ddlmm.calibrate(curve, swaptions, settings.model_copy(update={"parameters": {}}))
    return estimate_on_paths(market_model, curve, int(np.clip(swaptions.expiry.max(), _FEWEST_YEARS, MAX_HORIZON)))


def estimate_on_paths(model: RateModel, curve: Curve, years: int) -> AnnuityVolatilities:
    """Each year's returns over the forward prices give σ(x, t), and σ₀ exp(−a t) is fitted to its logarithm."""
    simulation = Simulation(paths=_PATHS, horizon=years, replicates=2)
    weights, returns, levels = _bond_weights(curve), [], []
    for block in blocks(simulation):
        draws = Draws(simulation, block)
        zc = model.simulate(draws.shocks("rates", RATE_DRIVERS), draws, _MATURITIES + 1).zc
        prices = np.log(weights[0] + zc[:, 1:, :-1] @ weights[1:])
        returns.append(prices - np.log(zc[:, :-1] @ weights / zc[:, :-1, :1]))
        levels.append(prices[:, -1])
    moves = np.concatenate(returns)
    sizes, middles = moves.std(axis=0, ddof=1), np.arange(years) + 0.5
    if not np.all(sizes > 1e-9):
        raise ValueError("the market model's rates stand still or explode in some year, so they give no volatility")
    speeds = np.maximum(-np.polyfit(middles, np.log(sizes), 1)[0], _SLOWEST)
    initial = np.sqrt((sizes**2).sum(axis=0) / np.exp(-2 * np.outer(middles, speeds)).sum(axis=0))
    scores = ((moves - moves.mean(axis=0)) / sizes).reshape(-1, len(DECAYS))
    return AnnuityVolatilities(
        initial,
        initial / np.sqrt(2 * speeds),
        principal_components(scores).loadings,
        principal_components(np.concatenate(levels)).loadings,
    )


def _bond_weights(curve: Curve) -> Floats:
    """Return the bond holdings that replicate each annuity, by (maturity from 0, mean life).

    Bond prices are taken to be linear within a year. Payments after the last bond are discounted at today's last
    forward rate, because a path's own rate could give them an infinite price.
    """
    starts = np.exp(-np.outer(np.arange(_MATURITIES + 1), DECAYS))
    early = (DECAYS + np.expm1(-DECAYS)) / DECAYS**2
    late = -np.expm1(-DECAYS) / DECAYS - early
    weights = starts * early
    weights[-1] = starts[-1] * annuity_prices(np.empty(0), forward_rates(curve)[-1])
    weights[1:] += starts[:-1] * late
    return weights
