"""The stochastic variance that DDSVLMM and SVJD share: dV = speed (mean − V) dt + volatility √V dW.

A year is cut into steps of Andersen's (2008) quadratic-exponential scheme, whose shocks add up to the year's.
Each step's ∫√V dW and ∫V dt are linear in its move, with their exact mean, and the first with its exact variance.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import exprel, poch

from esg.compiled import inlined, kernel
from esg.draws import Draws
from esg.sampling import Floats, Integers
from esg.square_root import square_root_log_moment, square_root_moments, square_root_step

_STEPS = 8
_GROUP = 4
_USUAL_DISPERSION, _USUAL_SPEED = 1.5, 0.5


class YearlyMoves(NamedTuple):
    """The yearly integrals of the variance process, each by (year, path)."""

    noise: Floats
    """∫√V dZ, for the Brownian motion Z that the variance is correlated with."""
    variance: Floats
    """The integrated variance, ∫V dt."""
    compensator: Floats
    """The term that makes exp(noise − variance / 2 − compensator) an exact martingale. It tends to 0 with the step."""


class Variance(NamedTuple):
    initial: float
    mean: float
    speed: float
    volatility: float
    correlation: float

    def feller_remark(self) -> str:
        pull, push = 2 * self.speed * self.mean, self.volatility**2
        figures = f"2 kappa theta is {pull:.3g} and epsilon² is {push:.3g}"
        if pull >= push:
            return f"The Feller condition holds: {figures}."
        return f"The Feller condition fails: {figures}. The variance can reach zero, which its scheme allows for."

    def with_penalty(self, errors: Floats) -> Floats:
        """Append to a fit's errors two penalties, against a variance that is very dispersed or that reverts slowly.

        Such a variance fits the quotes about as well as a moderate one, but gives absurd paths over several decades.
        The penalties are scaled by the fit's own error, so a perfect fit bears none, and they weigh less as the
        number of quotes grows.
        """
        if not len(errors):
            return errors
        dispersion = self.volatility**2 / (2 * self.speed * (self.mean + 1e-4))
        strain = np.array([dispersion / _USUAL_DISPERSION, _USUAL_SPEED / self.speed])
        return np.concatenate([errors, np.sqrt(np.mean(errors**2)) * strain])

    def average(self, start: Floats | Integers | float, length: Floats | float = 1.0) -> Floats:
        """Return the expected mean of V over the periods of this start and length."""
        return self.mean + (self.initial - self.mean) * np.exp(-self.speed * start) * exprel(-self.speed * length)

    def shock_covariances(self, years: int) -> Floats:
        """Return each year's covariance of ∫√V dZ with the year's shock.

        It is a mean volatility, calculated from gamma distributions with the same mean and variance as V.
        """
        start = np.arange(years)
        level, decay = self.average(start), np.exp(-self.speed * (start + 0.5))
        spread = self.volatility**2 * (1 - decay) / self.speed * (self.initial * decay + self.mean * (1 - decay) / 2)
        # The part of Z that is correlated with V is scaled by V at each step, and the rest by V's yearly mean.
        averaged = 2 * (1 - exprel(-self.speed)) / self.speed
        shape = np.maximum(level**2, 1e-200) / np.maximum(np.outer([1.0, averaged], spread), 1e-12 * level**2 + 1e-212)
        shares = np.array([self.correlation**2, 1 - self.correlation**2])
        return np.sqrt(level) * (shares @ (poch(shape, 0.5) / np.sqrt(shape)))

    def simulate(self, shocks: Floats, draws: Draws, factor: str) -> YearlyMoves:
        """Simulate the variance from Z's yearly shocks, by (year, path).

        Other draws come from the streams of `factor`.
        """
        rho, apart = self.correlation, math.sqrt(1 - self.correlation**2)
        other, within = _own_shocks(draws, factor)
        moves = YearlyMoves(*np.zeros((3, *shocks.shape)))
        initial, mean, speed, volatility, _ = map(float, self)
        _step_through(initial, mean, speed, volatility, float(rho), rho * shocks + apart * other, within, *moves)
        # Given the path of V, the independent part of the integral is normal, so one shock gives the whole year.
        noise = rho * moves.noise + apart * np.sqrt(moves.variance) * (apart * shocks - rho * other)
        return moves._replace(noise=noise)


def _own_shocks(draws: Draws, factor: str) -> tuple[Floats, Floats]:
    """Return the shocks that are independent of Z: one array by (year, path), and one by (year, path, step).

    Neighbouring Sobol points have shocks to Z that nearly cancel. To keep that cancellation once the shocks are
    multiplied by a volatility, neighbours need nearly the same volatility, so they share these draws. The
    distribution of each path is unchanged.
    """
    group = 1 if draws.replicate() is None else _GROUP
    block = draws.block
    leaders = replace(draws, block=block._replace(start=block.start // group, size=-(-block.size // group)))
    yearly = leaders.shocks(factor)[0]
    within = leaders.generator(f"{factor} steps").standard_normal((*yearly.shape, _STEPS))
    members = np.arange(block.size) // group
    return yearly.take(members, axis=1), within.take(members, axis=1)


@kernel
def _step_through(
    initial: float,
    mean: float,
    speed: float,
    volatility: float,
    correlation: float,
    shocks: Floats,
    within: Floats,
    noise: Floats,
    variance: Floats,
    compensator: Floats,
) -> None:
    """Add each step's ∫√V dW, ∫V dt and compensator to its year's."""
    years, paths, steps = within.shape
    step = 1.0 / steps
    decay = math.exp(-speed * step)
    memory = -math.expm1(-speed * step) / speed
    levels = np.full(paths, initial)
    for year in range(years):
        for path in range(paths):
            # A Brownian bridge: the steps' shocks stay independent and normal, and sum to the year's.
            offset = shocks[year, path] * math.sqrt(step) - _sum(within[year, path]) * step
            for now in range(steps):
                level, shock = levels[path], within[year, path, now] + offset
                integral = mean * step + (level - mean) * memory
                expected, spread = square_root_moments(level, mean, speed, volatility, decay)
                levels[path] = square_root_step(level, mean, speed, volatility, decay, shock)
                if spread <= 1e-14 * expected**2:  # the move would be lost in rounding
                    noise[year, path] += math.sqrt(integral) * shock
                    variance[year, path] += integral
                    continue
                move, slope = levels[path] - expected, math.sqrt(integral / spread)
                share = min(step / 2, integral / expected)
                noise[year, path] += slope * move
                variance[year, path] += max(integral + share * move, 0.0)
                power = correlation * slope - correlation**2 * share / 2
                compensator[year, path] += (
                    square_root_log_moment(expected, spread, power) - correlation**2 * integral / 2
                )


@inlined
def _sum(values: Floats) -> float:
    total = 0.0
    for value in values:
        total += value
    return total
