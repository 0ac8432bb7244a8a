"""The lognormal martingale behind Black-Scholes indices."""

import numpy as np

from esg.compiled import kernel
from esg.sampling import Floats


def compounded(log_returns: Floats) -> Floats:
    """Compound log returns by (year, path) into an index by (path, year) that starts at one."""
    logs = _running_sums(np.ascontiguousarray(log_returns))
    return np.exp(logs, out=logs)


@kernel
def _running_sums(steps: Floats) -> Floats:
    sums = np.zeros((steps.shape[1], len(steps) + 1))
    for year in range(len(steps)):
        for path in range(len(sums)):
            sums[path, year + 1] = sums[path, year] + steps[year, path]
    return sums


def martingale_index(volatility: float | Floats, shocks: Floats) -> Floats:
    """Return a lognormal index of mean one, from shocks by (year, path).

    The volatility is constant, or given by year.
    """
    yearly = np.reshape(volatility, (-1, 1))
    return compounded(yearly * shocks - yearly**2 / 2)
