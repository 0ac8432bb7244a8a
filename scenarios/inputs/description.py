"""How a table was understood, in words, for `alm check`."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from scenarios.common.source import Source
from scenarios.inputs.layout import Layout
from scenarios.inputs.spec import Column, Kind, TableSpec
from scenarios.inputs.text import quoted
from scenarios.inputs.units import MEASURES
from scenarios.inputs.values import Values, adds, shown

_DESCRIBED_OTHERS = 6
_DESCRIBED_LABELS = 24


def describe(
    layout: Layout, spec: TableSpec, source: Source, read: Mapping[str, Values], columns: Mapping[str, Any], count: int
) -> list[str]:
    """A line for the table, then an indented one for each column, with its range and control total."""
    body = layout.body
    shape = f"a grid of {layout.grid.down} down and {layout.grid.across} across" if layout.grid else None
    facts = [
        f"{count:,} row{'s' * (count != 1)} of {spec.name}",
        f"from {body.form}",
        shape,
        f"header on row {layout.header_row}" if (layout.header_row or 1) > 1 else None,
        *(f"where {name} is {quoted(value)}" for name, value in source.where.items()),
    ]
    lines = [f"{body.place}: {', '.join(filter(None, facts))}."]
    lines += [f"  it says {quoted(text, 120)}" for text in (*layout.titles, *layout.notes)[:_DESCRIBED_OTHERS] if text]
    declared = {column.name for column in spec.columns}
    # A few of a family of columns show how all were read.
    names = [name for name in columns if name in declared]
    others = [name for name in columns if name not in declared]
    described = 0 if spec.others and spec.others.kind is Kind.TEXT else _DESCRIBED_OTHERS
    for name in names + others[:described]:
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
        lines.append(f"  {quoted(name)[1:-1]}{origin}: {_content(column, columns[name])}")
        if values is not None and values.labels:
            taken = [f"{quoted(text)} as {quoted(label)}" for text, label in values.labels.items()]
            lines[-1] += f"; reading {', '.join(taken[:_DESCRIBED_LABELS])}{', …' * (len(taken) > _DESCRIBED_LABELS)}"
    if rest := others[described:]:
        listed = ", ".join(map(quoted, rest)) if len(rest) < 4 else f"{quoted(rest[0])} to {quoted(rest[-1])}"
        lines.append(f"  and {len(rest)} more{'' if described else ', unused'}: {listed}")
    return lines


def _content(column: Column, cells: Any) -> str:
    if column.kind not in MEASURES and column.kind is not Kind.DATE:
        distinct = pd.Series(cells).unique()
        return ", ".join(map(quoted, distinct)) if 0 < len(distinct) <= 6 else f"{len(distinct):,} different values"
    values = cells[~np.isnan(cells)]
    if not len(values):
        return "blank"
    ends = values.min(), values.max()
    low, high = (str(end)[:10] if column.kind is Kind.DATE else shown(column, end) for end in ends)
    text = low if low == high else f"{low} to {high}"
    if adds(column):
        text += f", total {shown(column, values.sum())}"
    return text + (f", {len(cells) - len(values):,} blank" if len(values) < len(cells) else "")
