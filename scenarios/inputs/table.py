"""The one reader of tables: a file as people save it goes in, a checked frame comes out."""

import datetime
import re
from dataclasses import replace
from typing import Protocol

import numpy as np
import pandas as pd
import pyarrow as pa

from scenarios.case.source import Source
from scenarios.findings import Findings
from scenarios.inputs.cells import Cells
from scenarios.inputs.checks import Checker
from scenarios.inputs.description import describe, unused_columns, unused_warning
from scenarios.inputs.files import read_cells
from scenarios.inputs.headers import Match, readings, unit_within
from scenarios.inputs.layout import Layout, check_source_keys, filter_rows, find_layout, holds_table
from scenarios.inputs.spec import Column, Kind, TableSpec
from scenarios.inputs.text import quoted
from scenarios.inputs.totals import total_rows
from scenarios.inputs.units import MEASURES, Unit, find_unit
from scenarios.inputs.values import ColumnReader, Values, explain_bounds, out_of_bounds

_UNIT_PHRASE = re.compile(r"(?i)(?:\b(?:en|in) |[(\[:])[^()\[\],;:]*")


class ReadingContext(Protocol):
    """What a table needs to know of its case."""

    @property
    def valuation_date(self) -> datetime.date | None: ...

    @property
    def money_unit(self) -> str | None: ...


def read_table(source: Source, spec: TableSpec, findings: Findings, case: ReadingContext | None = None) -> pd.DataFrame:
    """The table under the spec's names, indexed by row number in the file. Raises all of its problems at once."""
    check_source_keys(source.file.name, spec, source)
    layout = find_layout(read_cells(source, lambda cells: holds_table(cells, spec, source)), spec, source)
    filter_rows(layout, source)
    own = Findings(warnings=layout.warnings)
    money_unit = find_unit(case.money_unit) if case and case.money_unit else None
    reader = ColumnReader(
        layout.body, source, layout.body.notation(), case.valuation_date if case else None, money_unit
    )
    read = _read_columns(layout, spec, reader, own)
    checker = Checker(layout, ~_totals(layout.body, read, own), own)
    unused = unused_columns(layout, read)
    read = {name: values for name, values in read.items() if name not in source.replace}
    columns = {name: checker.checked(values) for name, values in read.items()}
    rows = pd.Index(layout.body.rows[checker.kept], name="row")
    columns |= _absent_columns(layout.body.place, spec, reader, set(read), len(rows), own)
    order = [column.name for column in spec.columns if column.name in columns]
    frame = pd.DataFrame({name: columns[name] for name in dict.fromkeys([*order, *columns])}, rows, copy=False)
    if keys := [read[name] for name in spec.unique if name in read]:
        checker.check_unique(frame, keys)
    if not len(rows) and not spec.empty:
        own.errors.append(f"{layout.body.place}: it has a header and no rows.")
    if money_unit is None:
        _check_one_money_unit(layout.body, read, findings, own)
    if unused:
        absent = [column.name for column in spec.columns if column.name not in read]
        own.warnings.append(unused_warning(layout.body.place, unused, absent))
    findings.warnings += own.warnings
    own.raise_errors()
    findings.understood += [*describe(layout, spec, source, read, frame), *own.understood]
    headers = {name: layout.body.column_name(values.index) for name, values in read.items()}
    frame.attrs = {
        "place": layout.body.place,
        "headers": headers,
        "unused": unused,
        "titles": layout.titles,
        "grid": bool(layout.grid),
    }
    return frame


def locate(frame: pd.DataFrame, row: int | None = None, column: str | None = None) -> str:
    """The file, row and column of a frame from `read_table`, as its author knows them."""
    parts = [frame.attrs.get("place", "the table")]
    if row is not None:
        parts.append(f"row {row}")
    if column is not None:
        parts.append(frame.attrs.get("headers", {}).get(column, f"column {quoted(column)}"))
    return ", ".join(parts)


