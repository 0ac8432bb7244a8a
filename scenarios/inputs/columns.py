"""Which of a file's columns are read, as what, and in which unit."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa

from scenarios.case.source import Source
from scenarios.findings import Findings
from scenarios.inputs.cells import Cells
from scenarios.inputs.headers import Match, lacking, readings, unit_within
from scenarios.inputs.layout import Layout
from scenarios.inputs.numbers import AMBIGUOUS
from scenarios.inputs.search import absent_mapped_column
from scenarios.inputs.spec import Column, Kind, TableSpec
from scenarios.inputs.text import quoted
from scenarios.inputs.units import MEASURES, Unit, find_unit
from scenarios.inputs.values import ColumnReader, Values, explain_bounds, out_of_bounds

_UNIT_PHRASE = re.compile(r"(?i)(?:\b(?:en|in) |[(\[:]| [-–] )[^()\[\],;:]*")
_NO_UNIT = re.compile(
    r"(?i)\b(?:fonds|contrats?|supports?|[ée]pargne|zone) (?:en )?euros?\b"  # a kind of fund
    r"|\b(?!(?:19|20)\d\d\b)[1-9][\d.,]*(?:\s\d{3})*\s?(?:[a-z]*€|[a-z]*eur|milli).*"  # an amount
)


def read_columns(layout: Layout, spec: TableSpec, reader: ColumnReader, findings: Findings) -> dict[str, Values]:
    body, source = layout.body, reader.source
    findings.errors += [
        absent_mapped_column(body.place, source, name)
        for name, header in source.columns.items()
        if header and name not in layout.found
    ]
    found = _without_blank_columns(layout, spec, source) | _other_columns(layout, spec)
    dated = {column.dated.name: column for column in spec.columns if column.dated and column.name not in found}
    stand_ins = {column.dated.name for column in spec.columns if column.dated} - {c.name for c in spec.columns}
    read = {}
    for name, (match, *rivals) in found.items():
        if name in dated:
            read[dated[name].name] = reader.years_from_dates(dated[name], match.index)
        if name not in stand_ins:
            values = reader.read(match.column, match.index, _unit(match, layout, source, findings))
            # Among series that may have gaps, a column with no number at all is a comment.
            has_no_number = values.faults and values.absent.all() and AMBIGUOUS not in values.faults
            if not (name not in layout.found and match.column.blanks and has_no_number):
                read[name] = values
        if rivals and (name in dated or name not in stand_ins):
            headers = " and ".join(f"{quoted(rival.header)} (column {rival.index + 1})" for rival in (match, *rivals))
            findings.errors.append(
                f"{body.place}: {headers} could each be the {name}. Rename one, or name the right one in this file's "
                "columns in the case."
            )
    return read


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


def _unit(match: Match, layout: Layout, source: Source, findings: Findings) -> Unit | None:
    """The unit of a column's bare numbers: as the case says, else its header, else the title for money."""
    column, where = match.column, f"{layout.body.place}, column {quoted(match.header)}"
    if column.kind not in MEASURES:
        return None
    unit = match.unit
    if text := source.units.get(column.name):
        unit = find_unit(text)
    if (text and unit is None) or (unit is not None and unit.measures not in MEASURES[column.kind]):
        stated = f"{quoted(text)} in the case" if text else unit and unit.symbol
        findings.errors.append(f"{where}: {stated} is no unit for the {column.name.replace('_', ' ')}.")
        return None
    if match.remark and not text:
        findings.warnings.append(f"{where}: {quoted(match.remark)} is no known unit, and is ignored.")
    # "PM euros" tells the euro fund from the units, and says nothing of the scale.
    if column.kind is Kind.AMOUNT and (unit is None or (not text and re.search(r"(?i)\beuros$", match.header))):
        titled = _money_unit_of(layout.titles)
        return titled if unit is None or (titled and not unit.power) else unit
    return unit


def _money_unit_of(titles: list[str]) -> Unit | None:
    """Thousands or millions, if the titles speak of them, before plain euros."""
    phrases = [phrase for title in titles for phrase in _UNIT_PHRASE.findall(_NO_UNIT.sub("", title))]
    units = [
        unit for unit in (*map(unit_within, phrases), *map(find_unit, titles)) if unit and unit.measures == "money"
    ]
    return min(units, key=lambda unit: not unit.power, default=None)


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
    values = replace(reader, body=cell, notation=cell.notation()).read(column, 0, None)
    value = np.asarray(values.array)[0]
    where = f"{cell.place}: {key}.{column.name} in the case"
    if values.absent[0] or values.faults:
        findings.errors.append(f"{where}: {quoted(text)} {next(iter(values.faults), 'is no value.')}")
    elif column.kind in MEASURES and out_of_bounds(column, np.asarray(values.array))[0]:
        findings.errors.append(f"{where}: {explain_bounds(values, text, value)}")
    elif column.kind is Kind.INTEGER:
        return round(value)
    return value
