"""The scenario table in its own layout: a row for each path and year."""

import os
import re
from collections.abc import Iterator
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from esg.table import BLOCK_PATHS, CreditPaths, PathSource, ScenarioTable
from scenarios.case.source import Source
from scenarios.findings import Findings, InputError
from scenarios.inputs.files import first_rows
from scenarios.inputs.spec import Column, Kind, TableSpec
from scenarios.inputs.table import locate, read_table
from scenarios.inputs.writing import replacing

FORMAT_VERSION = 1
_SERIES = ("deflator", "equity", "dividend_yield", "property", "rent_yield", "inflation")
_CREDIT_HEADER = re.compile(r"(?i)retained[_ ](.+)")


def _spec(ratings: list[str]) -> TableSpec:
    """Bounds are those of meaning only: a generator's far paths are never refused for being far."""
    return TableSpec(
        "scenarios",
        (
            Column("path", Kind.INTEGER, low=0),
            Column("year", Kind.INTEGER, low=0, high=1000),
            Column("replicate", Kind.INTEGER, required=False, low=0),
            Column("deflator", required=False, positive=True),
            Column("equity", positive=True),
            Column("dividend_yield", Kind.RATE, low=-1, high=1),
            Column("property", positive=True),
            Column("rent_yield", Kind.RATE, low=-1, high=1),
            Column("inflation", required=False, positive=True),
            Column("zc_1", positive=True),
            *(Column(f"retained_{rating}", positive=True) for rating in ratings),
            Column("format_version", Kind.INTEGER, required=False, blanks=True),
        ),
        numbered=(
            Column("zc_{}", positive=True),
            Column("real_zc_{}", positive=True),
            *(Column(f"spread_{rating}_{{}}", Kind.RATE, low=-0.999) for rating in ratings),
        ),
    )


def read_scenarios(source: Source, findings: Findings) -> ScenarioTable:
    """Rows may come in any order, and paths may have any numbers."""
    headers = (_CREDIT_HEADER.fullmatch(text) for row in first_rows(source, 20) for text in row)
    ratings = list(dict.fromkeys(header[1] for header in headers if header and "{" not in header[1]))
    frame = read_table(source, _spec(ratings), findings)
    if "format_version" in frame and (version := frame["format_version"].max()) > FORMAT_VERSION:
        raise InputError(f"{locate(frame)}: its format is version {version:g}. Upgrade vifalm to read it.")
    order, shape = _order(frame)

    def series(name: str) -> np.ndarray:
        return frame[name].to_numpy()[order].reshape(shape)

    def curves(prefix: str) -> np.ndarray | None:
        numbers = [name.removeprefix(prefix) for name in frame.columns if name.startswith(prefix)]
        maturities = {int(number) for number in numbers if number.isdigit()} - {0}
        if gap := next((m for m in range(1, len(maturities) + 1) if m not in maturities), None):
            raise InputError(f"{locate(frame)}: it has {prefix}{max(maturities)} and no {prefix}{gap}.")
        result = np.empty((*shape, len(maturities)))
        for maturity in maturities:
            result[:, :, maturity - 1] = series(f"{prefix}{maturity}")
        return result if maturities else None

    credit = {}
    for rating in ratings:
        if (spreads := curves(f"spread_{rating}_")) is None:
            raise InputError(f"{locate(frame)}: it has retained_{rating} and no spread_{rating}_1.")
        discount = np.exp(-np.arange(1, spreads.shape[2] + 1) * np.log1p(spreads))
        credit[rating] = CreditPaths(series(f"retained_{rating}"), discount)
    replicate = series("replicate") if "replicate" in frame else None
    if replicate is not None and (changed := replicate != replicate[:, :1]).any():
        raise InputError(
            f"{locate(frame, frame.index[order][changed.argmax()], 'replicate')}: it changes along a path."
        )
    arrays: dict[str, Any] = {name: series(name) if name in frame else None for name in _SERIES}
    arrays |= {"zc": curves("zc_"), "real_zc": curves("real_zc_")}
    table = ScenarioTable(**arrays, replicate=None if replicate is None else replicate[:, 0].copy(), credit=credit)
    _check_meaning(frame, table)
    return table


