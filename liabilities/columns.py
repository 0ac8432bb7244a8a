"""Frozen tables held as one array per column."""

from dataclasses import dataclass, fields, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Column = Any
"""An array with a value per row. One value may be given for all rows."""


@dataclass(frozen=True, eq=False)
class Columns:
    """The first field sets the number of rows. A field holds text if its default does, else numbers."""

    def __post_init__(self) -> None:
        rows = np.size(getattr(self, fields(self)[0].name))
        for column in fields(self):
            kind = str if isinstance(column.default, str) else float
            values = np.asarray(getattr(self, column.name), dtype=kind)
            if values.shape not in ((), (rows,)):
                raise ValueError(f"{column.name} has {values.size} values for {rows} rows.")
            values = np.broadcast_to(values, rows).copy()
            values.flags.writeable = False
            object.__setattr__(self, column.name, values)

    def __len__(self) -> int:
        return len(getattr(self, fields(self)[0].name))

    def take(self, rows: Any) -> Self:
        """The same table on some of its rows."""
        taken = object.__new__(type(self))  # the columns are already checked, and a revaluation takes rows many times
        for column in fields(self):
            values = np.array(getattr(self, column.name)[rows], ndmin=1)
            values.flags.writeable = False
            object.__setattr__(taken, column.name, values)
        return taken

    def followed_by(self, other: Self) -> Self:
        names = [column.name for column in fields(self)]
        return replace(self, **{name: np.append(getattr(self, name), getattr(other, name)) for name in names})
