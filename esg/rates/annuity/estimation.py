"""Volatilities and factors from a history of annuity prices (Bonnin and Laghraib, §5.1)."""

from typing import NamedTuple

import numpy as np

from esg.rates.annuity.volatilities import FACTORS, AnnuityVolatilities
from esg.sampling import Floats

_STILL = 1e-6


class Components(NamedTuple):
    loadings: Floats
    """The loadings by (mean life, factor). Each row has length one."""
    shares: Floats
    """The share of the variance that each factor explains."""


class Estimate(NamedTuple):
    volatilities: AnnuityVolatilities
    standard_errors: Floats
    asymptotic_standard_errors: Floats
    return_shares: Floats
    level_shares: Floats


def estimate_on_history(prices: Floats, step: float) -> Estimate:
    """Estimate the volatilities from prices by (date, mean life), observed `step` years apart. σ₀ is the standard
    deviation of log returns, and σ∞ is that of log prices. The standard errors are those of a Gaussian process that
    reverts at the estimated speed."""
    levels = np.log(prices)
    returns = np.diff(levels, axis=0)
    instantaneous, asymptotic = returns.std(axis=0, ddof=1) / np.sqrt(step), levels.std(axis=0, ddof=1)
    if min(instantaneous.min(), asymptotic.min()) < _STILL:
        raise ValueError("the curves hardly move, so they give no volatility")
    of_returns, of_levels = principal_components(returns), principal_components(levels)
    volatilities = AnnuityVolatilities(instantaneous, asymptotic, of_returns.loadings, of_levels.loadings)
    independent_levels = len(levels) * np.tanh(volatilities.speeds() * step)
    errors = instantaneous / np.sqrt(2 * len(returns)), asymptotic / np.sqrt(2 * independent_levels)
    return Estimate(volatilities, *errors, of_returns.shares, of_levels.shares)


def principal_components(sample: Floats) -> Components:
    """Return the principal components of the correlations between mean lives.

    As in the paper, each is signed so that the shortest life has a positive loading.
    """
    variances, vectors = np.linalg.eigh(np.corrcoef(sample.T))
    largest = np.maximum(variances[: -FACTORS - 1 : -1], 0.0)
    loadings = vectors[:, : -FACTORS - 1 : -1] * np.sqrt(largest)
    loadings *= np.copysign(1.0, loadings[0]) / np.linalg.norm(loadings, axis=1, keepdims=True)
    return Components(np.clip(loadings, -1.0, 1.0), largest / len(variances))
