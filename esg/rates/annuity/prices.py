"""Geometric annuities (rentes géométriques), priced on a curve (Bonnin and Laghraib, §2).

The annuity of decay x pays exp(−x u) du, so its mean life stays 1 / x and its price is the curve's Laplace transform:

    S(x) = ∫ exp(−x u) P(u) du
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from esg.annuity_settings import LONGEST_LIFE
from esg.curves import Curve
from esg.sampling import Floats, Integers

Numbers = NDArray[Any]
"""An array of real or complex numbers."""
Annuities = Callable[[Numbers], Numbers]
"""A function from a row of decays to the annuity prices by (..., decay)."""

LIVES = np.arange(1.0, LONGEST_LIFE + 1)
DECAYS = 1 / LIVES
_REACH = 150  # the years of a curve that are read; its last forward rate is held beyond


def annuity_prices(forwards: Floats, last_rate: float | Floats, decays: Numbers = DECAYS) -> Numbers:
    """Return the annuity prices by (..., decay), from yearly continuous forward rates by (..., year).

    `last_rate` applies to all later years.
    """
    prices = _perpetual(last_rate, decays)
    for year in reversed(range(forwards.shape[-1])):
        prices = _a_year_earlier(prices, forwards[..., year, None] + decays)
    return prices


def forward_annuities(curve: Curve, years: int | Integers = 0) -> Annuities:
    """Return the forward annuity prices of later years, which are the means under each year's forward measure."""
    forwards = forward_rates(curve)

    def prices(decays: Numbers) -> Numbers:
        from_the_end = [_perpetual(forwards[-1], decays)]
        for forward in forwards[::-1]:
            from_the_end.append(_a_year_earlier(from_the_end[-1], forward + decays))
        return np.array(from_the_end[::-1])[np.minimum(years, _REACH)]

    return prices


def forward_rates(curve: Curve) -> Floats:
    return curve.forward(np.arange(float(_REACH)), compounding="continuous")


def forward_bonds(curve: Curve, years: int | Integers = 0) -> Floats:
    """Return P(0, t + m) / P(0, t) by (..., maturity m from 1 to 50), the exact inverse of `forward_annuities`."""
    later = np.minimum(np.add.outer(years, np.arange(LONGEST_LIFE)), _REACH - 1)
    return np.exp(-np.cumsum(forward_rates(curve)[later], axis=-1))


def _perpetual(rate: float | Floats, decays: Numbers) -> Numbers:
    slowest, lowest = decays.real.min(), np.min(rate)
    if slowest + lowest <= 0:
        advice = ""
        if lowest > -DECAYS[-1]:
            advice = ". Only Stehfest's method needs so long a life: the fourier inversion works down to -2%"
        raise ValueError(
            f"the annuity of mean life {1 / slowest:.0f} years has no finite price: its payments fall by "
            f"{slowest:.2%} a year, and the curve ends on a rate of {lowest:.2%}, which lifts their value faster. "
            f"The annuity model needs a curve that ends above {-slowest:.2%}; negative rates before its end do no harm"
            + advice
        )
    return 1 / (decays + np.asarray(rate)[..., None])


def _a_year_earlier(prices: Numbers, fall: Numbers) -> Numbers:
    lost = -np.expm1(-fall)
    return np.divide(lost, fall, out=np.ones_like(fall), where=fall != 0) + (1 - lost) * prices
