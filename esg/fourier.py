"""Options on martingales with a square-root variance and lognormal jumps, by their characteristic function.

The log of each underlying has the variance scale × V, with dV = (inflow − speed V) dt + volatility √V dW, and
coefficients that are constant within periods. Its Riccati equation is solved exactly over each period (Heston 1993).
A price is Black's plus Lewis's (2001) integral of the gap between the two characteristic functions. That gap has
no pole, so the midpoint rule converges geometrically, and its sum is a polynomial that all strikes share.
"""

import cmath
import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from esg.compiled import inlined, kernel
from esg.options import black_time_value
from esg.sampling import Floats, Integers

PRECISE, QUICK = 1e-11, 1e-6
"""The tolerances on a price, as a share of its underlying's standard deviation.

`PRECISE` is for reported prices, and `QUICK` is for the calibration's search.
"""

_BATCH = 16  # nodes worked on together, so that their loop vectorises
_MOST_NODES = 1 << 14


class Periods(NamedTuple):
    """The coefficients by (underlying, period), in order of time. A period past the maturity has length zero."""

    length: Floats
    scale: Floats
    leverage: Floats
    """√scale times the underlying's correlation with its variance."""
    speed: Floats


class Returns(NamedTuple):
    """The distribution of each underlying's log return. Each array has one entry per underlying."""

    periods: Periods
    initial: Floats | float
    inflow: Floats | float
    volatility: float
    diffusion_variance: Floats
    """Roughly the mean of ∫ scale × V dt. It sets the grid and Black's price, and cancels out of the result."""
    gaussian_variance: Floats | float = 0.0
    """The variance of an independent normal part of the return."""
    jumps: Floats | float = 0.0
    """The expected number of jumps."""
    jump_mean: float = 0.0
    jump_volatility: float = 0.0


class Strikes(NamedTuple):
    """The options grouped by underlying. The grouping is done once for a whole calibration."""

    moneyness: Floats
    """The strike divided by the forward price."""
    underlying: Integers
    order: Integers
    ends: Integers
    reach: Floats
    """Each underlying's largest |log moneyness|."""

    @classmethod
    def of(cls, moneyness: Floats, underlying: Integers) -> "Strikes":
        counts = np.bincount(underlying)
        reach = np.zeros(len(counts))
        np.maximum.at(reach, underlying, np.abs(np.log(moneyness)))
        return cls(moneyness, underlying, np.argsort(underlying), np.cumsum(counts), reach)


def time_values(returns: Returns, strikes: Strikes, tolerance: float = PRECISE) -> Floats:
    """Return the options' time values per unit of forward. A value below the tolerance is raised to the tolerance."""
    jump_variance = np.multiply(returns.jumps, returns.jump_mean**2 + returns.jump_volatility**2)
    deviation = np.sqrt(returns.diffusion_variance + returns.gaussian_variance + jump_variance)
    step = 2 * np.pi / (strikes.reach + _width(returns, deviation, tolerance) + 1e-100)
    laws = np.empty((6, len(step)))
    laws[0], laws[1], laws[2], laws[3] = returns.initial, returns.inflow, returns.gaussian_variance, returns.jumps
    laws[4], laws[5] = deviation, step
    shared = (float(returns.volatility), float(returns.jump_mean), float(returns.jump_volatility), tolerance)
    gap = np.empty(len(strikes.order))
    log_moneyness = np.log(strikes.moneyness[strikes.order])
    gap[strikes.order] = _integrals(np.stack(returns.periods, axis=2), laws, *shared, log_moneyness, strikes.ends)
    deviation = deviation[strikes.underlying]
    value = black_time_value(strikes.moneyness, deviation) + np.sqrt(strikes.moneyness) / np.pi * gap
    return np.maximum(value, tolerance * deviation)


def _width(returns: Returns, deviation: Floats, tolerance: float) -> Floats:
    """Return the distance in log strike beyond which options are worthless.

    The midpoint rule adds to each price those of the options one grid period away, so the period must exceed this
    distance. The stochastic variance gives exponential tails, whose length is about the inverse of the order of the
    first infinite moment.
    """
    periods, digits = returns.periods, -math.log(tolerance)
    spread = returns.volatility * (np.sqrt(periods.scale) * periods.length).sum(axis=1)
    reversion = np.maximum((periods.speed * periods.length).sum(axis=1), 0.0)
    tail = spread / (spread / 2 + np.hypot(2.0, reversion / 2))
    jumps = np.sign(returns.jumps) * (abs(returns.jump_mean) / 4 + returns.jump_volatility / 2)
    return math.sqrt(2 * digits) * deviation + deviation**2 / 2 + digits * np.hypot(tail, jumps)


