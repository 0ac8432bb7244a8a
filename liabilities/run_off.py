"""What is known in advance of each model point, year by year: decrements, guarantees, premiums and expenses."""

from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from liabilities.columns import Floats
from liabilities.model_points import Liabilities


@dataclass(frozen=True, eq=False)
class RunOff:
    """One line of business. Arrays are by (year − 1, model point), or by model point alone.

    Every product reduces to a reserve that is credited, then paid out in known shares. Amounts are for the
    policies in force at the start; the projection scales them by those that remain.
    """

    rows: Any
    """Where these model points stand in the book's table."""
    reserve: Floats
    paid_at_once: Floats
    """What a mass lapse takes at year 0. `reserve` is net of it."""
    loading: Floats
    death: Floats
    surrender: Floats
    """The share of policies that leave whole; 1 at the term."""
    withdrawal: Floats
    """The share of the remaining reserve that is paid while the policy goes on."""
    premium: Floats
    policy_expense: Floats
    guaranteed_rate: Floats | float = 0.0
    floor: Floats | float = 0.0
    """The least rate that may be credited, net of the loading. For units, it is 1 while the death floor holds."""
    strain: Floats | float = 0.0
    """The share by which the reserve must rise because lives outlast the table."""
    lapse_sensitivity: Floats | float = 0.0
    levy_rate: float = 0.0
    penalty: Floats | float = 0.0
    """The share of what is surrendered that the insurer keeps."""
    death_floor: Floats | float = 0.0

    def reordered(self, order: Any) -> "RunOff":
        arrays = {item.name: getattr(self, item.name) for item in fields(self)}
        return replace(self, **{name: array[..., order] for name, array in arrays.items() if np.ndim(array)})

    def uncredited_reserves(self) -> Floats:
        """What the decrements alone leave of the reserve at the start of each year."""
        staying = (1 - self.death) * (1 - self.surrender) * (1 - self.withdrawal)
        return np.cumprod(np.vstack([self.reserve, staying[:-1]]), axis=0)


def stressed_death_rates(rates: Floats, liabilities: Liabilities, rows: Any) -> Floats:
    """A rate of 1 marks the table's end, which no stress moves."""
    stress = liabilities.stress
    stressed = rates * per_point(stress.mortality, liabilities, rows)
    stressed[0] += per_point(stress.catastrophe, liabilities, rows)
    return np.where(rates < 1, np.clip(stressed, 0.0, 1.0), 1.0)


def policy_expenses(liabilities: Liabilities, rows: Any, years: int) -> Floats:
    """Expenses per policy are in today's money, and paid at the end of each year."""
    points = liabilities.points
    growth = (1 + liabilities.expense_inflation) ** np.arange(1, years + 1)[:, None]
    return growth * (points.count * points.expense_per_policy)[rows]


def per_point(values: Any, liabilities: Liabilities, rows: Any) -> Floats:
    return np.broadcast_to(np.asarray(values, dtype=float), len(liabilities.points))[rows]
