"""The one reader of tables: a file as people save it goes in, a checked frame comes out."""

import datetime
from typing import Protocol

import pandas as pd

from scenarios.case.source import Source
from scenarios.findings import Findings
from scenarios.inputs.cells import Cells
from scenarios.inputs.checks import Checker
from scenarios.inputs.columns import absent_columns, read_columns
from scenarios.inputs.description import describe, unused_columns, unused_warning
from scenarios.inputs.search import find_table
from scenarios.inputs.spec import TableSpec
from scenarios.inputs.text import quoted
from scenarios.inputs.totals import total_rows
from scenarios.inputs.units import find_unit
from scenarios.inputs.values import ColumnReader, Values, adds


class ReadingContext(Protocol):
    """What a table needs to know of its case."""

    @property
    def valuation_date(self) -> datetime.date | None: ...

    @property
    def money_unit(self) -> str | None: ...


def read_table(source: Source, spec: TableSpec, findings: Findings, case: ReadingContext | None = None) -> pd.DataFrame:
    """The table under the spec's names, indexed by row number in the file. Raises all of its problems at once."""
    layout = find_table(source, spec)
    own = Findings(warnings=layout.warnings)
    money_unit = find_unit(case.money_unit) if case and case.money_unit else None
    reader = ColumnReader(
        layout.body, source, layout.body.notation(), case.valuation_date if case else None, money_unit
    )
    read = read_columns(layout, spec, reader, own)
    checker = Checker(layout, source, ~total_rows(layout.body, read.values(), own), own)
    unused = unused_columns(layout, read)
    read = {name: values for name, values in read.items() if name not in source.replace}
    columns = {name: checker.checked(values) for name, values in read.items()}
    rows = pd.Index(layout.body.rows[checker.kept], name="row")
    columns |= absent_columns(spec, reader, set(read), len(rows), own)
    order = [column.name for column in spec.columns if column.name in columns]
    columns = {name: columns[name] for name in dict.fromkeys([*order, *columns])}
    frame = pd.DataFrame(columns, rows, copy=False)
    if keys := [read[name] for name in spec.unique if name in read]:
        checker.check_unique(frame, keys)
    elif "id" in read and any(adds(values.column) for values in read.values()):
        checker.check_unique(frame, [read["id"]], needed=False)
    if not len(rows) and not spec.empty:
        own.errors.append(f"{layout.body.place}: it has a header and no rows.")
    if money_unit is None:
        _check_one_money_unit(layout.body, read, findings, own)
    if unused:
        absent = [column.name for column in spec.columns if column.name not in read]
        own.warnings.append(unused_warning(layout.body.place, unused, absent))
    findings.warnings += own.warnings
    own.raise_errors()
    findings.understood += [*describe(layout, spec, source, read, columns, len(rows)), *own.understood]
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
