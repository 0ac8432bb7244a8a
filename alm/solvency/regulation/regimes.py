"""What differs between the rules in force and those of Directive (EU) 2025/2 and Regulation (EU) 2026/269."""

import datetime
from dataclasses import dataclass

import numpy as np

from esg.curves import REFORM_DATE
from esg.sampling import Floats


@dataclass(frozen=True)
class ByMaturity:
    """Percentages given at some maturities. They are linear between those maturities and flat outside them."""

    maturities: tuple[int, ...]
    percentages: tuple[float, ...]

    def at(self, maturities: Floats) -> Floats:
        return np.interp(maturities, self.maturities, self.percentages) / 100


@dataclass(frozen=True)
class RelativeRateShocks:
    """The rate shocks until the review (DR 166 and 167): each basic spot rate moves by a share of itself."""

    up: ByMaturity
    down: ByMaturity
    least_rise: float


@dataclass(frozen=True)
class ShiftedRateShocks:
    """The rate shocks after the review (DR 166 and 167).

    Shocked rate = market rate × (1 ± relative shock) ± shift, and the curve is then extrapolated again.
    """

    up: ByMaturity
    up_shift: ByMaturity
    down: ByMaturity
    down_shift: ByMaturity
    floor: ByMaturity
    ufr_shift: float


@dataclass(frozen=True)
class RiskMarginRule:
    """The cost of capital in the risk margin: in year t, it is `rate × max(decay ** t, least_weight)`
    (DR 37 and 39)."""

    rate: float
    decay: float = 1.0
    least_weight: float = 1.0


@dataclass(frozen=True)
class Regime:
    name: str
    start: datetime.date
    rate_shocks: RelativeRateShocks | ShiftedRateShocks
    rate_spread_correlation: float
    """The correlation of rate and spread risks when the fall in rates is the scenario retained (DR 164(3))."""
    symmetric_adjustment_limit: float
    """The largest size of the symmetric adjustment to the equity shock (DR 172(4))."""
    risk_margin: RiskMarginRule
    income_premium_deviation: float = 0.085
    """The standard deviation of premium risk in income protection (DR Annex XIV)."""

    def bounded_adjustment(self, given: float | None) -> float:
        """The symmetric adjustment that is applied: the given one within its limits, or else zero."""
        return float(np.clip(given or 0.0, -self.symmetric_adjustment_limit, self.symmetric_adjustment_limit))


_TO_20, _TO_50 = tuple(range(1, 21)), tuple(range(1, 51))

# fmt: off
CURRENT = Regime(
    name="current",
    start=datetime.date(2016, 1, 1),
    rate_shocks=RelativeRateShocks(
        up=ByMaturity(
            (*_TO_20, 90), (70, 70, 64, 59, 55, 52, 49, 47, 44, 42, 39, 37, 35, 34, 33, 31, 30, 29, 27, 26, 20)),
        down=ByMaturity(
            (*_TO_20, 90), (75, 65, 56, 50, 46, 42, 39, 36, 33, 31, 30, 29, 28, 28, 27, 28, 28, 28, 29, 29, 20)),
        least_rise=0.01,
    ),
    rate_spread_correlation=0.5,
    symmetric_adjustment_limit=0.10,
    risk_margin=RiskMarginRule(rate=0.06),
)

_REVIEWED_RATE_SHOCKS = ShiftedRateShocks(
    up=ByMaturity((*_TO_50, 90), (
        61, 53, 49, 46, 45, 41, 37, 34, 32, 30, 30, 30, 30, 29, 28, 28, 27, 26, 26, 25, 25, 24, 24, 23, 22,
        22, 21, 21, 20, 20, 20, 20, 20, 20, 20, 20, 21, 21, 21, 21, 21, 21, 21, 21, 21, 21, 21, 21, 21, 21,
        20)),
    up_shift=ByMaturity((*_TO_50, 60), (
        2.14, 1.86, 1.72, 1.61, 1.58, 1.44, 1.30, 1.19, 1.12, 1.05, 1.05, 1.05, 1.05,
        1.02, 0.98, 0.98, 0.95, 0.91, 0.91, 0.88, 0.87, 0.85, 0.82, 0.80, 0.78, 0.76,
        0.74, 0.72, 0.70, 0.69, 0.70, 0.71, 0.71, 0.71, 0.71, 0.72, 0.72, 0.72, 0.73,
        0.73, 0.74, 0.74, 0.75, 0.75, 0.75, 0.75, 0.75, 0.74, 0.74, 0.73, 0)),
    down=ByMaturity((*_TO_50, 90), (
        58, 51, 44, 40, 40, 38, 37, 38, 39, 40, 41, 42, 43, 44, 45, 47, 48, 49, 49, 50, 49, 50, 51, 51, 52,
        52, 53, 53, 53, 53, 53, 53, 54, 54, 54, 54, 55, 55, 56, 57, 57, 58, 59, 61, 62, 62, 63, 64, 64, 65,
        20)),
    down_shift=ByMaturity((*_TO_50, 60), (
        1.16, 0.99, 0.83, 0.74, 0.71, 0.67, 0.63, 0.62, 0.61, 0.61, 0.60, 0.60, 0.59,
        0.58, 0.57, 0.56, 0.55, 0.54, 0.52, 0.50, 0.49, 0.49, 0.48, 0.48, 0.47, 0.46,
        0.45, 0.44, 0.42, 0.41, 0.40, 0.39, 0.37, 0.36, 0.35, 0.34, 0.33, 0.32, 0.31,
        0.30, 0.29, 0.28, 0.27, 0.26, 0.25, 0.23, 0.22, 0.21, 0.19, 0.18, 0)),
    floor=ByMaturity((7, 20), (-1.25, -0.893)),
    ufr_shift=0.0015,
)
# fmt: on

REVIEWED = Regime(
    name="2027",
    start=REFORM_DATE,
    rate_shocks=_REVIEWED_RATE_SHOCKS,
    rate_spread_correlation=0.25,
    symmetric_adjustment_limit=0.13,
    risk_margin=RiskMarginRule(rate=0.0475, decay=0.96, least_weight=0.5),
    income_premium_deviation=0.08,
)

REGIMES = {regime.name: regime for regime in (CURRENT, REVIEWED)}


def regime_on(date: datetime.date) -> Regime:
    """Return the rules in force on a valuation date. A date before Solvency II takes its first rules."""
    return REVIEWED if date >= REVIEWED.start else CURRENT
