"""Total rows: found, checked against the sums, and left out."""

from collections.abc import Collection

import numpy as np
import pyarrow as pa

from scenarios.findings import Findings
from scenarios.inputs.cells import Cells
from scenarios.inputs.numbers import matches
from scenarios.inputs.values import Values, adds

_TOTAL = r"(?i)^(?:sous[- ]?|sub[- ]?|grand )?(?:totale?|totals|totaux|somme|sum|ensemble)"
_LABEL, _BARE_LABEL = _TOTAL + r"(?:$|[ :_(-])", _TOTAL + r"(?: g[ée]n[ée]ral)? ?:?$"
_LABEL_COLUMNS, _LAST_ROW_COLUMNS = 3, 50
_MOST_TOTALS = 1000


def total_rows(body: Cells, read: Collection[Values], findings: Findings) -> np.ndarray:
    """Which rows are totals. One that does not add up is an error, since rows may have been lost."""
    count = len(body.rows)
    amounts = [values for values in read if adds(values.column)]
    incomplete = np.zeros(count, bool)
    for values in read:
        if not values.column.blanks:
            incomplete |= values.absent
    labelled, bare = _labels(body)
    details = ~(labelled & (bare | incomplete))
    totals, start = np.zeros(count, bool), 0
    candidates = np.union1d(np.flatnonzero(labelled)[-1:], np.flatnonzero(~details)).astype(int)
    if len(candidates) > _MOST_TOTALS:
        candidates = candidates[incomplete[candidates] | (candidates == count - 1)][-_MOST_TOTALS:]
    for row in candidates:
        others = details & ~totals
        others[row] = False
        section = np.zeros(count, bool)
        section[start:row] = others[start:row]
        stated = [values for values in amounts if not values.absent[row]]
        adds_up = any(all(_adds_up(values, row, rows) for values in stated) for rows in (others, section))
        where = f"{body.place}, row {body.rows[row]}"
        # Total is also an issuer of bonds: a full row that sums nothing is data, unless it is the last and the largest.
        is_largest = all(values.array[row] >= np.nanmax(values.array, initial=0) for values in stated)
        if not (incomplete[row] or (stated and adds_up) or (bare[row] and row == count - 1 and is_largest)):
            if bare[row]:
                findings.warnings.append(f"{where}: it says total, sums nothing, and is kept as a row.")
            continue
        totals[row], start = True, row + 1
        if adds_up:
            findings.understood.append(f"{where}: a total, {'checked and ' * bool(stated)}left out.")
            continue
        findings.errors += [
            f"{where}, {body.column_name(values.index)}: the total is {values.array[row]:,.12g}, and the rows add "
            f"up to {np.nansum(values.array[others]):,.12g}. Is a row missing? Correct or remove the total."
            for values in stated
            if not _adds_up(values, row, others) and not any(cells[others].any() for cells in values.faults.values())
        ]
    if count > 2 and not totals.any():
        totals[-1] = _is_unlabelled_total(body, amounts, bool(incomplete[-1]), findings)
    return totals


def _labels(body: Cells) -> tuple[np.ndarray, np.ndarray]:
    """The rows with a cell that starts with Total, and those where it says no more. Wide tables are only sampled."""
    labelled, bare = np.zeros((2, len(body.rows)), bool)
    texts = [column for column in body.columns if pa.types.is_string(column.type)]
    for position, column in enumerate(texts[:_LAST_ROW_COLUMNS]):
        start = 0 if position < _LABEL_COLUMNS else max(len(column) - 1, 0)
        if start and not (column[start].as_py() or "")[:1].isalpha():
            continue
        if (found := matches(column[start:], _LABEL)).any():
            labelled[start:] |= found
            bare[start:] |= matches(column[start:], _BARE_LABEL)
    return labelled, bare


def _is_unlabelled_total(body: Cells, amounts: list[Values], incomplete: bool, findings: Findings) -> bool:
    others = np.arange(len(body.rows)) < len(body.rows) - 1
    stated = [values for values in amounts if abs(values.array[-1]) > 0]
    if not stated or not all(_adds_up(values, -1, others) for values in stated):
        return False
    where = f"{body.place}, row {body.rows[-1]}"
    if incomplete:
        findings.warnings.append(f"{where}: it is the sum of the rows above, so it is taken as a total and left out.")
    elif len(others) > 3:
        findings.warnings.append(f"{where}: it is the sum of the rows above, and is kept. Remove it if it is a total.")
    return incomplete


def _adds_up(values: Values, row: int, rows: np.ndarray) -> bool:
    """Within what the rounding of the figures shown can explain."""
    parts, total = values.array[rows & ~values.absent], values.array[[row]]
    gap, size = abs(parts.sum() - total[0]), np.abs(parts).sum()
    if gap > 0.005 * size:
        return False
    rounding = _last_place(parts) * min(len(parts), 3 * np.sqrt(len(parts))) + _last_place(total)
    return bool(gap <= rounding / 2 + 1e-9 * size)


def _last_place(values: np.ndarray) -> float:
    return next((10.0**-places for places in range(7) if (np.round(values, places) == values).all()), 0.0)
