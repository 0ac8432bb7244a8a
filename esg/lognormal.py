"""The lognormal martingale behind Black-Scholes indices."""

import numpy as np

from esg.sampling import Floats


def compounded(log_returns: Floats) -> Floats:
    """An index by (path, year) that starts at one, from log returns by (year, path)."""
    logs = np.zeros((log_returns.shape[1], len(log_returns) + 1))
    np.cumsum(log_returns.T, axis=1, out=logs[:, 1:])
    return np.exp(logs, out=logs)


def martingale_index(volatility: float | Floats, shocks: Floats) -> Floats:
    """An index of mean one, from shocks by (year, path) and one volatility, or one a year."""
    yearly = np.reshape(volatility, (-1, 1))
    return compounded(yearly * shocks - yearly**2 / 2)
