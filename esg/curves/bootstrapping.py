"""Bootstrapping and interpolation (Kamega, 2015, §5.2).

There is one unknown zero rate per quote, at its maturity; an interpolation gives the rates in between. All are solved
together, since a cubic lets a later rate move an earlier one. Before the first maturity the rate is flat, and after the
last the forward of the last interval is held.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from esg.curves.compounding import Compounding, Floats, from_continuous, to_continuous
from esg.curves.curve import ConstantForwards, Curve, Form
from esg.curves.quotes import Quotes, as_tuple, repeated_maturities

Interpolation = Literal["constant-forward", "linear", "cubic", "spline"]
_REPRICING_TOLERANCE = 1e-11


def _four_point_cubic(times: Floats, maturities: Floats, rates: Floats) -> Floats:
    """Interpolate with the cubic through maturities 1 to 4, then 4 to 7, and so on.

    The last piece uses the last four maturities.
    """
    size = min(len(maturities), 4)
    intervals = np.maximum(np.searchsorted(maturities, times) - 1, 0)
    points = np.minimum(intervals // 3 * 3, len(maturities) - size) + np.arange(size)[:, None]
    nodes, terms = maturities[points], rates[points]
    for point in range(size):
        for other in range(size):
            if other != point:
                terms[point] *= (times - nodes[other]) / (nodes[point] - nodes[other])
    return terms.sum(axis=0)


def _natural_spline(times: Floats, maturities: Floats, rates: Floats) -> Floats:
    from scipy.interpolate import CubicSpline

    return CubicSpline(maturities, rates, bc_type="natural")(times)


INTERPOLATORS: dict[str, Callable[[Floats, Floats, Floats], Floats]] = {
    "linear": np.interp,
    "cubic": _four_point_cubic,
    "spline": _natural_spline,
}


@dataclass(frozen=True)
class _InterpolatedRates:
    knots: ConstantForwards
    interpolation: Interpolation
    compounding: Compounding

    def log_discount(self, times: Floats) -> Floats:
        maturities = np.array(self.knots.maturities)
        rates = from_continuous(-np.array(self.knots.log_discounts) / maturities, self.compounding)
        values = self.knots.log_discount(times)
        inside = (times > maturities[0]) & (times < maturities[-1])
        if inside.any():
            between = INTERPOLATORS[self.interpolation](times[inside], maturities, rates)
            values[inside] = -times[inside] * to_continuous(between, self.compounding)
        return values


def bootstrap(
    quotes: Quotes, interpolation: Interpolation = "constant-forward", compounding: Compounding = "annual"
) -> Curve:
    """Build the curve that reprices every quote. Zero rates are interpolated and returned in the given compounding."""
    if interpolation != "constant-forward" and interpolation not in INTERPOLATORS:
        raise ValueError(f'"{interpolation}" is not one of constant-forward, {", ".join(INTERPOLATORS)}.')
    if problems := repeated_maturities(quotes.maturities):
        raise ValueError("\n".join(problems))
    form = _solve(quotes, interpolation, compounding)
    if form is None and interpolation != "constant-forward":
        bootstrap(quotes)  # the quotes themselves may be at fault
        raise ValueError(f"no {interpolation} interpolation reprices these quotes. Use constant forwards.")
    if form is None:
        unmet = next(t for t in quotes.maturities if _solve(quotes.up_to(t), interpolation, compounding) is None)
        raise ValueError(
            f"the quote at {unmet:g} years needs a negative discount factor: on the shorter quotes, its coupons alone "
            "are worth more than its price. Check the quotes and their unit."
        )
    settings = (("interpolation", interpolation), ("last_maturity", quotes.maturities[-1]))
    return Curve(form, "bootstrap", settings, compounding)


def _solve(quotes: Quotes, interpolation: Interpolation, compounding: Compounding) -> Form | None:
    from scipy.optimize import root

    flows, maturities = quotes.cash_flows(), quotes.maturities

    def form(log_discounts: Floats) -> Form:
        knots = ConstantForwards(maturities, as_tuple(log_discounts))
        return knots if interpolation == "constant-forward" else _InterpolatedRates(knots, interpolation, compounding)

    def errors(log_discounts: Floats) -> Floats:
        return flows.amounts @ np.exp(form(log_discounts).log_discount(flows.times)) - flows.prices

    if quotes.kind == "zero":
        return form(np.log(flows.prices))
    try:
        with np.errstate(all="ignore"):
            # The solver's steps are relative to its unknowns, so these are moved away from zero.
            guess = 1.0 + flows.yields() * maturities
            solution = root(lambda unknowns: errors(1.0 - unknowns), guess, tol=1e-14)
    except ValueError:
        return None
    return form(1.0 - solution.x) if np.abs(solution.fun).max() < _REPRICING_TOLERANCE else None
