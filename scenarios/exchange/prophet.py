"""Prophet's layout: a row for each path and quantity, and a column for each date.

!6,SIMULATION,ECONOMY,CLASS,MEASURE,TERM,202012,202112
*,1,EUR,ZCB,PRICE,10,1.0298,1.0412
"""

import datetime
import re
from collections.abc import Iterator
from itertools import chain
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from esg.table import PathSource, ScenarioTable
from scenarios.case.source import Source
from scenarios.exchange import foreign
from scenarios.findings import Findings, InputError
from scenarios.inputs import Cells, read_cells
from scenarios.inputs.scenario_columns import SERIES, YIELDS, Columns, columns_of, numbered_blocks
from scenarios.inputs.text import quoted

_KEYS = {
    "path": ("SIMULATION", "SCENARIO", "SIM"),
    "economy": ("ECONOMY",),
    "class": ("CLASS",),
    "measure": ("MEASURE",),
    "term": ("TERM", "OS_TERM"),
}
_QUANTITIES = {
    "deflator": "VALN/DEF",
    "equity": "EQUITY/RET_IDX",
    "dividend_yield": "EQUITY/RNY_PC",
    "property": "PROPERTY/RET_IDX",
    "rent_yield": "PROPERTY/RNY_PC",
    "inflation": "INFLN/INFLN_IDX",
    "zc": "ZCB/PRICE",
    "real_zc": "REAL_ZCB/PRICE",
}
_TOP_ROWS = 20


def is_header(row: list[str]) -> bool:
    return bool(re.fullmatch(r"!\d*", row[0]))


def read(source: Source, findings: Findings) -> ScenarioTable:
    foreign.check_keys(source, columns=_QUANTITIES, where=("economy",))
    cells = read_cells(source)
    if cells.header is None:
        cells = cells.below(next(index for index, row in enumerate(cells.top(_TOP_ROWS)) if is_header(row)))
    places = _key_columns(cells)
    dates = _yearly_dates(cells, max(places.values()) + 1, findings)
    cells, keys = _chosen_rows(cells, places, source, findings)
    values = foreign.filled_numbers(cells, dates, ~keys["name"].isin(YIELDS).to_numpy()[:, None])
    if (repeated := keys.duplicated(["path", "name"])).any():
        raise InputError(f"{cells.place}, row {cells.rows[repeated.argmax()]}: an earlier row has the same keys.")
    columns: Columns = {}
    names, paths = {}, np.unique(keys["path"])
    for name, rows in keys.sort_values("path").groupby("name", sort=False):
        names[str(name)] = label = rows["quantity"].iloc[0]
        if len(rows) < len(paths):
            lacking = np.setdiff1d(paths, rows["path"])[0]
            raise InputError(f"{cells.place}: simulation {lacking:g} has no row {quoted(label)} for {name}.")
        columns[str(name)] = values[rows.index] / (100 if name in YIELDS else 1)
    return foreign.completed(columns, names, source, "Prophet", findings)


def _key_columns(cells: Cells) -> dict[str, int]:
    header = [text.upper() for text in cells.header or ()]
    places = {key: header.index(name) for key, names in _KEYS.items() for name in names if name in header}
    if lacking := [names[0] for key, names in _KEYS.items() if key not in places and key != "economy"]:
        raise InputError(f"{cells.place}: its header starts like Prophet's, and has no column {', '.join(lacking)}.")
    return places


def _yearly_dates(cells: Cells, start: int, findings: Findings) -> list[int]:
    """The columns that lie whole years after the first date."""
    months: dict[int, int] = {}
    for index, text in enumerate(cells.header or ()):
        if index < start or not text:
            continue
        if not (date := re.fullmatch(r"(\d{4})(0[1-9]|1[0-2])|(\d{1,4})", text)):
            raise InputError(f"{cells.place}, {cells.column_name(index)}: this is no date such as 202012, nor a year.")
        month = 12 * int(date[1] or date[3]) + int(date[2] or 12)
        if month <= next(reversed(months), -1):
            raise InputError(f"{cells.place}, {cells.column_name(index)}: the dates must rise.")
        months[month] = index
    if not months:
        raise InputError(f"{cells.place}: its header has no date.")
    wanted = range(min(months), max(months) + 1, 12)
    if missing := [year for year, month in enumerate(wanted) if month not in months]:
        raise InputError(f"{cells.place}: it has no column for year {missing[0]} after its first date.")
    if skipped := len(months) - len(wanted):
        findings.warnings.append(f"{cells.place}: {skipped} dates fall between whole years, and are left out.")
    return [months[month] for month in wanted]


