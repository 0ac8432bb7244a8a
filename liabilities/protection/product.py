"""The base class of protection products, and the cash flows that their projection returns."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field, replace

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
    """The surrender values paid immediately in a mass lapse, by model point."""
    surrender_values: Floats | float = 0.0
    sums_insured: Floats | None = None
    """The present value of what a death or a disability today would cost, by model point."""

    def best_estimates(self, prices: Floats) -> Floats:
        """Return the best estimate of each model point, discounted with the prices P(0, 0), P(0, 1) and so on."""
        years = self.benefits.shape[1]
        outgo = (self.benefits + self.expenses) @ prices[1 : years + 1]
        return outgo - self.premiums @ prices[:years] + self.paid_at_once


@dataclass(frozen=True, eq=False, kw_only=True)
class Product(ABC):
    """A protection product. Each amount is a total for its model point, and not an amount per policy."""

    provision: float = 0.0
    """The provision in the statutory accounts."""
    expenses: Expenses = field(default_factory=Expenses)
    experience: Stress = UNSTRESSED
    """A change in the expected mortality, lapses and expenses, which holds in every scenario."""

    def flows(self, prices: Floats, stress: Stress = UNSTRESSED) -> Flows:
        """Project the flows under the product's `experience`, with `stress` on top of it."""
        changed = ("mortality", "expenses", "expected_lapses")
        both = {name: getattr(self.experience, name) * getattr(stress, name) for name in changed}
        return self.project(prices, replace(stress, **both))

    @abstractmethod
    def project(self, prices: Floats, stress: Stress = UNSTRESSED) -> Flows:
        """Project the expected flows.

        `prices` are P(0, 0), P(0, 1) and so on, at least to the end of the projection.
        """
