"""Fixed overheads, year by year."""

from dataclasses import dataclass, field, fields, replace
from functools import lru_cache

import numpy as np

from liabilities.annuities import annuities
from liabilities.columns import Floats
from liabilities.model_points import Liabilities, Stress
from liabilities.savings import euro_savings, unit_linked_savings


def overheads(liabilities: Liabilities, years: int) -> Floats:
    """What is paid at the end of each year from the first, before any price index or stress on expenses."""
    amounts = liabilities.fixed_expenses * (1 + liabilities.expense_inflation) ** np.arange(1.0, years + 1)
    if not (liabilities.fixed_expenses and liabilities.fixed_expenses_run_off):
        return amounts
    parts = tuple(id(getattr(liabilities, each.name)) for each in fields(liabilities) if each.name != "stress")
    weights = _total_weights(_Unstressed(parts, liabilities), years)
    if not weights[0]:
        raise ValueError("the overheads run off with the model points' overhead_weight, and every weight is zero.")
    return amounts * weights / weights[0]


def overhead_weights(liabilities: Liabilities, years: int) -> Floats:
    """(euros | units, year from 0, model point): what the decrements alone leave of the weights."""
    # The pattern is the expected one: overheads do not fall because policyholders leave in a shock.
    expected, points = replace(liabilities, stress=Stress()), liabilities.points
    weights, given = np.zeros((2, years, len(points))), (points.overhead_weight, points.unit_overhead_weight)
    for part, line in ((0, euro_savings), (0, annuities), (1, unit_linked_savings)):
        run_off = line(expected, years)
        stated = given[part][run_off.rows]
        opening = np.where(np.isnan(stated), run_off.reserve, stated)
        weights[part][:, run_off.rows] = replace(run_off, reserve=opening).uncredited_reserves()
    return weights


@dataclass(frozen=True)
class _Unstressed:
    """Equal for liabilities that differ in their stress alone, as those of the SCR's scenarios do."""

    parts: tuple[int, ...]
    liabilities: Liabilities = field(compare=False)
    """It keeps the parts alive, so that no other object takes their ids."""


@lru_cache(maxsize=4)
def _total_weights(expected: _Unstressed, years: int) -> Floats:
    return overhead_weights(expected.liabilities, years).sum(axis=(0, 2))
