"""Derivatives along the path of a roll, and what is left of them after a year."""

from dataclasses import replace

import numpy as np

from alm.assets.derivative_prices import along_paths, price_on
from alm.assets.derivatives import YEARLY, Derivatives, Underlyings
from esg.sampling import Floats
from esg.table import ScenarioTable


def first_year(lines: Derivatives, path: ScenarioTable) -> Floats:
    """What the loop reads of them in years 0 and 1. On one path, an option has no time value."""
    if not len(lines):
        return np.empty((0, 0, 0))
    return along_paths(lines, price_on(lines, path), path)[0][..., :2]


def rolled_derivatives(lines: Derivatives, path: ScenarioTable) -> Derivatives:
    """An equity option is restated on the new level of the index. No line keeps a market value that was given."""
    if not len(lines := lines.take(lines.maturity > 1)):
        return lines
    level = np.where(lines.on_equity(), lines.index_level * Underlyings(path, lines).price_index[0, 1], 1.0)
    # An expiry between two year-ends is shared between them, so part of one due within the year has been settled.
    unsettled = np.where(np.isin(lines.kind, YEARLY), 1.0, np.minimum(lines.maturity - 1, 1.0))
    return replace(
        lines,
        notional=lines.notional * level * unsettled,
        strike=lines.strike / level,
        maturity=lines.maturity - 1,
        book_value=lines.book_value * (1 - 1 / lines.maturity),
        market_value=np.nan,
        index_level=1.0,
    )
