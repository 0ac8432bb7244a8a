"""Text in our CSV files. An apostrophe keeps a spreadsheet from running it, and our reader takes it off."""

import re
from dataclasses import replace
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from scenarios.inputs.cells import Cells

# A French spreadsheet also starts a cell after a semicolon. Text that already looks guarded is guarded again.
_FORMULA = r"(^|[;\t\n]){}(['\s]*[=+@-])"
_UNGUARDED = re.compile(_FORMULA.format(""))
_NUMBER = re.compile(r"[+-]?\d+(\.\d*)?([eE][+-]?\d+)?")


def csv_bytes(table: pd.DataFrame, float_format: str | None = None) -> bytes:
    texts = table.select_dtypes(exclude=["number", "bool", "datetime"])
    guarded = table.assign(**{name: texts[name].map(_guarded) for name in texts}).rename(columns=_guarded)
    return guarded.to_csv(index=False, float_format=float_format).encode()


def without_guards(cells: Cells) -> Cells:
    def restored(column: pa.Array) -> pa.Array:
        if not pc.match_substring(column, "'").true_count:
            return column
        return pc.replace_substring_regex(column, _FORMULA.format("'"), r"\1\2")

    return replace(cells, columns=[restored(column) for column in cells.columns])


def _guarded(value: Any) -> Any:
    return _UNGUARDED.sub(r"\1'\2", value) if isinstance(value, str) and not _NUMBER.fullmatch(value) else value
