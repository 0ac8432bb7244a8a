"""A whole book in one workbook, turned into the case keys that it stands for."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import pyarrow as pa

from scenarios.case.source import Source
from scenarios.findings import Findings, InputError
from scenarios.inputs.files import file_format, read_cells
from scenarios.inputs.headers import name_key
from scenarios.inputs.numbers import NOT_A_NUMBER, Notation, parse_numbers
from scenarios.inputs.spec import Column, Kind, TableSpec
from scenarios.inputs.table import locate, read_table
from scenarios.inputs.text import quoted
from scenarios.inputs.workbook import open_workbook

TABLE_SHEETS = {
    "liabilities.model_points": ("model points", "MP", "passif", "passifs", "contrats", "policies", "épargne"),
    "assets.bonds": ("bonds", "obligations"),
    "assets.equity": ("equity", "equities", "actions"),
    "assets.property": ("property", "immobilier"),
    "liabilities.lapses": ("lapses", "rachats"),
}
SETTINGS_SHEET, GUIDE_SHEET = "settings", "guide"
_SETTINGS_SHEETS = (SETTINGS_SHEET, "paramètres", "hypothèses")

_SETTINGS = TableSpec(
    "settings",
    (
        Column("key", Kind.TEXT, ("clé", "paramètre")),
        Column("value", Kind.TEXT, ("valeur",)),
        Column("meaning", Kind.TEXT, required=False, blanks=True),
    ),
)
_BOOLEANS = {"true": True, "vrai": True, "false": False, "faux": False}
_REPEATED_KEYS = ("liabilities.ppe",)


def workbook_keys(workbook: Any, written: Mapping[str, Any]) -> dict[str, Any]:
    """The dotted keys that a case's `workbook` gives. `written` is the case file, which must not give them again."""
    if not isinstance(workbook, str):
        raise InputError("key workbook: give the workbook's file name, between quotes.")
    source = Source.model_validate(workbook)
    place = source.file.name
    if file_format(source) != "workbook":
        raise InputError(f"{place}: the key workbook needs an Excel workbook. `alm init DIR --excel` writes one.")
    with open_workbook(source.file) as book:
        names = book.sheet_names

    def sheet(*spellings: str) -> Source | None:
        found = [name for name in names if name_key(name) in map(name_key, spellings)]
        if len(found) > 1:
            raise InputError(
                f"{place}: {' and '.join(map(quoted, found))} could each be the {spellings[0]}. Rename one."
            )
        return source.model_copy(update={"sheet": found[0]}) if found else None

    keys: dict[str, Any] = {}
    for key, spellings in TABLE_SHEETS.items():
        table = sheet(*spellings)
        # The template has a sheet for a lapse table, which a book may leave with only its header.
        if table and (key != "liabilities.lapses" or len(read_cells(table).rows) > 1):
            keys[key] = {"file": workbook, "sheet": table.sheet}
    if settings := sheet(*_SETTINGS_SHEETS):
        keys |= _settings(settings)
    if not keys:
        raise InputError(f"{place}: it has no sheet named {', '.join(names[0] for names in TABLE_SHEETS.values())}.")
    if twice := [key for key in keys if key != "format_version" and _is_written(written, key)]:
        raise InputError(*(f"{place}: it gives {key}, and so does the case file. Remove one." for key in twice))
    return keys


def unread_sheets(sources: Sequence[Source]) -> list[str]:
    """A warning for each workbook with sheets that the sources leave out, beside the template's own."""
    warnings = []
    for file in dict.fromkeys(source.file for source in sources):
        read = [source.sheet or "" for source in sources if source.file == file]
        known = set(map(name_key, (*read, *_SETTINGS_SHEETS, GUIDE_SHEET, *TABLE_SHEETS["liabilities.lapses"])))
        # A file that cannot be opened is reported where it is read.
        with suppress(InputError), open_workbook(file) as book:
            if names := [name for name in book.sheet_names if name_key(name) not in known]:
                warnings.append(f"{file.name}: the book takes nothing from {', '.join(map(quoted, names[:30]))}.")
    return warnings


def _is_written(document: Any, key: str) -> bool:
    for part in key.split("."):
        if not isinstance(document, Mapping) or part not in document:
            return False
        document = document[part]
    # A column map or a unit may be added to a sheet.
    return (
        key not in TABLE_SHEETS
        or not isinstance(document, Mapping)
        or not set(document) < set(Source.model_fields) - {"file"}
    )


def _settings(source: Source) -> dict[str, Any]:
    frame = read_table(source, _SETTINGS, Findings())
    texts = pa.array(frame["value"], pa.string())
    numbers = parse_numbers(texts, Notation([texts]))
    values: dict[str, list[Any]] = {}
    problems = []
    for position, (row, key, text) in enumerate(zip(frame.index, frame["key"], frame["value"], strict=True)):
        causes = [cause for cause, cells in numbers.faults.items() if cells[position] and cause != NOT_A_NUMBER]
        problems += [f"{locate(frame, row, 'value')}: {quoted(text)} {cause}" for cause in causes]
        if key in values and key not in _REPEATED_KEYS:
            problems.append(f"{locate(frame, row, 'key')}: {quoted(key)} is given twice.")
        if re.search(r"(?i)[km](€|eur)", text):
            problems.append(
                f"{locate(frame, row, 'value')}: write {quoted(text)} in the unit of the case, with no symbol."
            )
        values.setdefault(key, []).append(_value(text, numbers.values[position]))
    if problems:
        raise InputError(*problems)
    return {key: items if len(items) > 1 else items[0] for key, items in values.items()}


def _value(text: str, number: float) -> Any:
    if not np.isnan(number):
        return int(number) if number.is_integer() else float(number)
    return _BOOLEANS.get(text.lower(), text)
