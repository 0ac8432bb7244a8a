"""The inputs and the results of an estimation."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from esg.real_world.parameters import prefixed
from esg.sampling import Floats

LEAST_SQUARES, TWO_STAGE, LIKELIHOOD = "least-squares", "two-stage", "likelihood"


@dataclass(frozen=True, eq=False)
class History:
    """Series on the same evenly spaced dates, with no gap.

    `short_rate`, `long_rate` and `dividend_yield` are yearly rates on the date. `inflation` and `property_growth`
    are log growth over the period that ends on the date, per year. `expected_inflation` is in the same unit, for
    the time ahead. `equity_return` is the log return over the period.
    """

    series: Mapping[str, Floats]
    step: float = 1.0
    """The number of years between two dates."""

    def __len__(self) -> int:
        return len(next(iter(self.series.values())))

    def real(self, rate: str, inflation: str = "inflation") -> Floats:
        """Return the continuous real rate by Fisher's relation: ln(1 + nominal rate) − inflation."""
        return np.log1p(self.series[rate]) - self.series[inflation]


class Coefficient(NamedTuple):
    name: str
    value: float
    standard_error: float
    p_value: float
    """The p-value of Student's test that the coefficient is zero."""


@dataclass(frozen=True, eq=False)
class Equation:
    """One estimated equation. Its arrays end on the history's last date, and may start after its first."""

    name: str
    observed: Floats
    fitted: Floats
    residuals: Floats
    """The residuals, which are independent, normal and of constant variance if the model is right."""
    regressors: Floats | None = None
    coefficients: tuple[Coefficient, ...] = ()
    adjusted_r2: float | None = None
    fisher_p_value: float | None = None


@dataclass(frozen=True, eq=False)
class Fit:
    """The estimates, by dotted name. A value with no standard error was observed or set by convention."""

    estimates: Mapping[str, float]
    standard_errors: Mapping[str, float] = field(default_factory=dict)
    equations: tuple[Equation, ...] = ()
    log_likelihood: float | None = None
    warnings: tuple[str, ...] = ()

    def under(self, part: str) -> "Fit":
        """Return this fit as a part of a larger model, with `part` as a prefix to its parameters' names."""
        return replace(
            self, estimates=prefixed(part, self.estimates), standard_errors=prefixed(part, self.standard_errors)
        )

    def __or__(self, other: "Fit") -> "Fit":
        return Fit(
            {**self.estimates, **other.estimates},
            {**self.standard_errors, **other.standard_errors},
            self.equations + other.equations,
            None if other.equations else self.log_likelihood,  # correlated log likelihoods do not add up
            self.warnings + other.warnings,
        )

    def residuals(self) -> dict[str, Floats]:
        """Each equation's residuals, on the dates that they share."""
        shared = min(len(equation.residuals) for equation in self.equations)
        return {equation.name: equation.residuals[-shared:] for equation in self.equations}
