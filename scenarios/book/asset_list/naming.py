"""Findings that name the lines of an inventory which they concern."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from esg.findings import Finding
from scenarios.book.asset_list.labels import as_labels
from scenarios.inputs.text import quoted

_NAMED = 5


def about(lines: pd.DataFrame, concerned: Any, level: Callable[..., Finding], code: str, said: str) -> list[Finding]:
    """For each file, one finding that names the first few of the lines concerned, with their worth."""
    if not len(chosen := np.flatnonzero(concerned)):
        return []
    places, found = as_labels(lines["place"]), []
    rows, values, names, ids = (
        lines["row"].to_numpy(),
        lines["value"].to_numpy(),
        lines["name"].array,
        lines["id"].array,
    )
    for place in np.flatnonzero(np.bincount(places.codes[chosen])):
        own = chosen[places.codes[chosen] == place]
        named = ", ".join(
            f"row {rows[at]}{f' {quoted(label, 40)}' * bool(label)} for {values[at]:,.2f}"
            for at, label in ((at, names[at] or ids[at]) for at in own[:_NAMED])
        )
        start = f"{places.categories[place]}: {len(own):,} line(s), worth {values[own].sum():,.2f},"
        more = f", and {len(own) - _NAMED:,} more" * (len(own) > _NAMED)
        found.append(level(code, f"{start} {said} They are {named}{more}.", np.abs(values[own]).sum()))
    return found
