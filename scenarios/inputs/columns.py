"""Which of a file's columns are read, and as what."""

from dataclasses import replace

import numpy as np
import pyarrow as pa

from scenarios.common.findings import Findings
from scenarios.common.source import Source
from scenarios.inputs.advice import absent_mapped_column, explain_bounds
from scenarios.inputs.cells import Cells
from scenarios.inputs.headers import Match, lacking, readings
from scenarios.inputs.layout import Layout
from scenarios.inputs.numbers import AMBIGUOUS, as_text, matches
from scenarios.inputs.rivals import choose
from scenarios.inputs.spec import Column, Kind, TableSpec
from scenarios.inputs.stated import StatedUnits
from scenarios.inputs.text import quoted
from scenarios.inputs.units import MEASURES
from scenarios.inputs.values import ColumnReader, Values, out_of_bounds


def read_columns(layout: Layout, spec: TableSpec, units: StatedUnits, findings: Findings) -> dict[str, Values]:
    body, reader, source = layout.body, units.reader, units.reader.source
    findings.errors += [
        absent_mapped_column(body.place, source, name)
        for name, header in source.columns.items()
        if header and name not in layout.found
    ]
    found = _without_blank_columns(layout, spec, source) | _other_columns(layout, spec)
    dated = {column.dated.name: column for column in spec.columns if column.dated and column.name not in found}
    stand_ins = {column.dated.name for column in spec.columns if column.dated} - {c.name for c in spec.columns}
    read: dict[str, Values] = {}
    # Rivals are judged last, against the columns that have none.
    for name, rivals in sorted(found.items(), key=lambda item: len(item[1]) > 1):
        if name in stand_ins and name not in dated:
            continue
        match = choose(rivals, layout, reader, read, findings) if len(rivals) > 1 else rivals[0]
        if name in dated:
            units.check_words(match)
            read[dated[name].name] = reader.years_from_dates(dated[name], match.index)
        if name not in stand_ins:
            values = units.read(match)
            # Among series that may have gaps, a column with no number at all is a comment.
            has_no_number = values.faults and values.absent.all() and AMBIGUOUS not in values.faults
            may_go = has_no_number and match.column.blanks and name not in source.columns
            if not (may_go and (name not in layout.found or _says_yes_or_no(body, match))):
                read[name] = values
    return read


def _says_yes_or_no(body: Cells, match: Match) -> bool:
    """Under "Garantie plancher", yes or no is not the floor's amount. The column is then named among the unused."""
    cells = body.columns[match.index]
    is_amount = match.column.kind in (Kind.AMOUNT, Kind.RATE) and match.header != match.column.name
    return is_amount and bool(matches(as_text(cells.drop_null()), "(?i)^(?:oui|non|yes|no|[ony])$").all())


def _without_blank_columns(layout: Layout, spec: TableSpec, source: Source) -> dict[str, list[Match]]:
    """A column left wholly blank counts as absent, if the table can do without it."""
    found, count = dict(layout.found), len(layout.body.rows)
    for name, rivals in layout.found.items():
        is_blank = count and all(layout.body.columns[match.index].null_count == count for match in rivals)
        if is_blank and not lacking(spec, {*found, *source.defaults, *source.replace} - {name}):
            del found[name]
    return found


def _other_columns(layout: Layout, spec: TableSpec) -> dict[str, list[Match]]:
    others: dict[str, list[Match]] = {}
    if spec.others is not None:
        taken = {match.index for rivals in layout.found.values() for match in rivals} | layout.filtered
        for index, text in enumerate(layout.body.header or ()):
            if text and index not in taken and text not in layout.found:
                units = (unit for _, unit, _ in readings(text) if unit and unit.measures == "ratio")
                others.setdefault(text, []).append(
                    Match(replace(spec.others, name=text), index, text, next(units, None))
                )
    return others


def absent_columns(
    spec: TableSpec, reader: ColumnReader, present: set[str], count: int, findings: Findings
) -> dict[str, np.ndarray]:
    """The columns that the file lacks, from the case's `replace` or `defaults`, or else the spec's default."""
    columns = {}
    for column in spec.columns:
        if column.name in present:
            continue
        if column.name in reader.source.replace | reader.source.defaults:
            columns[column.name] = np.full(count, _given_value(column, reader, findings))
        elif column.default is not None:
            is_float = column.kind in MEASURES and column.kind is not Kind.INTEGER
            columns[column.name] = np.full(count, column.default, float if is_float else None)
    return columns


def _given_value(column: Column, reader: ColumnReader, findings: Findings) -> object:
    key = "replace" if column.name in reader.source.replace else "defaults"
    text = getattr(reader.source, key)[column.name]
    cell = Cells(reader.body.place, "", np.ones(1, int), [pa.array([text])], separator=",")
    unpinned = reader.source.model_copy(update={"pinned": None})
    values = replace(reader, body=cell, source=unpinned, notation=cell.notation()).read(column, 0, None)
    value = np.asarray(values.array)[0]
    where = f"{cell.place}: {key}.{column.name} in the case"
    if values.absent[0] or values.faults:
        findings.errors.append(f"{where}: {quoted(text)} {next(iter(values.faults), 'is no value.')}")
    elif column.kind in MEASURES and out_of_bounds(column, np.asarray(values.array))[0]:
        findings.errors.append(f"{where}: {explain_bounds(values, text, value)}")
    elif column.kind is Kind.INTEGER:
        return round(value)
    return value
