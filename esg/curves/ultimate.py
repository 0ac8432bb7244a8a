"""How EIOPA sets the ultimate forward rate (its method of April 2017; ISFA and Humanis, 2018, §1.7).

    target = expected real rate + expected inflation

Each year the UFR moves 15 bp towards its target, unless it is already closer than that.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from esg.curves.compounding import Floats
from esg.curves.regulation import REAL_RATE_ROUNDING, UFR_STEP

UFR_RANGE = (-0.1, 0.2)
_DECIMALS = 10
"""Rates here are whole basis points. Rounding to this many decimals keeps a gap of 15 bp from reading as 14.999."""


def real_rates(nominal_rates: ArrayLike, inflation: ArrayLike) -> Floats:
    return np.subtract(nominal_rates, inflation) / np.add(1.0, inflation)


def expected_real_rate(yearly_real_rates: ArrayLike, previous: float | None = None) -> float:
    """Return the arithmetic mean of the real rates, rounded to 5 bp towards last year's figure.

    Without last year's figure, the mean is rounded to the nearest 5 bp.
    """
    rates = np.asarray(yearly_real_rates, dtype=float)
    if rates.size == 0 or not np.isfinite(rates).all():
        raise ValueError("the expected real rate needs a real rate for every year.")
    mean = float(rates.mean())
    rounding = round if previous is None else math.ceil if mean < previous else math.floor
    return round(rounding(round(mean / REAL_RATE_ROUNDING, _DECIMALS)) * REAL_RATE_ROUNDING, _DECIMALS)


def expected_inflation(central_bank_target: float) -> float:
    """Return 1% for a target up to 1%, 2% for one below 3%, 3% for one below 4%, and otherwise 4%."""
    if central_bank_target <= 0.01:
        return 0.01
    return 0.02 if central_bank_target < 0.03 else 0.03 if central_bank_target < 0.04 else 0.04


def ufr_path(current: float, targets: ArrayLike) -> Floats:
    """The UFR of each coming year, given each year's target."""
    check_ufr(current)
    path = [current]
    for target in np.atleast_1d(np.asarray(targets, dtype=float)):
        check_ufr(target)
        gap = round(target - path[-1], _DECIMALS)
        path.append(round(path[-1] + math.copysign(UFR_STEP, gap) * (abs(gap) >= UFR_STEP), _DECIMALS))
    return np.array(path[1:])


def check_ufr(ufr: float) -> None:
    lowest, highest = UFR_RANGE
    if not lowest <= ufr <= highest:
        raise ValueError(
            f"{ufr:g} would be a UFR of {ufr:.0%}. Write a decimal from {lowest} to {highest}: 0.033 is 3.3%."
        )
