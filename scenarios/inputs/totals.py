"""Total rows: found, checked against the sums, and left out."""

from collections.abc import Mapping

import numpy as np
import pyarrow as pa

from scenarios.findings import Findings
from scenarios.inputs.cells import Cells
from scenarios.inputs.numbers import matches

_TOTAL = r"(?i)^(?:sous[- ]?|sub[- ]?|grand )?(?:totale?|totals|totaux|somme|sum|ensemble)"
_LABEL, _BARE_LABEL = _TOTAL + r"(?:$|[ :_(-])", _TOTAL + r"(?: g[ée]n[ée]ral)? ?:?$"
_LABEL_COLUMNS = 3
_MOST_TOTALS = 1000


def total_rows(
    body: Cells, amounts: Mapping[int, np.ndarray], incomplete: np.ndarray, findings: Findings
) -> np.ndarray:
    """Which rows are totals. `amounts` has the columns that add up, and `incomplete` the rows that lack a value."""
    count = len(body.rows)
    texts = [column for column in body.columns if pa.types.is_string(column.type)]
    labelled, bare = np.zeros(count, bool), np.zeros(count, bool)
    for position, column in enumerate(texts):
        start = 0 if position < _LABEL_COLUMNS else max(count - 1, 0)
        if position >= _LABEL_COLUMNS and not amounts:
            break
        if (found := matches(column[start:], _LABEL)).any():
            labelled[start:] |= found
            bare[start:] |= matches(column[start:], _BARE_LABEL)
    totals = np.zeros(count, bool)
    candidates = np.flatnonzero(labelled & (bare | incomplete))[-_MOST_TOTALS:].tolist()
    candidates = sorted({*candidates, *np.flatnonzero(labelled)[-_MOST_TOTALS:].tolist()})
    plain = ~(labelled & (bare | incomplete))
    previous = 0
    for row in candidates:
        others = plain & ~totals
        others[row] = False
        section = np.zeros(count, bool)
        section[previous:row] = others[previous:row]
        stated = {index: values for index, values in amounts.items() if not np.isnan(values[row])}
        adds_up = any(all(_adds_up(values, row, rows) for values in stated.values()) for rows in (others, section))
        # Total is also an issuer of bonds: a full row in the midst of others, which sums nothing, is data.
        if incomplete[row] or (stated and adds_up) or (bare[row] and row == count - 1):
            totals[row], previous = True, row + 1
            if adds_up:
                findings.understood.append(f"{body.place}, row {body.rows[row]}: a total, checked and left out.")
            findings.errors += [
                f"{body.place}, row {body.rows[row]}, {body.column_name(index)}: the total is {values[row]:,.12g}, and "
                f"the rows add up to {np.nansum(values[others]):,.12g}. Is a row missing? Correct or remove the total."
                for index, values in stated.items()
                if not adds_up and not _adds_up(values, row, others)
            ]
        elif bare[row]:
            findings.warnings.append(f"{body.place}, row {body.rows[row]}: it says total, sums nothing, and is kept.")
    if count > 1 and amounts and not totals.any():
        totals[-1] = _is_unlabelled_total(body, amounts, bool(incomplete[-1]), findings)
    return totals


def _is_unlabelled_total(body: Cells, amounts: Mapping[int, np.ndarray], incomplete: bool, findings: Findings) -> bool:
    others = np.arange(len(body.rows)) < len(body.rows) - 1
    stated = [values for values in amounts.values() if abs(values[-1]) > 0]
    if not stated or not all(_adds_up(values, -1, others) for values in stated):
        return False
    where = f"{body.place}, row {body.rows[-1]}"
    if len(others) > 2 and incomplete:
        findings.warnings.append(f"{where}: it is the sum of the rows above, so it is taken as a total and left out.")
        return True
    if len(others) > 3:
        findings.warnings.append(f"{where}: it is the sum of the rows above, and is kept. Remove it if it is a total.")
    return False


def _adds_up(values: np.ndarray, row: int, rows: np.ndarray) -> bool:
    """Within what the rounding of the figures shown can explain."""
    parts = values[rows & ~np.isnan(values)]
    gap, size = abs(parts.sum() - values[row]), np.abs(parts).sum()
    if gap > 0.005 * size:
        return False
    rounding = _last_place(parts) * min(len(parts), 3 * np.sqrt(len(parts))) + _last_place(values[[row]])
    return bool(gap <= rounding / 2 + 1e-9 * size)


def _last_place(values: np.ndarray) -> float:
    return next((10.0**-places for places in range(7) if (np.round(values, places) == values).all()), 0.0)
