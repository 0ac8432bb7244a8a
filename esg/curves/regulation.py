"""The dated figures of the euro risk-free curve under Solvency II."""

import datetime
from typing import NamedTuple

REFORM_DATE = datetime.date(2027, 1, 30)
"""Directive (EU) 2025/2 and Delegated Regulation (EU) 2026/269 apply from this day."""

LAST_LIQUID_POINT = 20.0
FIRST_SMOOTHING_POINT = 20.0
"""The first smoothing point of the euro, in years (Directive 2009/138/EC, article 77a)."""

EURO_UFR = {2017: 0.042, 2018: 0.0405, 2019: 0.039, 2020: 0.0375, 2021: 0.036, 2022: 0.0345, 2023: 0.0345}
EURO_UFR |= {2024: 0.033, 2025: 0.033, 2026: 0.033}
"""EIOPA's figure for the curves dated in each year (Delegated Regulation 2015/35, article 47)."""

UFR_STEP = 0.0015
REAL_RATE_ROUNDING = 0.0005
FIRST_REAL_RATE_YEAR = 1961
"""The yearly step, the rounding and the first year of data in EIOPA's method for the UFR (April 2017)."""

CONVERGENCE_SPEED = 0.11
PHASED_SPEED = {2027: 0.2, 2028: 0.182, 2029: 0.164, 2030: 0.146, 2031: 0.128, 2032: CONVERGENCE_SPEED}
"""The speed of convergence, and its phasing-in by year (Delegated Regulation, articles 46 and 46a)."""

EXAMPLE_WEIGHTS = {20.0: 0.33, 25.0: 0.12, 30.0: 0.48, 40.0: 0.04, 50.0: 0.03}
"""The weight of each maturity in the last liquid forward rate.

These come from EIOPA's example of May 2026, and are not in the law.
"""

VA_APPLICATION_RATIO = 0.85
HIGHEST_OWN_PORTFOLIO_FACTOR = 1.05
COUNTRY_SPREAD_MULTIPLE = 1.3
COUNTRY_TRIGGER = 0.006
COUNTRY_RAMP = 0.003
"""The parameters of the volatility adjustment from 2027 (Directive, article 77d)."""


class RiskCorrection(NamedTuple):
    shares: tuple[float, float, float]
    """The shares taken of the spread up to its long-term average, from there to twice that average, and above."""
    cap: float
    """The largest risk correction, as a multiple of the long-term average spread."""


GOVERNMENT_RISK_CORRECTION = RiskCorrection((0.30, 0.20, 0.15), 0.65)
OTHER_RISK_CORRECTION = RiskCorrection((0.50, 0.40, 0.30), 1.25)
"""The risk corrections of government and of other bonds (Delegated Regulation, article 51)."""


def euro_ufr(year: int) -> float:
    """Return the UFR of the curves dated in `year`. Later years than the last one published take its value."""
    return _of_year(EURO_UFR, year)


def phased_speed(year: int) -> float:
    """Return the speed of convergence for an insurer that is allowed to phase in the 2027 method.

    Years before 2027 take the speed of 2027.
    """
    return _of_year(PHASED_SPEED, year)


def _of_year(table: dict[int, float], year: int) -> float:
    return table[min(max(year, min(table)), max(table))]
