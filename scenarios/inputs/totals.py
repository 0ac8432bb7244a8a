"""Total rows: found, checked against the sums, and left out."""

from collections.abc import Collection

import numpy as np
import pyarrow as pa

from scenarios.findings import Findings
from scenarios.inputs.cells import Cells
from scenarios.inputs.numbers import matches
from scenarios.inputs.values import Values, adds

_TOTAL = r"(?:sous[- ]?|sub[- ]?|grand )?(?:totale?|totals|totaux|somme|sum|ensemble)"
_MEAN = r"(?:moyennes?|(?:weighted )?average|mean)(?: pond[ée]r[ée]es?)? ?:?$"
_LABEL = rf"(?i)^(?:{_TOTAL}(?:$|[ :_(/-])|{_MEAN})"
_LABEL_AT_END = r"(?i) total$"  # as Excel's subtotals are in English
_BARE_LABEL = rf"(?i)^{_TOTAL}(?: g[ée]n[ée]ral)? ?:?$"
_NAME = r"(?i)^total[ _-](?:[ée]nergies|s\.?[ae]\b|capital|return)"
_LABEL_COLUMNS = 50
_MOST_TOTALS = 1000
"""More full rows than this with such a label bear a product's name."""
_MEAN_ROWS = 3
"""A row of means is sought among this many at the end."""


class _Sums:
    """A column's sums over runs of rows, each in constant time."""

    def __init__(self, values: Values, rows: np.ndarray) -> None:
        self.values = values
        self.parts = np.where(rows & ~values.absent, values.array, 0.0)
        self.running = np.concatenate([[0.0], self.parts.cumsum()])
        self.step = _last_place(self.parts[:1000])

    def agrees(self, row: int, total: np.ndarray | float, count: np.ndarray | int) -> np.ndarray:
        """Within what the rounding of the figures shown can explain."""
        stated = self.values.array[[row]]
        rounding = self.step * np.minimum(count, 3 * np.sqrt(count)) + _last_place(stated)
        return np.abs(total - stated) <= np.minimum(0.005 * np.abs(total), rounding / 2 + 1e-9 * np.abs(total))


def total_rows(body: Cells, read: Collection[Values], findings: Findings) -> np.ndarray:
    """Which rows are totals. One that does not add up is an error, since rows may have been lost."""
    count = len(body.rows)
    amounts = [values for values in read if adds(values.column)]
    incomplete = np.zeros(count, bool)
    for values in read:
        if not values.column.blanks:
            incomplete |= values.absent
    labelled, bare, means = _labels(body)
    if (labelled & ~incomplete).sum() > _MOST_TOTALS:
        labelled[:-1] &= incomplete[:-1]
    totals = np.zeros(count, bool)
    if labelled.any():
        totals = _labelled_totals(body, amounts, labelled, bare, means, incomplete, findings)
    if count > 2 and amounts and not totals.any():
        totals[-1] = _is_unlabelled_total(body, amounts, count - 1, bool(incomplete[-1]), findings)
        totals[0] = not totals[-1] and _is_unlabelled_total(body, amounts, 0, bool(incomplete[0]), findings)
    return totals


