"""Shares of traded euro swaptions, in %, from DTCC's data as given by Schaeffer (2022), figures 2.8 and 2.10."""

import numpy as np

from esg.sampling import Floats, Integers

_EXPIRIES = (1, 2, 3, 4, 5, 7, 10, 15, 20, 25, 30)
_TENORS = (1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 15, 20, 25, 30)
_AT_THE_MONEY = np.array(
    [
        [0.0, 0.4, 0.5, 0.1, 1.1, 0.1, 0.1, 0.0, 0.1, 8.5, 1.2, 5.9, 1.8, 17.9],
        [0.0, 0.5, 0.1, 0.1, 1.2, 0.0, 0.1, 0.0, 0.0, 4.3, 0.1, 0.6, 0.0, 2.6],
        [0.0, 1.2, 0.1, 0.2, 1.2, 0.0, 0.1, 0.0, 0.0, 3.0, 0.2, 0.7, 0.0, 2.0],
        [0.0, 0.9, 0.1, 0.1, 1.2, 0.0, 0.1, 0.0, 0.0, 1.9, 0.1, 0.4, 0.0, 1.9],
        [0.0, 1.7, 0.1, 0.0, 3.0, 0.0, 0.1, 0.0, 0.0, 5.5, 0.5, 1.0, 0.0, 5.6],
        [0.0, 0.7, 0.0, 0.0, 0.6, 0.0, 0.1, 0.0, 0.0, 1.4, 0.0, 0.4, 0.0, 1.5],
        [0.0, 1.3, 0.0, 0.0, 0.8, 0.0, 0.0, 0.0, 0.0, 4.3, 0.4, 1.5, 0.6, 2.4],
        [0.0, 0.1, 0.0, 0.0, 0.2, 0.0, 0.0, 0.0, 0.0, 0.1, 0.0, 0.3, 0.0, 0.7],
        [0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.2, 0.0, 0.3, 0.1, 1.3],
        [0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.2, 0.0, 0.0, 0.1, 0.1],
        [0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.2, 0.0, 0.0, 0.0, 0.0],
    ]
)
_STRIKE_OFFSETS = (-0.01, -0.005, 0.0, 0.005, 0.01, 0.015)
_TEN_YEAR_SMILE = np.array(
    [
        [0.0, 0.0, 21.5, 3.8, 0.2, 0.4],
        [0.0, 0.1, 10.8, 1.8, 0.1, 0.2],
        [0.0, 0.2, 7.6, 1.0, 0.2, 0.0],
        [0.0, 0.1, 4.9, 0.6, 0.5, 0.2],
        [0.1, 0.1, 13.9, 1.1, 0.4, 0.1],
        [0.1, 0.0, 3.5, 0.9, 0.1, 0.4],
        [0.2, 0.2, 10.9, 6.2, 0.3, 0.1],
        [0.0, 0.0, 0.4, 1.9, 0.0, 0.0],
        [0.0, 0.0, 0.5, 2.0, 0.0, 0.0],
        [0.0, 0.0, 0.4, 0.1, 0.0, 0.0],
        [0.0, 0.0, 0.5, 0.7, 0.0, 0.0],
    ]
)
_ROUNDING = 0.05  # a share printed as 0.0% keeps this much weight


def traded_share(expiry: Floats, tenor: Floats, strike_offset: Floats) -> Floats:
    """Return each swaption's weight, read at the nearest published point.

    The weights by strike of the 10-year tenor apply to every tenor.
    """
    row = _nearest(expiry, _EXPIRIES)
    smile = np.maximum(_TEN_YEAR_SMILE, _ROUNDING)
    away = np.sign(strike_offset) * np.maximum(np.abs(strike_offset), 0.005)
    relative = smile[row, _nearest(away, _STRIKE_OFFSETS)] / smile[row, _STRIKE_OFFSETS.index(0.0)]
    return np.maximum(_AT_THE_MONEY, _ROUNDING)[row, _nearest(tenor, _TENORS)] * relative


def _nearest(values: Floats, grid: tuple[float, ...]) -> Integers:
    return np.abs(values[:, None] - np.array(grid)).argmin(axis=1)
