"""Vasicek-Fong, as the Institut des Actuaires builds its curve (its note of 2001). With X = 1 − exp(−a t),

    P(t) = 1 + a₁X + a₂X² + a₃X³ + max(X − X_c, 0)² (b₀ + b₁X + b₂X² + b₃X³),    P = 0 at X = 1.

Given the decay a, to which the continuous rate tends, and the knot t_c, prices are linear in the coefficients, and the
sum of their squared errors is minimised exactly. The note leaves a and t_c to a committee. Here they give the closest
fit among the curves that stay positive and whose forwards past the last bond are plausible (see `LongEnd`).
"""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import polynomial

from esg.curves.compounding import Floats
from esg.curves.curve import Curve, log_of_discount
from esg.curves.long_end import LongEnd
from esg.curves.quotes import CashFlows, ErrorMeasure, Quotes, as_tuple

_DECAY_RANGE = (0.005, 0.25)
_FREE_COEFFICIENTS = 6
_CAUSE = "the polynomials swing between or beyond the bonds. Choose another decay or knot, or leave them to be found"


@dataclass(frozen=True)
class _VasicekFong:
    decay: float
    knot: float
    coefficients: tuple[float, ...]

    def log_discount(self, times: Floats) -> Floats:
        fixed, free = _basis(times, self.decay, self.knot)
        return log_of_discount(times, fixed + free @ self.coefficients, _CAUSE)


def vasicek_fong(
    quotes: Quotes, *, decay: float | None = None, knot: float | None = None, errors: ErrorMeasure = "price"
) -> Curve:
    """Fit the Vasicek-Fong curve.

    `decay` is the note's a, and `knot` is its t_c, in years. The note minimises errors in price, which is the
    default here.
    """
    maturities = np.unique(quotes.maturities)
    unknowns = _FREE_COEFFICIENTS + (decay is None) + (knot is None)
    if len(maturities) < unknowns:
        raise ValueError(f"vasicek-fong has {unknowns} parameters to find, and needs quotes at as many maturities.")
    if decay is not None and not _DECAY_RANGE[0] <= decay <= _DECAY_RANGE[1]:
        raise ValueError(f"the decay must be from {_DECAY_RANGE[0]} to {_DECAY_RANGE[1]}, not {decay:g}.")
    if knot is not None and not 0 < knot < maturities[-1]:
        raise ValueError(f"the knot, {knot:g} years, must be above 0 and before the last quote, {maturities[-1]:g}.")
    flows = quotes.cash_flows().weighted(errors)
    if decay is None or knot is None:
        decay_range = _DECAY_RANGE if decay is None else (decay, decay)
        decay, knot = _search(flows, decay_range, (maturities[1], maturities[-4]) if knot is None else (knot, knot))
    form = _VasicekFong(float(decay), float(knot), as_tuple(_regress(flows, decay, knot)[0]))
    form.log_discount(np.arange(1, 1801) / 12)  # a negative factor is raised now, not in a later projection
    first, second = _published_coefficients(form)
    return Curve(
        form,
        "vasicek-fong",
        (("decay", form.decay), ("knot", form.knot), ("a", first), ("b", second), ("errors", errors)),
    )


def _basis(times: Floats, decay: float, knot: float) -> tuple[Floats, Floats]:
    """P = fixed + free @ coefficients spans the note's curves, and meets both constraints whatever the coefficients.

    With Y = 1 − X and Z = min(Y / Y_c, 1), every term past the knot is a multiple of Y, so distant factors keep their
    precision. The joint (1 − Z)² is 0 before the knot and 1 at infinity.
    """
    remaining = np.exp(-decay * times)
    scaled = np.exp(-decay * np.maximum(times - knot, 0.0))
    elapsed, joint = 1.0 - remaining, (1.0 - scaled) ** 2
    cubic = [remaining * elapsed, remaining**2 * elapsed, scaled * (2.0 - scaled) - remaining]
    return remaining, np.column_stack(cubic + [joint * scaled**power for power in (1, 2, 3)])


def _regress(flows: CashFlows, decay: float, knot: float) -> tuple[Floats, float]:
    fixed, free = _basis(flows.times, decay, knot)
    design, target = flows.amounts @ free, flows.prices - flows.amounts @ fixed
    coefficients = np.linalg.lstsq(design, target)[0].astype(float)
    return coefficients, float(np.square(design @ coefficients - target).sum())


def _search(flows: CashFlows, decays: tuple[float, float], knots: tuple[float, float]) -> tuple[float, float]:
    """Search the decay and the knot on a grid, then on finer grids around the best point.

    A gradient method would fail, because the error has many local minima and is infinite on implausible curves.
    """
    long_end = LongEnd.after(flows)
    checked = np.concatenate([np.linspace(0, flows.times[-1], 100), long_end.times])

    def misfit(shape: tuple[float, float]) -> float:
        coefficients, squares = _regress(flows, *shape)
        fixed, free = _basis(checked, *shape)
        factors = fixed + free @ coefficients
        if np.any(factors <= 0):
            return np.inf
        forwards = long_end.forwards(-np.log(factors[-len(long_end.times) :]))
        return np.inf if long_end.excess(forwards).any() else squares

    bounds = np.log([decays, knots])
    window, size = bounds, 31
    for _ in range(8):
        decay_grid, knot_grid = (np.unique(np.exp(np.linspace(low, high, size))) for low, high in window)
        best = min(((decay, knot) for decay in decay_grid for knot in knot_grid), key=misfit)
        if misfit(best) == np.inf:
            raise ValueError("no decay and knot give a plausible curve. Check the quotes, or use another method.")
        steps = np.diff(window) / (size - 1)
        window, size = np.clip(np.log(best)[:, None] + steps * [-1, 1], bounds[:, :1], bounds[:, 1:]), 7
    return best


def _published_coefficients(form: _VasicekFong) -> tuple[tuple[float, ...], tuple[float, ...]]:
    """Return the coefficients a₀ to a₃ and b₀ to b₃, as the note defines them."""
    x = polynomial.Polynomial([0.0, 1.0])
    at_knot = np.exp(-form.decay * form.knot)
    remaining, scaled = 1 - x, (1 - x) / at_knot
    first, second, third, *tail = form.coefficients
    before = remaining + first * remaining * x + second * remaining**2 * x + third * x
    after = (polynomial.Polynomial([-third, *tail])(scaled)) / at_knot**2
    return as_tuple(before.coef), as_tuple(after.coef)