def _chosen_rows(
    cells: Cells, places: dict[str, int], source: Source, findings: Findings
) -> tuple[Cells, pd.DataFrame]:
    """The rows that a scenario table uses, with the `path`, the `quantity` and our `name` of each."""
    marks = pd.Series(cells.texts(0), dtype=str)
    if (stray := (marks != "*") & (marks != "##END##")).any():
        findings.warnings.append(
            f"{cells.place}, row {cells.rows[stray.argmax()]}: it does not start with *, and is left out"
            + f", like {stray.sum() - 1:,} others" * int(stray.sum() > 1)
            + "."
        )
    cells = cells.take((marks == "*").to_numpy())
    if not len(cells.rows):
        raise InputError(f"{cells.place}: it has a header, and no row that starts with *.")
    texts = {key: pd.Series(cells.texts(at)).str.upper() for key, at in places.items() if key not in ("path", "term")}
    quantity = texts["class"] + "/" + texts["measure"]
    given = {text.upper(): name for name, text in source.columns.items()}
    names = quantity.map({text: name for name, text in _QUANTITIES.items() if name not in source.columns} | given)
    left_out = quantity
    if "economy" in texts:
        names = names.where(texts["economy"] == foreign.chosen_economy(texts["economy"].unique(), source))
        left_out = texts["economy"] + "/" + quantity
    kept = names.notna().to_numpy()
    if absent := given.keys() - set(quantity[kept]):
        raise InputError(f"{cells.place}: it has no class and measure {foreign.listed(absent)}, which the case names.")
    if not kept.any():
        raise InputError(f"{cells.place}: none of its classes and measures is known: {foreign.listed(quantity)}.")
    if not kept.all():
        findings.warnings.append(f"{cells.place}: unused rows {foreign.listed(left_out[~kept].unique())}.")
    cells = cells.take(kept)
    keys = pd.DataFrame({"name": names, "quantity": quantity})[kept].reset_index(drop=True)
    keys["path"] = foreign.filled_numbers(cells, [places["path"]])[:, 0]
    bonds = ~keys["name"].isin(SERIES).to_numpy()
    terms = foreign.filled_numbers(cells.take(bonds), [places["term"]])[:, 0]
    keys.loc[bonds, "name"] = [f"{name}_{term:g}" for name, term in zip(keys["name"][bonds], terms, strict=True)]
    return cells, keys


def write(paths: ScenarioTable | PathSource, file: Path, valuation_date: datetime.date | None) -> None:
    """With no valuation date, the columns are headed by their years from 0."""
    blocks = _rows(paths)
    first = next(blocks)
    keys = ["!6", *(names[0] for names in _KEYS.values())]
    years = range(first.num_columns - len(keys))
    dates = [f"{valuation_date.year + year}{valuation_date:%m}" if valuation_date else str(year) for year in years]
    top = [["Scenarios written by vifalm in format version 1"], [*keys, *dates]]
    foreign.write_text(file, top, chain([first], blocks))


def _rows(paths: ScenarioTable | PathSource) -> Iterator[pa.Table]:
    for numbers, block in numbered_blocks(paths):
        keys, series = [], []
        for name, values in columns_of(block).items():
            family, term = (name, "0") if name in SERIES else name.rsplit("_", 1)
            if family in _QUANTITIES:
                keys.append((foreign.ECONOMY, *_QUANTITIES[family].split("/"), term))
                series.append(values * 100 if name in YIELDS else values)
        grid = np.stack(series, axis=1).reshape(len(numbers) * len(keys), -1)
        labels = [list(column) * len(numbers) for column in zip(*keys, strict=True)]
        columns = [["*"] * len(grid), np.repeat(numbers, len(keys)), *labels, *grid.T]
        yield pa.table(columns, names=[str(index) for index in range(len(columns))])
