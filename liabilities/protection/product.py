"""What every protection product has, and what its projection gives."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field

from liabilities.protection.assumptions import Expenses, Floats, Stress

UNSTRESSED = Stress()


@dataclass(frozen=True, eq=False)
class Flows:
    """Expected flows by model point and year. Premiums come at the year's start, and the rest at its end."""

    premiums: Floats
    benefits: Floats
    expenses: Floats
    in_force: Floats
    """The policies in force at each year's start."""
    discretionary: Floats | None = None
    """The part of `benefits` that comes from future profit sharing."""
    paid_at_once: Floats | float = 0.0
    """By model point, the surrenders of a mass lapse."""
    surrender_values: Floats | float = 0.0
    sums_insured: Floats | None = None
    """By model point, the value of what a death or a disability would cost today."""

    def best_estimates(self, prices: Floats) -> Floats:
        """By model point, on the prices P(0, 0), P(0, 1) and so on."""
        years = self.benefits.shape[1]
        outgo = (self.benefits + self.expenses) @ prices[1 : years + 1]
        return outgo - self.premiums @ prices[:years] + self.paid_at_once


@dataclass(frozen=True, eq=False, kw_only=True)
class Product(ABC):
    """Amounts by model point are the point's totals, whatever its count."""

    provision: float = 0.0
    """The provision in the statutory accounts."""
    expenses: Expenses = field(default_factory=Expenses)

    @abstractmethod
    def project(self, prices: Floats, stress: Stress = UNSTRESSED) -> Flows:
        """`prices` are P(0, 0), P(0, 1) and so on, to the end of the projection at least."""
