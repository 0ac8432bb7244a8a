"""From a table that has been read to the frozen columns that the engine takes."""

from dataclasses import MISSING, fields
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from liabilities.columns import Columns
from scenarios.inputs import locate

if TYPE_CHECKING:
    import pandas as pd

Table = TypeVar("Table", bound=Columns)

_ROWS_NAMED = 10


def as_columns(kind: type[Table], frame: "pd.DataFrame", **defaults: Any) -> Table:
    """A blank cell or an absent column takes the default given here, or else the class's."""
    columns = dict(defaults)
    for column in fields(kind):
        if column.name in frame:
            default = defaults.get(column.name, np.nan if column.default is MISSING else column.default)
            values = frame[column.name]
            columns[column.name] = np.where(values.isna() | (values == ""), default, values.to_numpy())
    return kind(**columns)


def row_problems(frame: "pd.DataFrame", faulty: Any, column: str, problem: str) -> list[str]:
    """The same problem on each faulty row, or on the first few of many."""
    rows = frame.index[np.asarray(faulty)]
    problems = [f"{locate(frame, row, column if column in frame else None)}: {problem}" for row in rows[:_ROWS_NAMED]]
    if len(rows) > _ROWS_NAMED:
        problems[-1] += f" Likewise on {len(rows) - _ROWS_NAMED:,} more rows."
    return problems
