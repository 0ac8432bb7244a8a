"""A bundled book as one workbook, to fill in."""

import io
from collections.abc import Iterator, Mapping
from typing import Any

import xlsxwriter

from scenarios.book.asset_columns import BONDS, HOLDINGS
from scenarios.book.columns import LAPSES, MODEL_POINTS
from scenarios.book.derivatives import DERIVATIVES
from scenarios.case.case import Case
from scenarios.case.commented import MEANINGS
from scenarios.common.findings import Findings
from scenarios.common.source import Source
from scenarios.inputs import Kind, TableSpec, read_table
from scenarios.inputs.book_workbook import GUIDE_SHEET, SETTINGS_SHEET, TABLE_SHEETS
from scenarios.inputs.vocabulary import usual_names

_SPECS = {"model_points": MODEL_POINTS, "bonds": BONDS, "equity": HOLDINGS, "property": HOLDINGS, "lapses": LAPSES}
_SPECS["derivatives"] = DERIVATIVES
_FORMATS = {Kind.RATE: "0.00##%", Kind.AMOUNT: "#,##0.00##"}


def book_workbook(sections: Mapping[str, Mapping[str, Any]], case: Case) -> tuple[bytes, dict[str, Any]]:
    """From a case's `assets` and `liabilities`: a sheet for each table, one for the other keys, and a guide.

    Also gives, by section, the keys that a cell cannot hold.
    """
    content = io.BytesIO()
    left: dict[str, Any] = {section: {} for section in sections}
    keys = {f"{section}.{key}": value for section, table in sections.items() for key, value in table.items()}
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        for key in TABLE_SHEETS:
            name = key.partition(".")[2]
            header, rows = _table(keys.pop(key, None), _SPECS[name], case)
            formats = [_FORMATS.get(_SPECS[name].column(column).kind, "General") for column in header]
            _add_sheet(book, name, header, rows, [(16, form) for form in formats])
        for key in [key for key, value in keys.items() if not _fits_cells(value)]:
            section, _, name = key.partition(".")
            left[section][name] = keys.pop(key)
        settings = [("format_version", case.format_version, "Leave as it is."), *_settings(keys)]
        _add_sheet(book, SETTINGS_SHEET, ["key", "value", "meaning"], settings, [(36, ""), (12, ""), (100, "")])
        header = ["sheet", "column", "needed", "holds", "also read under these headers"]
        _add_sheet(book, GUIDE_SHEET, header, list(_guide()), [(14, ""), (20, ""), (24, ""), (44, ""), (90, "")])
    return content.getvalue(), left


def _fits_cells(value: Any) -> bool:
    parts = value.values() if isinstance(value, Mapping) else [value]
    return not any(isinstance(part, list | Mapping) or str(part).endswith(".csv") for part in parts)


def _table(value: Any, spec: TableSpec, case: Case) -> tuple[list[str], list[Any]]:
    if value is None:
        return [column.name for column in spec.columns if column.required], []
    if isinstance(value, Mapping) and "file" not in value:
        return list(value), [list(value.values())]
    frame = read_table(Source.model_validate(value), spec, Findings(), case)
    return list(frame.columns), frame.astype(object).where(frame.notna(), "").to_numpy().tolist()


def _settings(keys: Mapping[str, Any]) -> Iterator[tuple[str, Any, str]]:
    for key, value in keys.items():
        parts = {f"{key}.{part}": item for part, item in value.items()} if isinstance(value, Mapping) else {key: value}
        yield from ((name, item, MEANINGS.get(key, "")) for name, item in parts.items())


def _guide() -> Iterator[list[str]]:
    for name, spec in _SPECS.items():
        for column in spec.columns:
            either = next((" or ".join(group) for group in spec.one_of if column.name in group), "")
            holds = ", ".join(column.choices) if column.choices else column.kind.value
            dated = f", or a column {column.dated.name}" if column.dated else ""
            others = ", ".join([*usual_names(column.name)[:5], *column.aliases])
            yield [name, column.name, "yes" if column.required else either, holds + dated, others]


def _add_sheet(book: Any, name: str, header: list[str], rows: list[Any], columns: list[tuple[int, str]]) -> None:
    sheet = book.add_worksheet(name)
    for index, (width, form) in enumerate(columns):
        sheet.set_column(index, index, width, book.add_format({"num_format": form}) if form else None)
    sheet.write_row(0, 0, header, book.add_format({"bold": True, "bottom": 1}))
    for index, row in enumerate(rows, 1):
        sheet.write_row(index, 0, row)
    sheet.freeze_panes(1, 0)
