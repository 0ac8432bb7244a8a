"""How a table was understood, in words, for `alm check`."""

import difflib
from collections.abc import Mapping

import pandas as pd

from scenarios.case.source import Source
from scenarios.inputs.headers import name_key
from scenarios.inputs.layout import Layout
from scenarios.inputs.spec import Column, Kind, TableSpec
from scenarios.inputs.text import quoted
from scenarios.inputs.units import MEASURES
from scenarios.inputs.values import Values, shown

_DESCRIBED_COLUMNS = 24


def describe(
    layout: Layout, spec: TableSpec, source: Source, read: Mapping[str, Values], frame: pd.DataFrame
) -> list[str]:
    """A line for the table, then an indented one for each column, with its range and control total."""
    body = layout.body
    shape = f"a grid of {layout.grid.down} down and {layout.grid.across} across" if layout.grid else None
    facts = [
        f"{len(frame):,} row{'s' * (len(frame) != 1)} of {spec.name}",
        f"from {body.form}",
        shape,
        f"header on row {layout.header_row}" if (layout.header_row or 1) > 1 else None,
        *(f"where {name} is {quoted(value)}" for name, value in source.where.items()),
    ]
    lines = [f"{body.place}: {', '.join(filter(None, facts))}."]
    for name in frame.columns[:_DESCRIBED_COLUMNS]:
        values = read.get(name)
        if values is None:
            column, origin = (
                spec.column(name),
                f" ({'from the case' if name in source.defaults | source.replace else 'by default'})",
            )
        else:
            header = (body.header or [])[values.index]
            notes = [
                f"{'from the dates in ' * values.from_dates}{quoted(header)}"
                if header != name or values.from_dates
                else "",
                f"in {values.unit.symbol}" if values.unit else "",
            ]
            column, origin = values.column, f" ({', '.join(filter(None, notes))})" if any(notes) else ""
        lines.append(f"  {quoted(name)[1:-1]}{origin}: {_content(column, frame[name])}")
    if (more := len(frame.columns) - _DESCRIBED_COLUMNS) > 0:
        lines.append(f"  and {more} more columns, up to {quoted(frame.columns[-1])}")
    return lines


def _content(column: Column, series: pd.Series) -> str:
    if column.kind not in MEASURES and column.kind is not Kind.DATE:
        distinct = series.unique()
        return ", ".join(map(quoted, distinct)) if 0 < len(distinct) <= 6 else f"{len(distinct):,} different values"
    values = series.to_numpy()
    values = values[~pd.isna(values)]
    if not len(values):
        return "blank"
    ends = values.min(), values.max()
    low, high = (str(end)[:10] if column.kind is Kind.DATE else shown(column, end) for end in ends)
    text = low if low == high else f"{low} to {high}"
    if column.kind is Kind.AMOUNT or column.name == "count":
        text += f", total {shown(column, values.sum())}"
    return text + (f", {len(series) - len(values):,} blank" if len(values) < len(series) else "")


def unused_columns(layout: Layout, spec: TableSpec, read: Mapping[str, Values]) -> list[str]:
    """The warning that names them, since a misspelt optional column would otherwise pass for absent."""
    body = layout.body
    used = {values.index for values in read.values()} | layout.filtered
    absent = {name_key(column.name): column.name for column in spec.columns if column.name not in read}
    names = []
    first = next((index for index, text in enumerate(body.header or ()) if text), 0)
    for index, text in enumerate(body.header or ()):
        is_row_index = (index < first and not text) or text == "Unnamed: 0"
        if index in used or is_row_index or (not text and body.columns[index].null_count == len(body.rows)):
            continue
        close = difflib.get_close_matches(name_key(text), absent, 1, 0.8)
        name = quoted(text) if text else f"number {index + 1}, which has no header"
        names.append(name + (f" (did you mean {absent[close[0]]}?)" if close else ""))
    listed = ", ".join(names[:40]) + (f" and {len(names) - 40} more" if len(names) > 40 else "")
    return [f"{body.place}: unused column{'s' * (len(names) > 1)} {listed}."] if names else []