def _labelled_totals(
    body: Cells,
    amounts: list[Values],
    labelled: np.ndarray,
    bare: np.ndarray,
    means: np.ndarray,
    incomplete: np.ndarray,
    findings: Findings,
) -> np.ndarray:
    """A total sums the rows since the top or an earlier total, or those down to a later one or the end."""
    candidates = np.flatnonzero(labelled)
    sums = [_Sums(values, ~labelled) for values in amounts]
    counts = np.concatenate([[0], (~labelled).cumsum()])
    totals, kept = np.zeros(len(labelled), bool), list[int]()
    for position, row in enumerate(candidates.tolist()):
        stated = [column for column in sums if not column.values.absent[row]]
        near = candidates[max(position - _MOST_TOTALS, 0) : position + _MOST_TOTALS]
        starts = np.concatenate([[0, 0], near[near < row], np.full((near > row).sum() + 1, row)]).astype(int)
        ends = np.concatenate(
            [[len(labelled)], np.full((near < row).sum() + 1, row), near[near > row], [len(labelled)]]
        )
        # Total is also an issuer of bonds, and such a line counts in the totals below it.
        held = ((starts[:, None] <= kept) & (ends[:, None] > kept)).astype(float)
        sizes = counts[ends] - counts[starts] + held.sum(axis=1)
        runs = [c.running[ends] - c.running[starts] + held @ np.nan_to_num(c.values.array[kept]) for c in stated]
        agreed = [column.agrees(row, run, sizes) for column, run in zip(stated, runs, strict=True)]
        adds_up = bool(np.all(agreed, axis=0).any())
        if means[row]:
            is_mean = all(c.agrees(row, run[0] / max(sizes[0], 1), 1)[0] for c, run in zip(stated, runs, strict=True))
            if incomplete[row] or (stated and (adds_up or is_mean)):
                totals[row] = True
                findings.understood.append(f"{body.place}, row {body.rows[row]}: a mean, left out.")
            continue
        is_last = row == len(labelled) - 1 and (bare[row] or (stated and not kept))
        is_largest = is_last and all(column.values.array[row] >= column.parts.max() for column in stated)
        if not (incomplete[row] or is_largest or (adds_up and any(column.values.array[row] for column in stated))):
            kept.append(row)
            continue
        totals[row], where = True, f"{body.place}, row {body.rows[row]}"
        if adds_up:
            findings.understood.append(f"{where}: a total, {'checked and ' * bool(stated)}left out.")
            continue
        # It is compared with the run of rows that comes closest.
        best = np.argmin(sum(np.abs(run - c.values.array[row]) for c, run in zip(stated, runs, strict=True)))
        findings.errors += [
            f"{where}, {body.column_name(column.values.index)}: the total is {column.values.array[row]:,.12g}, and "
            f"the rows add up to {run[best]:,.12g}. Is a row missing? Correct or remove the total."
            for column, run, agrees in zip(stated, runs, agreed, strict=True)
            if not agrees[best] and not any(cells[~labelled].any() for cells in column.values.faults.values())
        ]
    if kept:
        more = f" Likewise on {len(kept) - 1:,} more." * (len(kept) > 1)
        findings.warnings.append(
            f"{body.place}, row {body.rows[kept[0]]}: it says total, sums nothing, and is kept as a row.{more}"
        )
    return totals


def _labels(body: Cells) -> np.ndarray:
    """Three masks: the rows labelled as a total or a mean, those that say Total and no more, and the means."""
    labelled, bare, means = masks = np.zeros((3, len(body.rows)), bool)
    for column in filter(_has_words, body.columns[:_LABEL_COLUMNS]):
        if (found := matches(column, f"{_LABEL}|{_LABEL_AT_END}")).any():
            is_mean = matches(column, f"(?i)^{_MEAN}")
            found = found & ~is_mean & ~matches(column, _NAME)
            bare |= matches(column, _BARE_LABEL)
            if is_mean.sum() == 1 and is_mean[-_MEAN_ROWS:].any():  # or it is a class, beside Petite and Grande
                means |= is_mean
            labelled |= found | means
    return masks


def _has_words(column: pa.Array) -> bool:
    """Every label has a letter from M on, and no number has. Looking at the bytes is far quicker than a pattern."""
    if not pa.types.is_string(column.type) or column.null_count == len(column):
        return False
    _, offsets, data = column.buffers()
    start, end = np.frombuffer(offsets, np.int32)[[column.offset, column.offset + len(column)]]
    letters = np.frombuffer(data, np.int8)[start:end]  # signed, so that accents and currencies count for nothing
    return bool(letters.max(initial=0) >= ord("M") and (letters | 0x20).max() >= ord("m"))


def _is_unlabelled_total(body: Cells, amounts: list[Values], row: int, incomplete: bool, findings: Findings) -> bool:
    stated = [values for values in amounts if abs(values.array[row]) > 0]
    others = np.arange(len(body.rows)) != row
    # The quick test spares a large file the running sums.
    if not stated or not np.isclose(np.nansum(stated[0].array), 2 * stated[0].array[row], rtol=0.01):
        return False
    if not all((sums := _Sums(values, others)).agrees(row, sums.running[-1], others.sum())[0] for values in stated):
        return False
    where = f"{body.place}, row {body.rows[row]}"
    if incomplete or any(column.null_count == 1 and not column[row].is_valid for column in body.columns[:1]):
        findings.warnings.append(f"{where}: it is the sum of the other rows, so it is taken as a total and left out.")
        return True
    if len(others) > 3 or len(stated) > 1:
        findings.warnings.append(f"{where}: it is the sum of the other rows, and is kept. Remove it if it is a total.")
    return False


def _last_place(values: np.ndarray) -> float:
    return next((10.0**-places for places in range(7) if (np.round(values, places) == values).all()), 0.0)
