"""Fixed overheads, year by year."""

from dataclasses import replace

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
    expected = replace(liabilities, stress=Stress())
    lines = (euro_savings, annuities, unit_linked_savings)
    reserves = np.sum([line(expected, years).uncredited_reserves().sum(axis=1) for line in lines], axis=0)
    return amounts * reserves / reserves[0]
