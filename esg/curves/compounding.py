"""Conversions between ways of quoting a rate."""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

Compounding = Literal["annual", "semiannual", "quarterly", "monthly", "continuous"]
Floats = NDArray[np.float64]

_PERIODS_A_YEAR = {"annual": 1, "semiannual": 2, "quarterly": 4, "monthly": 12}


def to_continuous(rates: ArrayLike, compounding: Compounding) -> Floats:
    quoted = np.asarray(rates, dtype=float)
    if compounding == "continuous":
        return quoted
    periods = _periods(compounding)
    if np.any(quoted <= -periods):
        raise ValueError(f"a rate of {quoted.min():.0%} has no discount factor. Rates are decimals: 0.025 is 2.5%.")
    return periods * np.log1p(quoted / periods)


def from_continuous(rates: ArrayLike, compounding: Compounding) -> Floats:
    continuous = np.asarray(rates, dtype=float)
    if compounding == "continuous":
        return continuous
    periods = _periods(compounding)
    return periods * np.expm1(continuous / periods)


def _periods(compounding: str) -> int:
    if compounding not in _PERIODS_A_YEAR:
        raise ValueError(f'"{compounding}" is not a compounding. Choose {", ".join(_PERIODS_A_YEAR)} or continuous.')
    return _PERIODS_A_YEAR[compounding]
