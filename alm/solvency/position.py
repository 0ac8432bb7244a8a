"""An insurer's position on one curve: its assets, its liabilities, and its loss in each scenario."""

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
    """A group of policies that run off together and belong to one line of business."""

    name: str
    business: Business
    provision: float
    """The provision in the statutory accounts."""
    values: Mapping[str, float]
    """The present value of each of `FLOWS`, all positive."""
    flows: Mapping[str, Floats]
    """The yearly amounts of each of `FLOWS`, from the first year.

    They are certainty equivalents, E[D × x] / P(0, t), where D is the deflator and x the flow.
    """
    in_force: Floats
    """The reserves, or the number of policies, at the start of each year."""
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
    """The fall in own funds in one scenario.

    It has one value per path, or a single value when nothing is simulated. The `gross` loss holds future
    discretionary benefits at their value before the shock (DR 83(1)), and the `net` loss lets them change.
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
    """The deviations of each path's best estimate and discretionary benefits from their means."""

    best_estimate: Floats
    discretionary: Floats
    replicate: Integers | None = None

    def groups(self, most: int = 20) -> Integers:
        """Assign each path to one of at most `most` independent groups. A Sobol replicate is never split."""
        if self.replicate is None:
            return np.arange(len(self.best_estimate)) % most
        return np.unique(self.replicate, return_inverse=True)[1] % most


@dataclass(frozen=True, eq=False)
class Position:
    holdings: tuple[Holding, ...]
    cash: float
    lines: tuple[Line, ...]
    basic_curve: Curve
    """The risk-free curve without the volatility adjustment, which discounts the risk margin."""
    losses: Mapping[str, Loss] = field(default_factory=dict)
    """The loss for each risk of the SCR tree. A risk with no exposure is absent."""
    surplus_funds: float = 0.0
    """The surplus funds, which are already deducted from the lines' discretionary benefits."""
    tax_rate: float = 0.0
    sampling: Sampling | None = None
    tax_losses: float = 0.0
    offset_share: float = 1.0
    """The share of a profit that the tax losses carried forward may offset."""
    derivatives: tuple[Holding, ...] = ()
    """They are apart from `holdings`, since they bear default risk, and no spread or concentration risk."""

    def best_estimate(self, *businesses: Business) -> float:
        """Return the best estimate of the given lines of business, or of all lines if none is given."""
        return sum(line.best_estimate for line in self.lines if not businesses or line.business in businesses)

    def discretionary_benefits(self) -> float:
        return sum(line.values["discretionary"] for line in self.lines)
