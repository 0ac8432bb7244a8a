"""Correlations, operational risk, the minimum capital requirement (MCR) and the limits on own funds."""

import datetime

Matrix = tuple[tuple[float, ...], ...]

BASIC: Matrix = (  # Dir Annex IV: market, default, life, health, non-life
    (1, 0.25, 0.25, 0.25, 0.25),
    (0.25, 1, 0.25, 0.25, 0.5),
    (0.25, 0.25, 1, 0.25, 0),
    (0.25, 0.25, 0.25, 1, 0),
    (0.25, 0.5, 0, 0, 1),
)
LIFE: Matrix = (  # DR 136(3): mortality, longevity, disability, expense, revision, lapse, catastrophe
    (1, -0.25, 0.25, 0.25, 0, 0, 0.25),
    (-0.25, 1, 0, 0.25, 0.25, 0.25, 0),
    (0.25, 0, 1, 0.5, 0, 0, 0.25),
    (0.25, 0.25, 0.5, 1, 0.5, 0.5, 0.25),
    (0, 0.25, 0, 0.5, 1, 0, 0),
    (0, 0.25, 0, 0.5, 0, 1, 0.25),
    (0.25, 0, 0.25, 0.25, 0, 0.25, 1),
)
HEALTH_SLT: Matrix = tuple(row[:-1] for row in LIFE[:-1])  # DR 151(3)
HEALTH_NON_SLT: Matrix = ((1, 0), (0, 1))  # DR 145
HEALTH: Matrix = ((1, 0.5, 0.25), (0.5, 1, 0.25), (0.25, 0.25, 1))  # DR 144(3): SLT, non-SLT, catastrophe
EQUITY: Matrix = ((1, 0.75), (0.75, 1))  # DR 168(4)
DEFAULT: Matrix = ((1, 0.75), (0.75, 1))  # DR 189(1)
RATE_FALL_CORRELATION = 0.5  # DR 164(3), with equity and property


def market(rate_equity: float, rate_spread: float) -> Matrix:
    """Return the correlations of rates, equity, property, spread, concentration and currency (DR 164(3))."""
    return (
        (1, rate_equity, rate_equity, rate_spread, 0, 0.25),
        (rate_equity, 1, 0.75, 0.75, 0, 0.25),
        (rate_equity, 0.75, 1, 0.5, 0, 0.25),
        (rate_spread, 0.75, 0.5, 1, 0, 0.25),
        (0, 0, 0, 0, 1, 0),
        (0.25, 0.25, 0.25, 0.25, 0, 1),
    )


# DR 204
OPERATIONAL_CAP = 0.30
OPERATIONAL_UNIT_LINKED_EXPENSES = 0.25
OPERATIONAL_LIFE_PREMIUMS, OPERATIONAL_NON_LIFE_PREMIUMS, OPERATIONAL_FREE_GROWTH = 0.04, 0.03, 1.2
OPERATIONAL_LIFE_PROVISIONS, OPERATIONAL_NON_LIFE_PROVISIONS = 0.0045, 0.03

MCR_LIFE = {  # DR 251
    "guaranteed": 0.037,
    "discretionary": -0.052,
    "unit_linked": 0.007,
    "other_life": 0.021,
    "capital_at_risk": 0.0007,
}
MCR_NON_LIFE = {"income_provisions": 0.131, "income_premiums": 0.085}  # DR 250 and Annex XIX, income protection
MCR_CORRIDOR = (0.25, 0.45)  # DR 248(2), as shares of the SCR
MCR_FLOOR_EUROS, MCR_FLOOR_START = 4_000_000.0, datetime.date(2022, 12, 31)  # Dir 129(1)(d), for a life insurer

# DR 82
RESTRICTED_SHARE_OF_TIER_1 = 0.20
LOWER_TIERS_SHARE_OF_SCR, TIER_3_SHARE_OF_SCR, TIER_2_SHARE_OF_MCR = 0.50, 0.15, 0.20
