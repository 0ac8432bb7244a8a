"""An insurer's position on one curve: what it holds, what it owes, and what each scenario costs it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from alm.solvency.investments import Holding
from alm.solvency.tree import Charge
from esg.curves import Curve
from esg.sampling import Floats, Integers

Business = Literal["with_profit", "unit_linked", "other_life", "health", "health_annuities", "health_non_slt"]
LIFE: tuple[Business, ...] = ("with_profit", "unit_linked", "other_life")
HEALTH_SLT: tuple[Business, ...] = ("health", "health_annuities")
FLOWS = ("guaranteed", "discretionary", "expenses", "premiums")


@dataclass(frozen=True, eq=False)
class Line:
    """Policies that run off together and fall in one line of business."""

    name: str
    business: Business
    provision: float
    """In the statutory accounts."""
    values: Mapping[str, float]
    """The present value of each of `FLOWS`, all positive."""
    flows: Mapping[str, Floats]
    """Each of `FLOWS`, from the first year: the certain amounts that have its value, E[D × x] / P(0, t)."""
    in_force: Floats
    """Reserves or policies at each year's start."""
    capital_at_risk: float = 0.0
    surrender_value: float = 0.0
    margins: Floats | None = None
    """The insurer's margin before tax in each year, where it is known."""

    @property
    def best_estimate(self) -> float:
        values = self.values
        return values["guaranteed"] + values["discretionary"] + values["expenses"] - values["premiums"]


@dataclass(frozen=True, eq=False)
class Loss:
    """The fall in own funds in one scenario, by path; a single number when nothing is simulated.

    `gross` holds discretionary benefits at their value before the shock (DR 83(1)), and `net` lets them move.
    """

    gross: Floats | float
    net: Floats | float
    by_line: Mapping[str, float] = field(default_factory=dict)
    """The rise in each line's best estimate."""
    derivative_gains: Floats | float = 0.0
    """The rise in each derivative's value, which `gross` and `net` already count."""

    def mean(self) -> Charge:
        return Charge(float(np.mean(self.gross)), float(np.mean(self.net)))

    def __add__(self, other: "Loss") -> "Loss":
        lines = {name: self.by_line.get(name, 0.0) + rise for name, rise in other.by_line.items()}
        gains = self.derivative_gains + other.derivative_gains
        return Loss(self.gross + other.gross, self.net + other.net, {**self.by_line, **lines}, gains)


NO_LOSS = Loss(0.0, 0.0)


@dataclass(frozen=True, eq=False)
class Sampling:
    """How each path's best estimate and discretionary benefits differ from their means."""

    best_estimate: Floats
    discretionary: Floats
    replicate: Integers | None = None

    def groups(self, most: int = 20) -> Integers:
        """Independent groups of paths."""
        if self.replicate is None:
            return np.arange(len(self.best_estimate)) % most
        return np.unique(self.replicate, return_inverse=True)[1] % most


@dataclass(frozen=True, eq=False)
class Position:
    holdings: tuple[Holding, ...]
    cash: float
    lines: tuple[Line, ...]
    basic_curve: Curve
    """With no volatility adjustment: it discounts the risk margin."""
    losses: Mapping[str, Loss] = field(default_factory=dict)
    """By risk of the tree. A risk to which nothing is exposed is absent."""
    surplus_funds: float = 0.0
    """Already taken out of the lines' discretionary benefits."""
    tax_rate: float = 0.0
    sampling: Sampling | None = None
    tax_losses: float = 0.0
    offset_share: float = 1.0
    """The share of a profit that those losses may offset."""
    derivatives: tuple[Holding, ...] = ()
    """They are apart from `holdings`, since they bear default risk, and no spread or concentration risk."""

    def best_estimate(self, *businesses: Business) -> float:
        """Of these lines of business, or of all."""
        return sum(line.best_estimate for line in self.lines if not businesses or line.business in businesses)

    def discretionary_benefits(self) -> float:
        return sum(line.values["discretionary"] for line in self.lines)
