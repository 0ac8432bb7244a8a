"""Descriptive statistics of a table, with no verdict: quantiles, volatilities, and the shares of extreme rates."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from esg.sampling import Floats
from esg.table import ScenarioTable
from esg.validation.martingales import deflated
from esg.validation.moments import Moments

SAMPLED_PATHS = 10_000
"""Quantiles are measured on the first blocks, up to this many paths. All other figures use every path."""

_QUANTILES = {"q01": 0.01, "q05": 0.05, "q25": 0.25, "q50": 0.5, "q75": 0.75, "q95": 0.95, "q99": 0.99}
_INDICES = ("equity", "property")


def quantities(block: ScenarioTable) -> dict[str, Floats]:
    """Return the 1-year and 10-year zero rates, and the indices rebased to one, each by (path, year)."""
    rates = {f"rate_{m}y": block.zc[:, :, m - 1] ** (-1 / m) - 1 for m in (1, 10) if m <= block.maturities()}
    indices = {name: getattr(block, name) for name in (*_INDICES, "inflation")}
    return rates | {name: index / index[:, :1] for name, index in indices.items() if index is not None}


def fans(samples: Sequence[dict[str, Floats]]) -> pd.DataFrame:
    parts = []
    for name in samples[0]:
        values = np.concatenate([sample[name] for sample in samples])
        quantiles = dict(zip(_QUANTILES, np.quantile(values, list(_QUANTILES.values()), axis=0), strict=True))
        columns = {"quantity": name, "year": np.arange(values.shape[1]), "mean": values.mean(axis=0)}
        parts.append(pd.DataFrame(columns | quantiles))
    return pd.concat(parts, ignore_index=True)


def yearly_figures(block: ScenarioTable, explosive_rate: float) -> dict[str, Floats]:
    """Return flags of negative and explosive rates, and deflated log returns, each by (path, year from 1).

    A path counts as explosive from the first year in which either of its rates exceeds `explosive_rate`.
    """
    rates = {name: values[:, 1:] for name, values in quantities(block).items() if name.startswith("rate_")}
    figures: dict[str, np.ndarray] = {f"negative_{name}": (values < 0) * 1.0 for name, values in rates.items()}
    figures["explosive"] = np.maximum.accumulate(np.max(list(rates.values()), axis=0) > explosive_rate, axis=1) * 1.0
    return figures | {f"{name}_volatility": np.diff(np.log(deflated(block, getattr(block, name)))) for name in _INDICES}


def yearly_table(moments: dict[str, Moments]) -> pd.DataFrame:
    """The shares of paths, and the standard deviations of the deflated log returns."""
    columns = {name: np.sqrt(each.variance) if "volatility" in name else each.mean for name, each in moments.items()}
    return pd.DataFrame({"year": np.arange(1, len(columns["explosive"]) + 1), **columns})
