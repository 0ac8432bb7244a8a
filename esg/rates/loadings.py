"""How each forward rate loads on the two factors of the market models (Schaeffer 2022, §2.1.1)."""

import numpy as np
from numpy.typing import ArrayLike

from esg.sampling import Floats

# `estimate_loadings` on the ECB's month-end euro-area government curves, September 2004 to December 2020.
ECB_LOADINGS = (
    (0.4317, 0.902),
    (0.534, 0.8455),
    (0.7582, 0.6521),
    (0.9036, 0.4283),
    (0.9731, 0.2305),
    (0.9973, 0.0737),
    (0.9991, -0.0433),
    (0.9918, -0.1276),
    (0.9825, -0.1864),
    (0.9741, -0.2261),
    (0.9681, -0.2507),
    (0.9645, -0.2639),
    (0.9636, -0.2673),
    (0.9646, -0.2637),
    (0.9673, -0.2536),
)


def unit_loadings(loadings: ArrayLike | None, count: int) -> Floats:
    """Return the loadings by (years to reset, driver), each row of length one. Later resets take the last row."""
    rows = np.array(ECB_LOADINGS if loadings is None else loadings, float)
    lengths = np.linalg.norm(rows, axis=1, keepdims=True)
    if not lengths.all():
        raise ValueError(f"row {lengths.argmin() + 1} of the loadings is zero. Each forward must load on a factor")
    return (rows / lengths)[np.minimum(np.arange(count), len(rows) - 1)]


def estimate_loadings(maturities: Floats, zero_rates: Floats, resets: int = 15) -> Floats:
    """The first two principal components of the correlations between moves of one-year forward rates.

    `zero_rates` are continuously compounded, by (date, maturity). Row n is the forward that starts in n years.
    """
    from scipy.interpolate import CubicSpline

    log_growth = CubicSpline(maturities, zero_rates * maturities, axis=1)(np.arange(1, resets + 1))
    moves = np.diff(np.diff(log_growth, axis=1, prepend=0.0), axis=0)
    variances, components = np.linalg.eigh(np.corrcoef(moves.T))
    loadings = components[:, :-3:-1] * np.sqrt(variances[:-3:-1])
    return unit_loadings(loadings * np.sign(loadings[0]), resets)
