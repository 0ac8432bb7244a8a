"""What a run says of its inputs and scenarios, for the summary and the report."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
from pydantic import BaseModel

from esg.calibration.review import Review, review
from esg.table import PathSource
from scenarios.case.case import Case
from scenarios.case.source import Source
from scenarios.chain.engine import FAN_MATURITY, Chain, sampled_blocks
from scenarios.chain.inputs import Inputs
from scenarios.chain.market import QUOTE_KEYS, stand_in
from scenarios.curves import describe_curve

_QUANTILES = {"q01": 0.01, "q05": 0.05, "q25": 0.25, "q50": 0.5, "q75": 0.75, "q95": 0.95, "q99": 0.99}


def identity(inputs: Inputs) -> dict[str, Any]:
    """Which case a summary is of, and on which draws."""
    case, table = inputs.case, inputs.table
    simulation = case.simulation.model_dump()
    if table is not None:
        replicates = None if table.replicate is None else len(np.unique(table.replicate))
        simulation = {"paths": table.path_count(), "horizon": table.horizon(), "generator": "table"}
        simulation |= {"seed": None, "replicates": replicates}
    elif inputs.is_certain():
        simulation = {"paths": 1, "horizon": 1, "generator": "none", "seed": None, "replicates": None}
    elif case.simulation.generator == "mersenne":
        simulation["replicates"] = None
    return {
        "case": case.name,
        "description": case.description,
        "valuation_date": case.valuation_date and case.valuation_date.isoformat(),
        "simulation": simulation,
    }


def market_record(inputs: Inputs, chain: Chain) -> Review:
    """The files read, the curve, and the calibration when there is one."""
    curve, case = inputs.curve(), inputs.case
    years = np.arange(1, (inputs.table.maturities() if inputs.table else max(60, case.simulation.horizon)) + 1)
    sources = _sources(case)
    tables = {
        "sources": sources,
        "settings": _settings(case),
        "curve": pd.DataFrame({"maturity": years, "spot": curve.spot(years), "forward": curve.forward(years - 1)}),
    }
    summary: dict[str, Any] = {"stand_ins": list(sources["key"][sources["stand_in"]])}
    if inputs.table is not None:
        return Review(summary, tables, [])
    summary["curve"] = {"description": describe_curve(curve), "parameters": curve.parameters}
    if inputs.is_certain():
        return Review(summary, tables, [])
    fit = review(chain.economy(inputs))
    return Review(summary | fit.summary, tables | fit.tables, fit.warnings)


def rate_fans(source: PathSource) -> pd.DataFrame:
    """Quantiles of the 1-year and 10-year zero rates, by year."""
    prices = [source.block(index).zc for index in range(sampled_blocks(source))]
    fans = []
    for maturity in dict.fromkeys((1, min(FAN_MATURITY, prices[0].shape[2]))):
        rates = np.concatenate([block[:, :, maturity - 1] for block in prices]) ** (-1 / maturity) - 1
        quantiles = dict(zip(_QUANTILES, np.quantile(rates, list(_QUANTILES.values()), axis=0), strict=True))
        means = {"mean": rates.mean(axis=0), "negative_share": (rates < 0).mean(axis=0)}
        fans.append(pd.DataFrame({"maturity": maturity, "year": np.arange(rates.shape[1]), **means, **quantiles}))
    return pd.concat(fans, ignore_index=True)


def _keys(value: Any, key: str = "") -> Iterator[tuple[str, Any]]:
    """Each dotted key with its value, a file's reference counting as one value."""
    if isinstance(value, tuple) and all(isinstance(item, BaseModel) for item in value):
        for place, item in enumerate(value, 1):
            yield from _keys(item, f"{key}[{place}]")
    elif isinstance(value, Source) or not isinstance(value, BaseModel | Mapping):
        yield key, value
    else:
        for name, item in dict(value).items():
            yield from _keys(item, f"{key}.{name}".lstrip("."))


def _used_keys(case: Case) -> Iterator[tuple[str, Any]]:
    generator = ("esg.", "curve.", "market.volatility_adjustment", *(f"market.{key}" for key in QUOTE_KEYS))
    unused = generator if case.market.scenarios else ()
    optional = tuple(
        f"{name}." for name in ("solvency", "real_world", "shock", "validation") if name not in case.model_fields_set
    )
    return ((key, value) for key, value in _keys(case) if value is not None and not key.startswith(unused + optional))


def _sources(case: Case) -> pd.DataFrame:
    rows = [
        (key, source.file.name, str(source.date or ""), source.origin or "", stand_in(source, case))
        for key, source in _used_keys(case)
        if isinstance(source, Source)
    ]
    return pd.DataFrame(rows, columns=["key", "file", "date", "origin", "stand_in"]).astype({"stand_in": bool})


def _settings(case: Case) -> pd.DataFrame:
    rows = [(key, value.file.name if isinstance(value, Source) else str(value)) for key, value in _used_keys(case)]
    return pd.DataFrame(rows, columns=["key", "value"])
