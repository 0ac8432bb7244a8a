"""The linear Gaussian diffusion, of which most real-world models are special cases.

    dx = (c + A x) dt + diag(σ) dW,   with correlated Brownian motions W

Under the risk-neutral measure, the drift of each factor is lower by its volatility times its price of risk
(Kamega 2015, §3.2 and §3.3). Steps of any length and bond prices are exact, by matrix exponentials.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from scipy.linalg import expm, solve

from esg.compiled import kernel
from esg.sampling import Floats

Pairs = Mapping[tuple[str, str], float]


@dataclass(frozen=True)
class Affine:
    """A constant plus a weighted sum of factors."""

    constant: float = 0.0
    weights: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Factor:
    """One factor of a diffusion. By default it is a standard Brownian motion."""

    name: str
    start: float = 0.0
    drift: Affine = field(default_factory=Affine)
    volatility: float = 1.0
    price_of_risk: float = 0.0


class Step(NamedTuple):
    """x(t + h) = constant + matrix x(t) + a centred normal vector of this covariance."""

    constant: Floats
    matrix: Floats
    covariance: Floats

    @property
    def deviations(self) -> Floats:
        return np.sqrt(np.diag(self.covariance))

    @property
    def correlation(self) -> Floats:
        return self.covariance / np.outer(self.deviations, self.deviations)

    def run(self, start: Floats, shocks: Floats) -> Floats:
        """Return levels by (factor, date, path), from standard shocks by (factor, step, path).

        The shocks must already have the step's `correlation`.
        """
        return _run(start, self.constant, self.matrix, self.deviations, shocks)


@kernel
def _run(start: Floats, constant: Floats, matrix: Floats, deviations: Floats, shocks: Floats) -> Floats:
    factors, steps, paths = shocks.shape
    levels = np.empty((factors, steps + 1, paths))
    for factor in range(factors):
        for path in range(paths):
            levels[factor, 0, path] = start[factor]
    for step in range(steps):
        for factor in range(factors):
            following, shock = levels[factor, step + 1], shocks[factor, step]
            trend, deviation = constant[factor], deviations[factor]
            for path in range(paths):
                following[path] = trend + deviation * shock[path]
            for other in range(factors):
                weight, level = matrix[factor, other], levels[other, step]
                for path in range(paths):
                    following[path] += weight * level[path]
    return levels


@dataclass(frozen=True)
class Diffusion:
    """A set of correlated factors. Any pair that is not in `correlations` is independent."""

    factors: tuple[Factor, ...]
    correlations: Pairs = field(default_factory=dict)
    short_rate: Affine | None = None
    """The nominal short rate, where it is affine in the factors."""

    @property
    def names(self) -> list[str]:
        return [factor.name for factor in self.factors]

    @property
    def start(self) -> Floats:
        return np.array([factor.start for factor in self.factors], dtype=float)

    def correlation(self) -> Floats:
        matrix = np.eye(len(self.factors))
        for pair, value in self.correlations.items():
            first, second = map(self.names.index, pair)
            matrix[first, second] = matrix[second, first] = value
        if (least := np.linalg.eigvalsh(matrix)[0]) < 1e-8:
            raise ValueError(f"these correlations cannot hold together: their matrix has an eigenvalue of {least:.3g}.")
        return matrix

    def step(self, length: float) -> Step:
        """Return the exact step of this length under the real-world measure."""
        return _exact_step(*self._coefficients(), length)

    def brownian_covariance(self, step_covariance: Floats, length: float) -> Floats:
        """Return the yearly covariance of σ dW that gives this covariance over one step, under the model's drift."""
        spread = _covariance_operator(self._coefficients()[1], length)
        return solve(spread, step_covariance.ravel()).reshape(step_covariance.shape)

    def bond_exponents(self, maturities: int, index: str | None = None) -> Floats:
        """Row m − 1 holds (a, b), where a + b·x is the log price of 1 paid in m years.

        With `index`, a factor that is the log of a price index, the payment grows with that index.
        """
        year = self._risk_neutral_year()
        payoff = np.array([name == index for name in self.names], dtype=float)
        exponents = np.empty((maturities, 1 + len(payoff)))
        level, slope = 0.0, payoff
        for row in exponents:
            exposure = np.append(slope, -1.0)
            level += exposure @ year.constant + exposure @ year.covariance @ exposure / 2
            slope = (exposure @ year.matrix)[:-1]
            row[0], row[1:] = level, slope - payoff
        return exponents

    def yearly_prices_of_risk(self) -> Floats:
        """Return the fall in the mean of each yearly shock when the one-year bond becomes the numeraire."""
        real, neutral = self.step(1.0), self._risk_neutral_year()
        return (real.constant - neutral.constant[:-1] + neutral.covariance[-1, :-1]) / real.deviations

    def _coefficients(self) -> tuple[Floats, Floats, Floats]:
        volatilities = np.array([factor.volatility for factor in self.factors])
        constant = np.array([factor.drift.constant for factor in self.factors], dtype=float)
        slopes = np.array([self._weights(factor.drift) for factor in self.factors])
        return constant, slopes, self.correlation() * np.outer(volatilities, volatilities)

    def _weights(self, form: Affine) -> Floats:
        return np.array([form.weights.get(name, 0.0) for name in self.names])

    def _risk_neutral_year(self) -> Step:
        """Return the risk-neutral yearly step of the factors, with the integral of the short rate as a last factor."""
        assert self.short_rate is not None
        constant, slopes, covariance = self._coefficients()
        constant -= [factor.volatility * factor.price_of_risk for factor in self.factors]
        slopes = np.pad(np.vstack([slopes, self._weights(self.short_rate)]), ((0, 0), (0, 1)))
        return _exact_step(np.append(constant, self.short_rate.constant), slopes, np.pad(covariance, (0, 1)), 1.0)


def _exact_step(constant: Floats, slopes: Floats, covariance: Floats, length: float) -> Step:
    spread = (_covariance_operator(slopes, length) @ covariance.ravel()).reshape(covariance.shape)
    return Step(_integral(slopes, length) @ constant, np.ascontiguousarray(expm(slopes * length)), spread)


def _covariance_operator(slopes: Floats, length: float) -> Floats:
    identity = np.eye(len(slopes))
    return _integral(np.kron(slopes, identity) + np.kron(identity, slopes), length)


def _integral(slopes: Floats, length: float) -> Floats:
    """Return ∫ exp(A s) ds over the step. The formula also holds when A has no inverse."""
    size = len(slopes)
    block = np.zeros((2 * size, 2 * size))
    block[:size, :size], block[:size, size:] = slopes, np.eye(size)
    return expm(block * length)[:size, size:]
