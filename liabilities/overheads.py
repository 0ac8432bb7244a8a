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
    # The pattern is the expected one: overheads do not fall because policyholders leave in a shock.
    parts = tuple(id(getattr(liabilities, each.name)) for each in fields(liabilities) if each.name != "stress")
    reserves = _expected_reserves(_Unstressed(parts, replace(liabilities, stress=Stress())), years)
    return amounts * reserves / reserves[0]


@dataclass(frozen=True)
class _Unstressed:
    """Equal for liabilities that differ in their stress alone, as those of the SCR's scenarios do."""

    parts: tuple[int, ...]
    liabilities: Liabilities = field(compare=False)
    """It keeps the parts alive, so that no other object takes their ids."""


@lru_cache(maxsize=4)
def _expected_reserves(expected: _Unstressed, years: int) -> Floats:
    lines = (euro_savings, annuities, unit_linked_savings)
    return np.sum([line(expected.liabilities, years).uncredited_reserves().sum(axis=1) for line in lines], axis=0)
