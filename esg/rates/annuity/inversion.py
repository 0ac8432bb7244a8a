"""Four Laplace inversions, from annuity prices to zero-coupon prices of 1 to 50 years (Bonnin and Laghraib, §3)."""

import functools
from collections.abc import Callable, Mapping
from math import comb, factorial

import numpy as np
from scipy.special import erfcx

from esg.rates.annuity.prices import DECAYS, LIVES, Annuities
from esg.sampling import Floats

MATURITIES = LIVES

_STEHFEST_ORDER = 7  # the weights of order 8 reach 4e9, and rounding then costs more than the order gains
_HALF_PERIOD, _DAMPING, _TERMS = 80.0, 0.1, 256  # the next period is damped by exp(−16)
_USUAL_SCALE = 0.1
_STEPS = 6


def fourier(annuities: Annuities) -> Floats:
    """Invert by the Fourier series of the damped discount curve (§3.1).

    A discount curve starts at one, and that jump would make the series converge only as 1 / n. A price of one at all
    maturities is therefore subtracted first, and the last terms are tapered.
    """
    ranks = np.arange(_TERMS)
    points = _DAMPING + 1j * np.pi * ranks / _HALF_PERIOD
    fading = np.where(ranks, np.exp(-16 * (ranks / _TERMS) ** 8), 0.5)
    waves = np.exp(np.outer(points, MATURITIES)) * fading[:, None] / _HALF_PERIOD
    return 1 + ((annuities(points) - 1 / points) @ waves).real


def stehfest(annuities: Annuities) -> Floats:
    """Invert by Gaver and Stehfest's weighted sum of the annuities with decays k ln 2 / maturity (§3.2)."""
    decays, weights = _stehfest_rule()
    return annuities(decays) @ weights


def one_factor(annuities: Annuities) -> Floats:
    """Fit a flat curve to the annuities, and invert the residual by Stehfest's method (§3.3.1)."""
    rate = _flat_rate(annuities(DECAYS))
    return np.exp(-rate * MATURITIES) + stehfest(lambda decays: annuities(decays) - 1 / (decays + rate))


def three_factor(annuities: Annuities) -> Floats:
    """Fit the curve exp(−l u) + (l − r) u exp(−θ² u² / 2), and invert the residual by Stehfest's method (§3.3.2)."""
    long, spread, scale = _three_factors(annuities(DECAYS))
    bonds = np.exp(-long * MATURITIES) + spread * MATURITIES * np.exp(-((scale * MATURITIES) ** 2) / 2)
    return bonds + stehfest(lambda decays: annuities(decays) - 1 / (decays + long) - spread * _bump(decays, scale))


INVERSIONS: Mapping[str, Callable[[Annuities], Floats]] = {
    "fourier": fourier,
    "stehfest": stehfest,
    "one-factor": one_factor,
    "three-factor": three_factor,
}


@functools.cache
def _stehfest_rule() -> tuple[Floats, Floats]:
    """Return the distinct decays of Stehfest's method, and their weights by (decay, maturity)."""
    order, ranks = _STEHFEST_ORDER, np.arange(1, 2 * _STEHFEST_ORDER + 1)

    def weight(rank: int) -> float:
        terms = range((rank + 1) // 2, min(rank, order) + 1)
        total = sum(j ** (order + 1) * comb(order, j) * comb(2 * j, j) * comb(j, rank - j) for j in terms)
        return (1 - 2 * ((order + rank) % 2)) * total / factorial(order)

    ratios, place = np.unique(ranks[:, None] / MATURITIES, return_inverse=True)
    weights = np.zeros((len(ratios), len(MATURITIES)))
    weights[place, np.arange(len(MATURITIES))] = np.outer([weight(int(k)) for k in ranks], np.log(2) / MATURITIES)
    return ratios * np.log(2), weights


def _flat_rate(prices: Floats) -> Floats:
    """Return the flat rate, of shape (..., 1), that fits the prices by least squares.

    Each annuity's price is linearised around its own yield.
    """
    weights = prices**4
    return _usable(((1 / prices - DECAYS) * weights).sum(axis=-1, keepdims=True) / weights.sum(axis=-1, keepdims=True))


def _usable(rate: Floats) -> Floats:
    """Floor a fitted rate, so that all the annuities of the fitted curve have finite prices.

    This is harmless, since the fitted curve only reduces the residual that Stehfest's method inverts.
    """
    return np.maximum(rate, -0.95 * _stehfest_rule()[0][0])


def _bump(decays: Floats, scale: Floats) -> Floats:
    """Return the Laplace transform of u exp(−θ² u² / 2)."""
    ratio = decays / scale
    return (1 - np.sqrt(np.pi / 2) * ratio * erfcx(ratio / np.sqrt(2))) / scale**2


def _three_factors(prices: Floats) -> tuple[Floats, Floats, Floats]:
    """Fit l, l − r and θ, each of shape (..., 1), by Gauss-Newton steps on the relative errors.

    A flat curve does not determine θ, so the steps in θ are damped. The number of steps is fixed so that the fit is
    continuous in the prices, which the calculation of the bonds' exposures requires.
    """
    long = _flat_rate(prices)
    spread, scale = np.zeros_like(long), np.full_like(long, _USUAL_SCALE)
    for _ in range(_STEPS):
        flat, bump = 1 / (DECAYS + long), _bump(DECAYS, scale)
        widening = (_bump(DECAYS, scale * 1.001) - bump) / 0.001
        slopes = np.stack([-(flat**2), bump, spread * widening], axis=-2) / prices[..., None, :]
        errors = 1 - (flat + spread * bump) / prices
        step = np.linalg.solve(slopes @ slopes.mT + np.diag([1e-6, 1e-6, 1e-3]), slopes @ errors[..., None])
        long, spread = _usable(long + step[..., 0, :]), spread + step[..., 1, :]
        scale = np.clip(scale * np.exp(np.clip(step[..., 2, :], -0.5, 0.5)), 0.02, 1.0)
    return long, spread, scale
