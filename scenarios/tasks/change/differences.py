"""The keys and tables in which two closings differ. Tables are compared by content, whatever their files."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from scenarios.case.formats import FORMAT_1
from scenarios.chain.capital.curves import METHODS
from scenarios.chain.memory import fingerprint
from scenarios.common.source import Source, sources_in
from scenarios.tasks.change.closing import Closing, content_digest
from scenarios.tasks.change.keys import as_stated, paired_keys, value_at
from scenarios.tasks.change.steps import ASSUMPTION_COLUMNS, LABELS, MARKET, step_of

_ROUNDING = 1e-13
"""A number that went through a workbook or a text file may differ by this share, and is still the same."""


@dataclass(frozen=True)
class Change:
    key: str
    step: str | None
    old: Any
    """The key's value, or the table's totals."""
    new: Any
    is_table: bool = False
    columns: tuple[str, ...] = ()
    """The columns that differ, when both tables have as many rows."""


def differences(old: Closing, new: Closing) -> list[Change]:
    changes: list[Change] = []
    for key, before, after in paired_keys(old.case, new.case):
        if key.partition(".")[0] in LABELS:
            continue
        if _files(before) or _files(after):
            changes += _table_change(key, old, before, new, after)
        elif not _same(as_stated(before, content_digest), as_stated(after, content_digest)):
            step = _step(key, old, new, after)
            if key.startswith(("protection", "liabilities")) and any(sources_in(before or after)):
                step = "liabilities"  # a whole product has come or gone
            changes.append(Change(key, step, as_stated(before), as_stated(after)))
    return changes


def _step(key: str, old: Closing, new: Closing, value: Any = None) -> str | None:
    """Return the key's own step, unless these two cases give its change another cause."""
    step, has_table = step_of(key), [closing.unshocked.table is not None for closing in (old, new)]
    if any(has_table):
        is_market = step in MARKET and key.startswith(("market.", "curve.", "esg."))
        if is_market or (not all(has_table) and key.startswith(("esg.", "simulation."))):
            return "scenarios"
    if key == "curve.method" and value in METHODS.values():
        return "regime"
    if key in FORMAT_1 and old.case.format_version != new.case.format_version:
        takes_old_default = value == FORMAT_1[key].value
        return "format" if takes_old_default == (new.case.format_version == 1) else step
    return step


def _files(value: Any) -> list[Source]:
    """Return the file of a table, or its several files. Any other value has none."""
    return [item for item in (value if isinstance(value, tuple) else [value]) if isinstance(item, Source)]


def _same(before: Any, after: Any) -> bool:
    if isinstance(before, Mapping) and isinstance(after, Mapping):
        return before.keys() == after.keys() and all(_same(before[name], after[name]) for name in before)
    if isinstance(before, list) and isinstance(after, list):
        return len(before) == len(after) and all(map(_same, before, after))
    if isinstance(before, float) and isinstance(after, float):
        return abs(before - after) <= _ROUNDING * abs(before)
    return bool(before == after)


def _table_change(key: str, old: Closing, before: Any, new: Closing, after: Any) -> Iterator[Change]:
    """One side may have no table, or a name or a single line in its place."""
    sides = ((old, before), (new, after))
    are_files = bool(_files(before) and _files(after))
    is_one_file = are_files and [*map(content_digest, _files(before))] == [*map(content_digest, _files(after))]
    # At another date, the same file may give other ages, maturities or quotes.
    if is_one_file and old.case.valuation_date == new.case.valuation_date:
        return
    if key in ("assets.equity", "assets.property") and not are_files:  # one line may be keys or a table
        held = (value_at(closing.unshocked.book, key) for closing, _ in sides)
        if len(set(map(fingerprint, held))) == 1:
            return
    if key == "market.scenarios":
        if not is_one_file and fingerprint(old.unshocked.table) != fingerprint(new.unshocked.table):
            yield Change(key, "scenarios", _size_of_scenarios(old), _size_of_scenarios(new), is_table=True)
        return
    first, last = (closing.table(*_files(value)) if _files(value) else None for closing, value in sides)
    columns: tuple[str, ...] = ()
    if first is None or last is None:
        if is_one_file:
            return
    elif len(first) == len(last) and not (columns := differing_columns(first, last)):
        return
    step = _step(key, old, new)
    if key == "market.curve" and are_files:
        yield Change(key, step, _spot_rates(old), _spot_rates(new), is_table=True, columns=columns)
        return
    if key == "liabilities.model_points" and columns and set(columns) <= ASSUMPTION_COLUMNS:
        step = "assumptions"
    totals = (
        as_stated(value) if rows is None else _totals(rows, columns) for rows, value in ((first, before), (last, after))
    )
    yield Change(key, step, next(totals), next(totals), is_table=True, columns=columns)


def differing_columns(first: pd.DataFrame, last: pd.DataFrame) -> tuple[str, ...]:
    """Compare two tables of as many rows. A column that is left out is the same as an empty one."""

    def is_same(name: str) -> bool:
        if name not in first or name not in last:
            given = (first if name in first else last)[name]
            return bool((given.isna() | (given == "")).all())
        before, after = first[name], last[name]
        if pd.api.types.is_numeric_dtype(before) and pd.api.types.is_numeric_dtype(after):
            return np.allclose(before.to_numpy(float), after.to_numpy(float), _ROUNDING, 0.0, equal_nan=True)
        return before.fillna("").astype(str).tolist() == after.fillna("").astype(str).tolist()

    return tuple(name for name in dict.fromkeys([*first, *last]) if not is_same(name))


def _totals(table: pd.DataFrame, changed: tuple[str, ...]) -> dict[str, float]:
    """Return the number of rows, the sum of each amount, and the plain mean of the other numbers that changed."""
    numbers, amounts = table.select_dtypes("number").dropna(axis="columns", how="all"), table.attrs.get("amounts", ())
    sums = {name: float(numbers[name].sum()) for name in numbers if name in amounts}
    shown = [name for name in numbers if name not in sums and (name in changed or not (changed or sums))]
    return {"rows": len(table)} | sums | {f"mean_{name}": float(numbers[name].mean()) for name in shown}


def _size_of_scenarios(closing: Closing) -> dict[str, float] | None:
    if (table := closing.unshocked.table) is None:
        return None
    return {"paths": table.path_count(), "horizon": table.horizon()} | _spot_rates(closing)


def _spot_rates(closing: Closing) -> dict[str, float]:
    """A curve has no total, and these stand for one whatever kind of quotes it is built from."""
    return {f"spot_rate_{years}y": float(closing.unshocked.curve().spot(years)) for years in (1, 10, 30)}