def _read_columns(layout: Layout, spec: TableSpec, reader: ColumnReader, findings: Findings) -> dict[str, Values]:
    body, source = layout.body, reader.source
    found = {name: list(rivals) for name, rivals in layout.found.items()}
    if spec.others is not None:
        taken = {match.index for rivals in found.values() for match in rivals} | layout.filtered
        for index, text in enumerate(body.header or ()):
            if text and index not in taken:
                units = (unit for _, unit, _ in readings(text) if unit and unit.measures == "ratio")
                found.setdefault(text, []).append(
                    Match(replace(spec.others, name=text), index, text, next(units, None))
                )
    findings.errors += [
        f"{body.place}: it has no column {quoted(header)}, which the case gives for {name}."
        for name, header in source.columns.items()
        if name not in found
    ]
    dated = {column.dated.name: column for column in spec.columns if column.dated and column.name not in found}
    declared = {column.name for column in spec.columns}
    stand_ins = {column.dated.name for column in spec.columns if column.dated} - declared
    read = {}
    for name, (match, *rivals) in found.items():
        if name in dated:
            read[dated[name].name] = reader.years_from_dates(dated[name], match.index)
        if name not in stand_ins:
            read[name] = reader.read(match.column, match.index, _unit(match, layout, source, findings))
        if rivals and (name in dated or name not in stand_ins):
            headers = " and ".join(f"{quoted(rival.header)} (column {rival.index + 1})" for rival in (match, *rivals))
            findings.errors.append(f"{body.place}: {headers} could each be the {name}. Rename or remove the wrong one.")
    return read


def _unit(match: Match, layout: Layout, source: Source, findings: Findings) -> Unit | None:
    """The unit of a column's bare numbers: as the case says, else its header, else the title for money."""
    column, where = match.column, f"{layout.body.place}, column {quoted(match.header)}"
    if column.kind not in MEASURES:
        return None
    if text := source.units.get(column.name):
        unit = find_unit(text)
        if unit is None or unit.measures not in MEASURES[column.kind]:
            findings.errors.append(
                f"{where}: the case gives it the unit {quoted(text)}, which suits no {column.kind.value}."
            )
            return None
        return unit
    if match.remark:
        findings.warnings.append(f"{where}: {quoted(match.remark)} is no unit known for it, and is ignored.")
    if match.unit is None and column.kind is Kind.AMOUNT:
        stated = (unit_within(phrase) for title in layout.titles for phrase in _UNIT_PHRASE.findall(title))
        return next((unit for unit in stated if unit and unit.measures == "money"), None)
    return match.unit


def _totals(body: Cells, read: dict[str, Values], findings: Findings) -> np.ndarray:
    amounts = {
        values.index: np.asarray(values.array)
        for values in read.values()
        if values.column.kind is Kind.AMOUNT or values.column.name == "count"
    }
    incomplete = np.zeros(len(body.rows), bool)
    for values in read.values():
        if not values.column.blanks:
            incomplete |= values.absent
    return total_rows(body, amounts, incomplete, findings)


def _absent_columns(
    place: str, spec: TableSpec, reader: ColumnReader, present: set[str], count: int, findings: Findings
) -> dict[str, np.ndarray]:
    """The columns that the file lacks, from the case's `replace` or `defaults`, or else the spec's default."""
    columns = {}
    for column in spec.columns:
        if column.name in present:
            continue
        if column.name in reader.source.replace | reader.source.defaults:
            columns[column.name] = np.full(count, _given_default(place, column, reader, findings))
        elif column.default is not None:
            is_float = column.kind in MEASURES and column.kind is not Kind.INTEGER
            columns[column.name] = np.full(count, column.default, float if is_float else None)
    return columns


def _given_default(place: str, column: Column, reader: ColumnReader, findings: Findings) -> object:
    key = "replace" if column.name in reader.source.replace else "defaults"
    text = getattr(reader.source, key)[column.name]
    cell = Cells(place, "", np.ones(1, int), [pa.array([text])], separator=",")
    values = replace(reader, body=cell, notation=cell.notation()).read(column, 0, None)
    value = np.asarray(values.array)[0]
    where = f"{place}: {key}.{column.name} in the case"
    if values.absent[0]:
        findings.errors.append(f"{where}: {quoted(text)} {next(iter(values.faults), 'is no value.')}")
    elif column.kind in MEASURES and out_of_bounds(column, np.asarray(values.array))[0]:
        findings.errors.append(f"{where}: {explain_bounds(values, text, value)}")
    elif column.kind is Kind.INTEGER:
        return round(value)
    return value


def _check_one_money_unit(body: Cells, read: dict[str, Values], findings: Findings, own: Findings) -> None:
    """Unless the case has a unit to convert them to, amounts are taken as they stand, so all must be at one scale."""
    known = len(findings.money_units)
    for values in read.values():
        for unit in sorted(values.money_units):
            findings.money_units.setdefault(unit.symbol, f"{body.place}, {body.column_name(values.index)}")
    if len(findings.money_units) > max(known, 1):
        scales = "; ".join(f"{where} is in {symbol}" for symbol, where in findings.money_units.items())
        own.errors.append(
            f"Amounts are at different scales: {scales}. Say in which unit the case's own amounts are, such as "
            'money_unit = "kEUR", and the tables are converted to it.'
        )
