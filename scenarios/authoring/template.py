"""The reference case, standing alone, as a start for one's own."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from scenarios.authoring.case_file import case_text, write_new_files
from scenarios.case.documents import read_case
from scenarios.case.section import resolve_path
from scenarios.run import Run

_HEADING = (
    "The euro savings book of Schaeffer (2022), in millions of euros, to edit into your own.",
    "`alm check case.toml` shows how it is understood, and `alm value case.toml` values it.",
    "Rates are decimals: 0.025 is 2.5%. File names are relative to this file. Lines that start with # are not read.",
)
_GUARANTEE = (
    "The guarantee is read here in the way that comes closest to the thesis's results, which is the cheapest for the "
    'insurer. Set your own contracts\' reading, usually "net" and false.'
)
_REMARKS = {
    "market": 'scenarios = "table.parquet"  # A ready scenario table, in place of the quotes and the generator.',
    "liabilities": 'lapses = "lapses.csv"  # seniority and lapse_rate, for model points with no lapse_rate.\n'
    'dynamic_lapses = "mean"  # The ACPR\'s corridor: floor, mean or ceiling.\n'
    "For a table with its own headers or units:\n"
    'model_points = { file = "book.xlsx", sheet = "MP", columns = { reserve = "Stock" }, units = { loading = "%" } }',
    "policy": _GUARANTEE,
}
_WORKBOOK = "book.xlsx"


def init(folder: str | os.PathLike[str], *, excel: bool = False) -> Run:
    """Write `case.toml` and its tables. With `excel`, the book is one workbook."""
    document = {
        key: value for key, value in read_case("reference").items() if key not in ("name", "description", "published")
    }
    files: dict[str, bytes] = {}
    if excel:
        from scenarios.authoring.book_template import book_workbook

        files[_WORKBOOK] = book_workbook({name: document.pop(name) for name in ("assets", "liabilities")})
        document["workbook"] = _WORKBOOK
    document = _with_own_files(document, files)
    written = write_new_files(Path(folder), {"case.toml": case_text(document, _HEADING, _REMARKS)} | files)
    return Run("init", {"case": written[0], "files": written}, {})


def _with_own_files(table: Mapping[str, Any], files: dict[str, bytes], parent: str = "") -> dict[str, Any]:
    """The same keys, with each table copied into `files` under the name of its key."""
    result = dict(table)
    for key, value in table.items():
        if isinstance(value, Mapping):
            result[key] = _with_own_files(value, files, key)
        elif isinstance(value, str) and value.endswith(".csv"):
            result[key] = f"{parent if key == 'file' else key}.csv"
            files[result[key]] = resolve_path(value).read_bytes()
    return result
