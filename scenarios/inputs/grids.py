"""Grids: one column's values down the side, another's across the top, and a third's in the cells."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from scenarios.case.source import Source
from scenarios.inputs.headers import Match, lacking, match_header, unit_within
from scenarios.inputs.layout import Layout
from scenarios.inputs.numbers import Notation, as_text, matches, parse_numbers
from scenarios.inputs.spec import Column, Grid, Kind, TableSpec
from scenarios.inputs.units import MEASURES, PERCENT
from scenarios.inputs.values import without_atm


class GridHeader(NamedTuple):
    grid: Grid
    side: int
    """The column of the labels that run down."""
    columns: list[int]
    turned: bool
    """Whether it lies the other way from the usual."""


def grid_header(
    spec: TableSpec, source: Source, row: list[str], above: list[str], found: dict[str, list[Match]]
) -> GridHeader | None:
    """How this row heads a grid, if it does."""
    given = {*source.defaults, *source.replace}

    def names(text: str) -> str | None:
        match = match_header(spec, 0, re.split(r"[\\/|]", text)[0].strip(), source.columns)
        return match.column.name if match else None

    for grid in spec.grids:
        if (grid.across in found and grid.down in found) or grid.across in source.defaults:
            continue
        columns = _labels_of(spec.column(grid.across), row)
        # Labels such as 5Y cannot be strikes, so they tell which way the grid lies.
        if flipped := len(columns) < 2 and spec.column(grid.down).kind is Kind.YEARS and grid.down not in found:
            columns = _labels_of(spec.column(grid.down), row)
        if len(columns) < 2 or (columns[0] == 0 and grid.down not in found):
            continue
        side = found[grid.down][0].index if grid.down in found else columns[0] - 1
        over_labels = {names(text) for text in above[columns[0] :] if text}
        turned = flipped or names(row[side]) == grid.across or over_labels == {grid.down}
        axes = (grid.across, grid.down) if turned else (grid.down, grid.across)
        value = source.holds or grid.value
        if not lacking(spec, {*found, *given, *axes, value}):
            return GridHeader(Grid(*axes, value), side, columns, turned)
    return None


def _labels_of(column: Column, row: list[str]) -> list[int]:
    """The cells that could be values of this column."""
    labels = without_atm(column, pa.array([text or None for text in row], pa.string()))
    return np.flatnonzero(~np.isnan(parse_numbers(labels, Notation(separator=","), column.kind).values)).tolist()


def made_long(layout: Layout, spec: TableSpec, head: GridHeader) -> Layout:
    """One row for each filled cell of the grid."""
    (grid, side, columns, turned), body = head, layout.body
    header, height = list(body.header or ()), len(body.rows)
    down, across = np.repeat(np.arange(height), len(columns)), np.tile(np.arange(len(columns)), height)
    values = pa.concat_arrays([as_text(body.columns[index]) for index in columns]).take(across * height + down)
    labels = [header[index] for index in columns]
    emptied, inside, percent_rows = pa.nulls(len(down), pa.string()), set(columns), body.percent_rows
    kept = [emptied if index in inside else column.take(down) for index, column in enumerate(body.columns)]
    long = replace(
        body,
        rows=body.rows[down],
        columns=[*kept, pa.array(labels).take(across), values],
        header=[*("" if index in inside else name for index, name in enumerate(header)), grid.across, grid.value],
        widths=None,
    )
    if percent_rows is not None:
        origins = {len(header) + 1: columns}
        long = replace(long, percent_rows=lambda at: [row for j in origins.get(at, [at]) for row in percent_rows(j)])
    value, unit = spec.column(grid.value), unit_within(header[side]) or unit_within(" ".join(layout.titles))
    in_percent = spec.column(grid.across).kind is Kind.RATE and "100" in labels  # strikes of 90, 100 and 110
    side_unit = next((rivals[0].unit for rivals in layout.found.values() if rivals[0].index == side), None)
    found = {name: rivals for name, rivals in layout.found.items() if rivals[0].index != side} | {
        grid.down: [Match(spec.column(grid.down), side, header[side] or grid.down, side_unit)],
        grid.across: [Match(spec.column(grid.across), len(header), grid.across, PERCENT if in_percent else None)],
        grid.value: [
            Match(value, len(header) + 1, grid.value, unit if unit and unit.measures in MEASURES[value.kind] else None)
        ],
    }
    if turned:
        layout.warnings.append(f"{body.place}: by its labels, the grid has {grid.down} down and {grid.across} across.")
    filled = pc.is_valid(values).to_numpy(zero_copy_only=False) & ~matches(values, r"^[-–—]$")
    return replace(
        layout,
        body=long.take(filled),
        found=found,
        titles=[*layout.titles, header[side]],
        grid=grid,
        labels=np.array(labels)[across][filled],
    )