def _order(frame: pd.DataFrame) -> tuple[np.ndarray, tuple[int, int]]:
    """The rows by path and year, once sure that each path has each year once."""
    paths, years = frame["path"].to_numpy(), frame["year"].to_numpy()
    order = np.lexsort((years, paths))
    paths, years = paths[order], years[order]
    if (repeated := (paths[1:] == paths[:-1]) & (years[1:] == years[:-1])).any():
        at = repeated.argmax()
        first, second = frame.index[order[at : at + 2]]
        raise InputError(f"{locate(frame, second)}: path {paths[at]}, year {years[at]} is a duplicate of row {first}.")
    numbers, counts = np.unique(paths, return_counts=True)
    length = int(years.max()) + 1
    if len(short := numbers[counts < length]):
        missing = min(set(range(length)) - set(years[paths == short[0]].tolist()))
        others = f", like {len(short) - 1:,} other paths" if len(short) > 1 else ""
        raise InputError(
            f"{locate(frame)}: path {short[0]} has no year {missing}{others}. Each needs the years 0 to {length - 1}."
        )
    return order, (len(numbers), length)


def _check_meaning(frame: pd.DataFrame, table: ScenarioTable) -> None:
    """Catch the columns that hold something else than their name says."""
    problems = []
    if table.deflator is not None and np.abs(table.deflator[:, 0] - 1).max() > 1e-6:
        problems.append(f"{locate(frame, column='deflator')}: it must be 1 in year 0.")
    if not 0.5 < (price := table.zc[0, 0, 0]) < 1.2:
        problems.append(
            f"{locate(frame, column='zc_1')}: it starts at {price:g}, which is not the price of 1 in a year."
        )
    for name in ("dividend_yield", "rent_yield"):
        if (typical := np.median(getattr(table, name))) > 0.25:
            problems.append(f"{locate(frame, column=name)}: its median would be {typical:.0%}. Put (%) in the header.")
    if problems:
        raise InputError(*problems)


def write_scenarios(table: ScenarioTable | PathSource, path: str | os.PathLike[str]) -> None:
    """Write Parquet or CSV, by the extension, a block at a time, and whole or not at all."""
    import pyarrow.csv
    import pyarrow.parquet

    path = Path(path)
    suffix = path.suffix.lower()
    if suffix not in (".parquet", ".csv"):
        raise InputError(f"{path}: a scenario table is written as .parquet or .csv.")
    blocks = _blocks(table)
    first = next(blocks)
    with replacing(path) as draft, draft.open("wb") as file:
        if suffix == ".parquet":
            writer = pyarrow.parquet.ParquetWriter(file, first.schema, use_dictionary=False)
        else:
            file.write(",".join(first.schema.names).encode() + b"\n")
            writer = pyarrow.csv.CSVWriter(
                file, first.schema, write_options=pyarrow.csv.WriteOptions(include_header=False)
            )
        with writer:
            for block in chain([first], blocks):
                writer.write_table(block)


def _blocks(source: ScenarioTable | PathSource) -> Iterator[pa.Table]:
    if isinstance(source, ScenarioTable):
        tables = (
            source.take(slice(start, start + BLOCK_PATHS)) for start in range(0, source.path_count(), BLOCK_PATHS)
        )
    else:
        tables = (source.block(index) for index in range(len(source.block_sizes())))
    written = 0
    for table in tables:
        paths, length = table.path_count(), table.horizon() + 1
        columns = {"path": np.repeat(np.arange(paths) + written + 1, length), "year": np.tile(np.arange(length), paths)}
        if table.replicate is not None:
            columns["replicate"] = np.repeat(table.replicate, length)
        columns |= {name: array.ravel() for name in _SERIES if (array := getattr(table, name)) is not None}
        columns |= _by_maturity("zc_", table.zc) | _by_maturity("real_zc_", table.real_zc)
        for rating, credit in table.credit.items():
            spreads = np.expm1(-np.log(credit.discount) / np.arange(1, credit.discount.shape[2] + 1))
            columns |= {f"retained_{rating}": credit.retained.ravel()} | _by_maturity(f"spread_{rating}_", spreads)
        written += paths
        yield pa.table(columns | {"format_version": np.full(paths * length, FORMAT_VERSION, np.int8)})


def _by_maturity(prefix: str, curves: np.ndarray | None) -> dict[str, np.ndarray]:
    return {} if curves is None else {f"{prefix}{m + 1}": curves[:, :, m].ravel() for m in range(curves.shape[2])}
