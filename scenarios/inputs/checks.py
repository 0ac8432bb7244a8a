"""What is said about the values of a column: blanks, impossible and unusual values, duplicates."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from scenarios.case.source import Source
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
    source: Source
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
            zero = " Write 0 if it means zero." * (text == "-" and column.kind in MEASURES and not column.blanks)
            return f"the cell {f'holds {quoted(text)}' if text else 'is blank'}, and {outcome}.{zero}"

        self.report(into, values, blank, say)

    def _check_numbers(self, values: Values, numbers: np.ndarray) -> None:
        column = values.column
        wrong = out_of_bounds(column, numbers)
        self.report(
            self.findings.errors,
            values,
            wrong,
            lambda row: explain_bounds(values, self.text(values, row), numbers[row]),
        )
        if self._may_be_decimals(values, numbers) or column.usual is None:
            return
        low, high = column.usual
        usual = f"is outside the usual {shown(column, low)} to {shown(column, high)}."
        unusual = ((numbers < low) | (numbers > high)) & (numbers != 0) & ~wrong
        self.report(self.findings.warnings, values, unusual, lambda row: f"{shown(column, numbers[row])} {usual}", 1)

    def _may_be_decimals(self, values: Values, numbers: np.ndarray) -> bool:
        """Refuse a column headed (%) whose figures would all be usual rates as they stand, such as 0.025."""
        column, unit, body = values.column, values.unit, self.layout.body
        if column.kind is not Kind.RATE or unit is None or not unit.power or column.name in self.source.units:
            return False
        low, high = column.usual or (column.low or 0.0, min(column.high or 0.0, 1.0))
        written = np.where(self.kept & ~values.absent, numbers, 0.0) / 10.0**unit.power / (1 + 1e-9)
        if not written.any() or written.max() > high or written.min() < min(low, -0.02):
            return False
        row = int(np.abs(written).argmax())
        if not (text := self.text(values, row))[-1:].isdigit():
            return False
        key = column.name if column.name.isascii() and column.name.isidentifier() else quoted(column.name)
        self.findings.errors.append(
            f"{body.place}, {body.column_name(values.index)}: in {unit.symbol}, its largest value, {text}, would "
            f"be only {shown(column, numbers[row])}. Say which is meant: give this file "
            f'units = {{ {key} = "decimal" }} or "{unit.symbol}" in the case.'
        )
        return True

    def check_unique(self, frame: pd.DataFrame, keys: Sequence[Values], *, needed: bool = True) -> None:
        """Where it is not `needed`, a repeat is only a warning: one security may be held in several lots."""
        # Rows with a blank in one key can still clash on the others, unless that blank is itself an error.
        unknown = [values.absent for values in keys if not values.column.blanks] or [keys[0].absent]
        given = ~np.any(unknown, axis=0)[self.kept]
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

        if needed:
            self.report(self.findings.errors, keys[0], cells, say)
        else:
            self.report(self.findings.warnings, keys[0], cells, lambda row: f"{say(row)} Both are kept.", 1)
