"""The square-root process of Cox, Ingersoll and Ross: dx = speed (mean − x) dt + volatility √x dW.

It is stepped by Andersen's (2008) quadratic-exponential scheme, which gives each step its exact mean and
variance and stays positive, whether or not the Feller condition holds.
"""

import math

import numpy as np

from esg.compiled import inlined, kernel
from esg.sampling import Floats

_SWITCH = 1.5  # Andersen's threshold on variance / mean², between his two laws


@inlined
def square_root_moments(
    level: float, mean: float, speed: float, volatility: float, decay: float
) -> tuple[float, float]:
    """The next level's mean and variance."""
    variance = volatility**2 * (1.0 - decay) / speed * (level * decay + 0.5 * mean * (1.0 - decay))
    return mean + (level - mean) * decay, variance


@inlined
def square_root_step(level: float, mean: float, speed: float, volatility: float, decay: float, shock: float) -> float:
    """Return the next level, from a standard normal shock. `decay` is exp(−speed × step)."""
    expected, variance = square_root_moments(level, mean, speed, volatility, decay)
    if variance <= 1e-30 * expected**2:
        return expected
    dispersion = variance / expected**2
    if dispersion <= _SWITCH:
        centre_squared = _centre_squared(dispersion)
        return expected / (1.0 + centre_squared) * (math.sqrt(centre_squared) + shock) ** 2
    share_positive = 2.0 / (dispersion + 1.0)
    tail = 0.5 * math.erfc(shock / math.sqrt(2.0))
    return expected / share_positive * math.log(share_positive / tail) if tail < share_positive else 0.0


@inlined
def square_root_log_moment(expected: float, variance: float, power: float) -> float:
    """log E exp(power × (next level − its mean)) under the scheme, for Andersen's martingale correction."""
    dispersion, tilt = variance / expected**2, power * expected
    if dispersion > _SWITCH:
        return math.log1p(tilt / (1.0 - 0.5 * tilt * (dispersion + 1.0))) - tilt
    centre_squared = _centre_squared(dispersion)
    tilt /= 1.0 + centre_squared
    return 2.0 * centre_squared * tilt**2 / (1.0 - 2.0 * tilt) - 0.5 * math.log1p(-2.0 * tilt) - tilt


@inlined
def _centre_squared(dispersion: float) -> float:
    inverse = 2.0 / dispersion
    return inverse - 1.0 + math.sqrt(inverse * (inverse - 1.0))


@kernel
def square_root_paths(
    initial: float, mean: float, speed: float, volatility: float, step: float, shocks: Floats
) -> Floats:
    """Simulate the levels by (step from 0, path), from shocks by (step, path)."""
    steps, paths = shocks.shape
    decay = math.exp(-speed * step)
    levels = np.full((steps + 1, paths), initial)
    for now in range(steps):
        last, following, shock, wide = levels[now], levels[now + 1], shocks[now], 0
        for path in range(paths):  # the quadratic law alone, in a form that vectorises
            expected, variance = square_root_moments(last[path], mean, speed, volatility, decay)
            centre = math.sqrt(max(expected**2 - variance / 2, 0.0))
            slope = math.sqrt(variance / 2 / (expected + centre + 1e-300))
            following[path] = (math.sqrt(centre) + slope * shock[path]) ** 2
            wide += variance > _SWITCH * expected**2
        if wide:
            for path in range(paths):
                following[path] = square_root_step(last[path], mean, speed, volatility, decay, shock[path])
    return levels
