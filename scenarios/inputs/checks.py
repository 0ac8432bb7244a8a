"""What is said about the values of a column: blanks, impossible and unusual values, duplicates."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from scenarios.findings import Findings
from scenarios.inputs.layout import Layout
from scenarios.inputs.numbers import as_text
from scenarios.inputs.spec import Kind
from scenarios.inputs.text import quoted
from scenarios.inputs.units import MEASURES
from scenarios.inputs.values import Values, explain_bounds, out_of_bounds, shown

_LISTED = 10
"""Of the cells of one column with the same fault, this many are listed, and the others counted."""


@dataclass
class Checker:
    layout: Layout
    kept: np.ndarray
    """The rows that are not totals."""
    findings: Findings

    def where(self, values: Values, row: int) -> str:
        body, labels, grid = self.layout.body, self.layout.labels, self.layout.grid
        in_grid = labels is not None and grid is not None and values.column.name in (grid.across, grid.value)
        column = f"column {quoted(labels[row])}" if in_grid and labels is not None else body.column_name(values.index)
        return f"{body.place}, row {body.rows[row]}, {column}"

    def text(self, values: Values, row: int) -> str:
        return as_text(self.layout.body.columns[values.index][row : row + 1])[0].as_py() or ""

    def report(
        self, into: list[str], values: Values, cells: np.ndarray, say: Callable[[int], str], most: int = _LISTED
    ) -> None:
        rows = np.flatnonzero(cells & self.kept)
        into += [f"{self.where(values, row)}: {say(row)}" for row in rows[:most]]
        if len(rows) > most:
            into[-1] += f" Likewise on {len(rows) - most:,} more row{'s' * (len(rows) > most + 1)} of this column."

    def checked(self, values: Values) -> np.ndarray | pd.api.extensions.ExtensionArray:
        """The column's final values on the rows kept, with all that is wrong reported."""
        column, body = values.column, self.layout.body
        blank = values.absent
        for cause, cells in values.faults.items():
            self.report(self.findings.errors, values, cells, partial(self._quoting, values, cause))
            blank = blank & ~cells
        self.findings.warnings += [
            f"{body.place}, {body.column_name(values.index)}: {doubt}" for doubt in values.doubts
        ]
        if blank.any():
            self._check_blanks(values, blank)
        array = values.array
        if isinstance(array, pa.Array):
            if column.default is not None and blank.any():
                array = pc.if_else(pa.array(blank), str(column.default), array)
            return array.filter(pa.array(self.kept)).to_pandas().array
        if column.kind in MEASURES:
            self._check_numbers(values, array)
        if column.default is not None and blank.any():
            array = np.where(blank, column.default, array)
        array = array if self.kept.all() else array[self.kept]
        if column.kind is Kind.INTEGER and (np.abs(array) <= 2**53).all():
            return np.round(array).astype(np.int64)
        return array.astype("datetime64[s]") if column.kind is Kind.DATE else array

    def _quoting(self, values: Values, cause: str, row: int) -> str:
        return f"{quoted(self.text(values, row))} {cause}"

    def _check_blanks(self, values: Values, blank: np.ndarray) -> None:
        column = values.column
        if column.blanks:
            blank = blank & pc.is_valid(self.layout.body.columns[values.index]).to_numpy(zero_copy_only=False)
        if column.default is not None:
            into, outcome = self.findings.warnings, f"{column.default!r} is taken"
        elif column.blanks:
            into, outcome = self.findings.warnings, "it is taken as blank"
        else:
            into, outcome = self.findings.errors, "a value is needed"

        def say(row: int) -> str:
            text = self.text(values, row)
            return f"the cell {f'holds {quoted(text)}' if text else 'is blank'}, and {outcome}."

        self.report(into, values, blank, say)

    def _check_numbers(self, values: Values, numbers: np.ndarray) -> None:
        column, body = values.column, self.layout.body
        wrong = out_of_bounds(column, numbers)
        self.report(
            self.findings.errors,
            values,
            wrong,
            lambda row: explain_bounds(values, self.text(values, row), numbers[row]),
        )
        if column.usual is None:
            return
        low, high = column.usual
        sizes = np.abs(numbers[self.kept & ~values.absent])
        if values.unit and values.unit.measures == "ratio" and column.kind is Kind.RATE and sizes.any():
            # Decimals under a header in percent: too small to be true, and right as they stand.
            row = int(np.nanargmax(np.where(self.kept, np.abs(numbers), np.nan)))
            as_written = sizes.max() / 10.0**values.unit.power
            if values.unit.power and as_written <= high and self.text(values, row)[-1:].isdigit():
                into = self.findings.errors if sizes.max() < low else self.findings.warnings
                into.append(
                    f"{body.place}, {body.column_name(values.index)}: its unit is {values.unit.symbol}, so its largest "
                    f"value, {self.text(values, row)}, is {shown(column, numbers[row])}. If these are decimals, remove "
                    f"the unit; if not, write {values.unit.symbol} in the cells."
                )
                return
        self.report(
            self.findings.warnings,
            values,
            ((numbers < low) | (numbers > high)) & ~wrong,
            lambda row: (
                f"{shown(column, numbers[row])} is outside the usual {shown(column, low)} to {shown(column, high)}."
            ),
            most=1,
        )

    def check_unique(self, frame: pd.DataFrame, keys: Sequence[Values]) -> None:
        given = ~np.any([values.absent[self.kept] for values in keys], axis=0)
        names = [values.column.name for values in keys]
        repeated = frame.duplicated(names).to_numpy() & given
        if not repeated.any():
            return
        groups = frame.groupby(names, dropna=False).ngroup().to_numpy()
        positions = np.flatnonzero(self.kept)
        cells = np.zeros(len(self.kept), bool)
        cells[positions[repeated]] = True

        def say(row: int) -> str:
            first = frame.index[(groups == groups[np.searchsorted(positions, row)]).argmax()]
            key = ", ".join(f"{values.column.name} {quoted(self.text(values, row))}" for values in keys)
            return f"{key} is a duplicate of row {first}."

        self.report(self.findings.errors, keys[0], cells, say)
