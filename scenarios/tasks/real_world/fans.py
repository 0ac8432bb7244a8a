"""Quantiles by year, of accounts and of scenarios."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from esg.sampling import Floats
from esg.table import ScenarioTable

LONG_MATURITY = 10
_QUANTILES = {"q005": 0.005, "q05": 0.05, "q25": 0.25, "q50": 0.5, "q75": 0.75, "q95": 0.95, "q995": 0.995}


def scenario_series(block: ScenarioTable) -> dict[str, Floats]:
    """Annual rates and returns, by (path, year from 0). A return has no year 0."""

    def growth(index: Floats) -> Floats:
        return index / np.pad(index[:, :-1], ((0, 0), (1, 0)), constant_values=np.nan) - 1

    series = {"short_rate": 1 / block.zc[:, :, 0] - 1}
    if block.maturities() >= LONG_MATURITY:
        series["long_rate"] = block.zc[:, :, LONG_MATURITY - 1] ** (-1 / LONG_MATURITY) - 1
    if block.inflation is not None:
        series["inflation"] = growth(block.inflation)
    if block.real_zc is not None:
        series["real_rate"] = 1 / block.real_zc[:, :, 0] - 1
    return series | {"equity_return": growth(block.equity), "property_return": growth(block.property)}


def fan_table(blocks: Sequence[Mapping[str, Floats]]) -> pd.DataFrame:
    """A row for each quantity and each year in which it is defined, on the paths where it is."""
    fans = []
    for quantity in blocks[0]:
        values = np.concatenate([block[quantity] for block in blocks])
        years = np.flatnonzero(~np.isnan(values).all(axis=0))
        values = values[:, years]
        quantile = np.nanquantile if np.isnan(values).any() else np.quantile
        quantiles = dict(zip(_QUANTILES, quantile(values, list(_QUANTILES.values()), axis=0), strict=True))
        moments = {"mean": np.nanmean(values, axis=0), "deviation": np.nanstd(values, axis=0)}
        fans.append(pd.DataFrame({"quantity": quantity, "year": years, **moments, **quantiles}))
    return pd.concat(fans, ignore_index=True)
