"""Periods of rising and falling rates, and the equity-rate correlation in each (Schaeffer 2022, §4.3.9)."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri


def turning_points(rates: np.ndarray, threshold: float) -> list[int]:
    """The first date, each peak or trough from which the rate then moves by `threshold`, and the last date."""
    turns, high, low, direction = [0], 0, 0, 0
    reach = threshold * (1 - 1e-9)  # quotes are rounded, so moves often equal the threshold
    for now, rate in enumerate(rates):
        high, low = now if rate > rates[high] else high, now if rate < rates[low] else low
        if direction >= 0 and rates[high] - rate >= reach:
            if direction > 0:
                turns.append(high)
            direction, low = -1, now
        elif direction <= 0 and rate - rates[low] >= reach:
            if direction < 0:
                turns.append(low)
            direction, high = 1, now
    return [*turns, len(rates) - 1]


def pearson(first: pd.Series, second: pd.Series) -> float:
    varied = len(first) >= 3 and min(first.std(), second.std()) > 1e-14
    return float(first.corr(second)) if varied else np.nan


def change_correlation(series: pd.DataFrame) -> dict[str, Any]:
    """Of rate changes with log returns, with Fisher's 95% interval."""
    changes = series[["rate_change", "return"]].dropna()
    value = pearson(changes["rate_change"], changes["return"])
    reach = ndtri(0.975) / np.sqrt(len(changes) - 3) if len(changes) > 3 else np.nan
    low, high = np.tanh(_fisher(value) + np.array([-reach, reach]))
    return {"observations": len(changes), "correlation": value, "low": low, "high": high}


def _fisher(correlation: Any) -> Any:
    return np.arctanh(np.clip(correlation, -1 + 1e-15, 1 - 1e-15))


def same_correlation(regimes: pd.DataFrame) -> float:
    """The two-sided p-value of Fisher's test."""
    if regimes["observations"].min() <= 3:
        return np.nan
    rising, falling = _fisher(regimes["correlation"])
    return float(2 * ndtr(-abs(rising - falling) / np.sqrt((1 / (regimes["observations"] - 3)).sum())))
