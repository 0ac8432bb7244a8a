"""Value at risk and tail value at risk of a sample, with their 95% intervals."""

import math
from typing import NamedTuple

import numpy as np

from esg.sampling import Floats, estimate


class TailRisk(NamedTuple):
    var: float
    var_low: float
    var_high: float
    tvar: float
    tvar_ci95: float


def tail_risk(losses: Floats, confidence: float) -> TailRisk:
    """VaR is the least loss exceeded with a chance of at most 1 − `confidence`; TVaR is the mean of the VaRs beyond.

    The VaR's interval lies between two order statistics, so it assumes no law. It is NaN past the sample's ends.
    """
    from scipy.stats import binom

    ordered, count = np.sort(losses), len(losses)
    var = float(ordered[max(math.ceil(count * confidence - 1e-9), 1) - 1])
    low, high = binom.ppf([0.025, 0.975], count, confidence).astype(int)
    padded = np.concatenate([[np.nan], ordered, [np.nan]])
    # Rockafellar and Uryasev's form, in which the VaR's own error has no first-order effect.
    excess = estimate(np.maximum(losses - var, 0) / (1 - confidence))
    return TailRisk(
        var, float(padded[low]), float(padded[high + 1]), var + float(excess.mean), float(excess.half_width())
    )