@kernel
def _integrals(
    periods: Floats,
    laws: Floats,
    volatility: float,
    jump_mean: float,
    jump_volatility: float,
    tolerance: float,
    log_moneyness: Floats,
    ends: Integers,
) -> Floats:
    """∫ Re exp(−iuk) (Black's φ − the model's φ)(u − i/2) / (u² + 1/4) du, for options sorted by underlying."""
    integrals = np.zeros(len(log_moneyness))
    terms = np.empty(_MOST_NODES, np.complex128)
    state, work = np.empty(6 * _BATCH), np.empty((4, len(log_moneyness)))
    mean_jump = math.expm1(jump_mean + jump_volatility**2 / 2)
    for index in range(len(ends)):
        initial, inflow, gaussian, jumps = laws[0, index], laws[1, index], laws[2, index], laws[3, index]
        deviation, step = laws[4, index], laws[5, index]
        count, remainder = 0, deviation
        while count < _MOST_NODES and remainder > tolerance * deviation:
            _solve_riccati(periods[index], volatility, count, step, state)
            for node in range(_BATCH):
                u = (count + node + 0.5) * step
                square = u * u + 0.25
                exponent = _exponent(state, node, initial, inflow, volatility) - gaussian * square / 2
                black = math.exp(-deviation * deviation * square / 2)
                if node == _BATCH - 1:  # jumps are left out of this bound, as they can make φ dip and recover
                    remainder = max(math.exp(exponent.real), black) / u
                if jumps > 0.0:
                    power = complex(0.5, u)
                    moment = cmath.exp(power * (jump_mean + power * (jump_volatility**2 / 2)))
                    exponent += jumps * (moment - 1.0 - power * mean_jump)
                terms[count + node] = (black - cmath.exp(exponent)) * (step / square)
            count += _BATCH
        first, last = ends[index - 1] if index else 0, ends[index]
        _sum_series(terms[:count], step, log_moneyness[first:last], work, integrals[first:last])
    return integrals


@inlined
def _solve_riccati(periods: Floats, volatility: float, first: int, step: float, state: Floats) -> None:
    """Step B′ = c − bB + volatility² B²/2 back from maturity, at a batch of nodes.

    Over a period, B moves towards its fixed point, and ∫B = fixed point × length − 2 log(1 + volatility² h) /
    volatility². The factors 1 + volatility² h are multiplied up and their log is taken once. `state` holds the real
    and imaginary parts of B, of the sum of the first terms, and of the product's own h.
    """
    for place in range(6 * _BATCH):
        state[place] = 0.0
    squared = volatility * volatility
    for period in range(len(periods) - 1, -1, -1):
        length, scale, leverage, speed = periods[period, 0], periods[period, 1], periods[period, 2], periods[period, 3]
        if length == 0.0:
            continue
        for node in range(_BATCH):
            u = (first + node + 0.5) * step
            source = scale * (u * u + 0.25)
            b = complex(speed - 0.5 * volatility * leverage, -volatility * leverage * u)
            root = _right_half_sqrt(b * b + squared * source)
            # The two formulas are equal. Each avoids cancellation for one sign of b.
            fixed = -source * _inverse(b + root) if b.real > 0.0 else (b - root) * (1.0 / squared)
            change = _decay_less_one(root * length)
            distance = _read(state, 0, node) - fixed
            h = 0.5 * distance * change * _inverse(root)
            product = _read(state, 2, node)
            _write(state, 0, node, fixed + distance * (1.0 + change) * _inverse(1.0 + squared * h))
            _write(state, 1, node, _read(state, 1, node) + fixed * length)
            _write(state, 2, node, product + h + squared * product * h)


@inlined
def _exponent(state: Floats, node: int, initial: float, inflow: float, volatility: float) -> complex:
    """Return the logarithm of the characteristic function of the diffusion."""
    logarithm = _read(state, 2, node)
    if volatility > 1e-100:
        z = volatility**2 * logarithm
        modulus = 0.5 * math.log1p(z.real * (2.0 + z.real) + z.imag * z.imag)
        logarithm = complex(modulus, math.atan2(z.imag, 1.0 + z.real)) * (1.0 / volatility**2)
    return initial * _read(state, 0, node) + inflow * (_read(state, 1, node) - 2.0 * logarithm)


@inlined
def _sum_series(terms: NDArray[np.complex128], step: float, log_moneyness: Floats, work: Floats, sums: Floats) -> None:
    """Re Σ terms[n] exp(−i (n + 1/2) step k) for each k, by Horner's rule."""
    for option in range(len(sums)):
        angle = step * log_moneyness[option]
        work[0, option], work[1, option] = math.cos(angle), -math.sin(angle)
        work[2, option] = work[3, option] = 0.0
    for node in range(len(terms) - 1, -1, -1):
        term = terms[node]
        for option in range(len(sums)):
            total = complex(work[2, option], work[3, option]) * complex(work[0, option], work[1, option]) + term
            work[2, option], work[3, option] = total.real, total.imag
    for option in range(len(sums)):
        angle = step * log_moneyness[option] / 2
        sums[option] = work[2, option] * math.cos(angle) + work[3, option] * math.sin(angle)


@inlined
def _read(state: Floats, row: int, node: int) -> complex:
    return complex(state[2 * row * _BATCH + node], state[(2 * row + 1) * _BATCH + node])


@inlined
def _write(state: Floats, row: int, node: int, value: complex) -> None:
    state[2 * row * _BATCH + node], state[(2 * row + 1) * _BATCH + node] = value.real, value.imag


# The library's complex functions branch, which would keep the loop over nodes from vectorising.
@inlined
def _inverse(z: complex) -> complex:
    return z.conjugate() * (1.0 / (z.real * z.real + z.imag * z.imag))


@inlined
def _right_half_sqrt(z: complex) -> complex:
    real = math.sqrt(0.5 * (math.sqrt(z.real * z.real + z.imag * z.imag) + z.real))
    return complex(real, 0.5 * z.imag / real)


@inlined
def _decay_less_one(z: complex) -> complex:
    """Return exp(−z) − 1, from a series in z / 256 that is squared eight times.

    A z larger than 256 is scaled down to that size, where the exponential is already negligible.
    """
    y = z * (-1.0 / max(256.0, z.real + abs(z.imag)))
    excess = y * (1.0 + y * (1 / 2 + y * (1 / 6 + y * (1 / 24 + y * (1 / 120 + y * (1 / 720 + y * (1 / 5040)))))))
    for _ in range(8):
        excess = excess * (excess + 2.0)
    return excess
