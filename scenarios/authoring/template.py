"""A bundled case, written out as a start for one's own."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from scenarios.case.commented import case_text, write_new_files
from scenarios.case.documents import BUNDLED_CASES, bundled_cases, read_case
from scenarios.case.loading import load_case
from scenarios.common.findings import InputError
from scenarios.common.section import resolve_path
from scenarios.runs.run import Run

_REFERENCE = (
    "The euro savings book of Schaeffer (2022), in millions of euros, with the thesis's simplifications. "
    "For a real insurer, start from `alm init DIR --from starter`."
)
_HEADING = (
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


def init(folder: str | os.PathLike[str], *, excel: bool = False, source: str = "reference") -> Run:
    """Write the bundled case `source` into `folder`, as a commented `case.toml` and its tables, for you to edit.

    Start a French insurer from "starter". With `excel`, the book is written as one workbook. The run returned says what
    was written.
    """
    if source not in bundled_cases():
        raise InputError(f"--from {source}: there is no such bundled case. They are {', '.join(bundled_cases())}.")
    files = _as_written(source) if source == "starter" and not excel else _standing_alone(source, excel)
    written = write_new_files(Path(folder), files)
    return Run("init", {"case": written[0], "files": written}, {})


def _as_written(source: str) -> dict[str, bytes]:
    """The case's own files, with their comments. The description would not be true of the user's book."""
    lines = (BUNDLED_CASES / source / "case.toml").read_bytes().splitlines(keepends=True)
    tables = {path.name: path.read_bytes() for path in sorted((BUNDLED_CASES / source).glob("*.csv"))}
    return {"case.toml": b"".join(line for line in lines if not line.startswith(b"description"))} | tables


def _standing_alone(source: str, excel: bool) -> dict[str, bytes]:
    """With the keys and the files of all that the case extends."""
    keys = read_case(source)
    document = {key: value for key, value in keys.items() if key not in ("name", "description", "published")}
    files: dict[str, bytes] = {}
    if excel:
        from scenarios.authoring.book_template import book_workbook

        if "liabilities" not in document:
            raise InputError(f"--excel: {source} has no savings book to put in a workbook.")
        sections = {name: document[name] for name in ("assets", "liabilities")}
        files[_WORKBOOK], left = book_workbook(sections, load_case(source))
        document = {key: value for key, value in (document | left).items() if value} | {"workbook": _WORKBOOK}
    document = _with_own_files(document, files)
    is_reference = source == "reference"
    subject = _REFERENCE if is_reference else f"The bundled case {source}, to edit into your own."
    return {"case.toml": case_text(document, (subject, *_HEADING), _REMARKS if is_reference else {})} | files


def _with_own_files(table: Mapping[str, Any], files: dict[str, bytes], parent: str = "") -> dict[str, Any]:
    """The same keys, with each table copied into `files` under the name of its key."""
    result = dict(table)
    for key, value in table.items():
        if isinstance(value, Mapping):
            result[key] = _with_own_files(value, files, key)
        elif isinstance(value, str) and value.endswith(".csv"):
            name = f"{parent if key == 'file' else key}.csv"
            result[key] = Path(value).name if name in files else name
            files[result[key]] = resolve_path(value).read_bytes()
    return result
