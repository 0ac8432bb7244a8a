"""Normal draws from 32 random bits."""

import math

import numpy as np
from numpy.typing import NDArray

from esg.compiled import inlined, kernel
from esg.sampling import Floats

_CENTRE = 0.47575


@inlined
def _centred(rank: int) -> float:
    return (rank + 0.5) * 2.0**-32 - 0.5


@kernel
def normal_quantiles(ranks: NDArray[np.uint32]) -> Floats:
    """Return the normal quantiles of (rank + ½) / 2³², within 1.2e-9.

    Acklam's approximation is used because it vectorises, unlike scipy's function.
    """
    normals = np.empty(len(ranks))
    for index in range(len(ranks)):
        q = _centred(ranks[index])
        r = q * q
        above = (-39.69683028665376 * r + 220.9460984245205) * r - 275.9285104469687
        above = ((above * r + 138.357751867269) * r - 30.66479806614716) * r + 2.506628277459239
        below = (-54.47609879822406 * r + 161.5858368580409) * r - 155.6989798598866
        below = ((below * r + 66.80131188771972) * r - 13.28068155288572) * r + 1.0
        normals[index] = q * above / below
    # The tails are listed first: in one loop with their test, the compiler would take a logarithm of every draw.
    tails, count = np.empty(len(ranks), np.uint32), 0
    for index in range(len(ranks)):
        tails[count] = index
        count += abs(_centred(ranks[index])) > _CENTRE
    for tail in tails[:count]:
        centred = _centred(ranks[tail])
        q = math.sqrt(-2 * math.log(0.5 - abs(centred)))
        above = (-0.007784894002430293 * q - 0.3223964580411365) * q - 2.400758277161838
        above = ((above * q - 2.549732539343734) * q + 4.374664141464968) * q + 2.938163982698783
        below = (0.007784695709041462 * q + 0.3224671290700398) * q + 2.445134137142996
        below = (below * q + 3.754408661907416) * q + 1.0
        normals[tail] = math.copysign(above / below, centred)
    return normals
