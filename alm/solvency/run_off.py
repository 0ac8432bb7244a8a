"""Future capital requirements, and what they cost: the risk margin, and the cost of capital of the VIF.

Each sub-risk follows a driver, line by line (DR 58): SCR(t) = SCR(0) × Σ weight(line) × driver(line, t) /
driver(line, 0), a line's weight being its share of today's loss. The sub-risks are then aggregated in each year.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from alm.solvency.position import HEALTH_SLT, LIFE, Line, Position
from alm.solvency.regulation.regimes import RiskMarginRule
from alm.solvency.tree import RISKS
from esg.curves import Curve
from esg.sampling import Floats

Driver = Literal["benefits", "expenses", "best_estimate", "in_force", "margins"]
"""The quantity in proportion to which a capital charge runs off.

`benefits` and `expenses` are the present values still to pay, `in_force` is the reserves or the number of policies,
and `margins` is the present value of the positive yearly margins still to come. A line with no such margin uses
`in_force` instead.
"""

DEFAULT_DRIVERS: Mapping[str, Driver] = {
    "life_expense": "expenses",
    "life_lapse": "in_force",
    "life_catastrophe": "in_force",
    "health_expense": "expenses",
    "health_lapse": "in_force",
    "health_non_slt_lapse": "in_force",
    "health_catastrophe": "in_force",
}
"""A risk that is not listed takes the driver of its nearest listed parent, or `benefits` if there is none."""

LOST_MARGINS = ("life_lapse_up", "life_lapse_mass")
"""The risks whose loss is the future margins of the policies that lapse."""

_PARENTS = {part.name: risk.name for risk in RISKS.values() for part in risk.parts}


def ancestry(risk: str) -> list[str]:
    """Return the risk, followed by its parents up to the BSCR."""
    return [risk, *ancestry(_PARENTS[risk])] if risk in _PARENTS else [risk]


def driver_of(risk: str, chosen: Mapping[str, Driver]) -> Driver:
    found = (drivers[name] for drivers in (chosen, DEFAULT_DRIVERS) for name in ancestry(risk) if name in drivers)
    return next(found, "benefits")


def capital_cost(capital: Floats, curve: Curve, rule: RiskMarginRule) -> float:
    """Return the cost of capital, rate × Σ weight(t) × capital(t) × P(0, t + 1), summed from t = 0 (DR 37)."""
    years = np.arange(len(capital))
    weights = np.maximum(rule.decay**years, rule.least_weight)
    return float(rule.rate * (weights * capital) @ curve.discount(years + 1.0))


@dataclass(frozen=True, eq=False)
class RunOff:
    """The run-off of each capital charge of a position over the future years."""

    position: Position
    drivers: Mapping[str, Driver]

    @cached_property
    def prices(self) -> Floats:
        years = max((len(line.in_force) for line in self.position.lines), default=1)
        return self.position.basic_curve.discount(np.arange(years + 1.0))

    def by_line(self, risk: str) -> Floats:
        """Return each line's charge for this risk by (line, year), as a share of today's total charge."""
        lines, driver = self.position.lines, driver_of(risk, self.drivers)
        loss = self.position.losses.get(risk)
        weights = np.array([max(loss.by_line.get(line.name, 0.0), 0.0) if loss else 0.0 for line in lines])
        if not weights.any():
            weights = np.array([_bears(line, risk) * line.values["guaranteed"] for line in lines]).clip(0.0)
        parts = np.zeros((len(lines), len(self.prices) - 1))
        for index in np.flatnonzero(weights):
            parts[index] = weights[index] / weights.sum() * self._shape(lines[index], driver)
        return parts

    def discretionary_benefits(self) -> Floats:
        """Return the value of future discretionary benefits in each year, as a share of their value today."""
        values = np.zeros(len(self.prices) - 1)
        for line in self.position.lines:
            values += self._value_ahead(line.flows["discretionary"])
        return np.maximum(values / values[0], 0.0) if values[0] > 0 else np.zeros_like(values)

    def _shape(self, line: Line, driver: Driver) -> Floats:
        flows = line.flows
        benefits = flows["guaranteed"] + flows["discretionary"]
        if driver == "margins":
            if line.margins is None or not (line.margins > 0).any():
                return self._shape(line, "in_force")
            volume = self._value_ahead(np.maximum(line.margins, 0.0))
        elif driver == "in_force":
            volume = self._padded(line.in_force)
        elif driver == "best_estimate":
            volume = self._value_ahead(benefits + flows["expenses"] - flows["premiums"])
            if volume.min() < -1e-9 * np.abs(volume).max():
                raise ValueError(f"The best estimate of {line.name} is negative in some years, so it is no driver.")
        else:
            volume = self._value_ahead(flows["expenses"] if driver == "expenses" else benefits)
        if volume[0] <= 0:
            return np.eye(1, len(volume))[0] if driver == "benefits" else self._shape(line, "benefits")
        return np.maximum(volume / volume[0], 0.0)

    def _value_ahead(self, flows: Floats) -> Floats:
        return np.cumsum((self._padded(flows) * self.prices[1:])[::-1])[::-1] / self.prices[:-1]

    def _padded(self, yearly: Floats) -> Floats:
        return np.concatenate([yearly, np.zeros(len(self.prices) - 1 - len(yearly))])


def _bears(line: Line, risk: str) -> bool:
    family = ancestry(risk)
    if "life" in family:
        return line.business in LIFE
    if "health_slt" in family:
        return line.business in HEALTH_SLT
    if "health_non_slt" in family:
        return line.business == "health_non_slt"
    return line.business not in LIFE if "health" in family else True
