"""Factors of the market and counterparty modules. A step is a credit quality step, from 0 (AAA) to 6."""

from typing import NamedTuple

STEP_OF_RATING = {"AAA": 0, "AA": 1, "A": 2, "BBB": 3, "BB": 4, "B": 5, "CCC": 6, "CC": 6, "C": 6, "D": 6}
"""The credit quality step of each long-term rating (Implementing Regulation (EU) 2016/1800)."""


class EquityShock(NamedTuple):
    fall: float
    adjustment_share: float
    """The share of the symmetric adjustment that is added to the fall."""
    group: str
    """The group, type 1 or type 2, in which the loss is summed before aggregation (DR 168(4))."""


EQUITY = {  # DR 169
    "type1": EquityShock(0.39, 1.0, "type1"),
    "type2": EquityShock(0.49, 1.0, "type2"),
    "strategic": EquityShock(0.22, 0.0, "type1"),
    "long_term": EquityShock(0.22, 0.0, "type1"),
    "infrastructure": EquityShock(0.30, 0.77, "type2"),
    "infrastructure_corporate": EquityShock(0.36, 0.92, "type2"),
}
UNKNOWN_EQUITY = "type2"  # DR 168(3)
PROPERTY_FALL = 0.25  # DR 174
CURRENCY_MOVE = 0.25  # DR 188
PEGGED_CURRENCY_MOVES = {"DKK": 0.0039, "BGN": 0.0181, "XOF": 0.0218, "XAF": 0.0196, "KMF": 0.02}
"""The reduced shocks for currencies pegged to the euro (Implementing Regulation (EU) 2015/2017)."""

SpreadBands = tuple[tuple[float, float], ...]
"""One pair for each band of duration, starting at 0, 5, 10, 15 and 20 years.

It holds the loss at the start of the band and the loss per further year of duration, both in percent.
"""
SPREAD_BAND_YEARS = 5
_FREE: SpreadBands = ((0, 0),)
_STEP_2: SpreadBands = ((0, 1.4), (7.0, 0.7), (10.5, 0.5), (13.0, 0.5), (15.5, 0.5))
_STEP_3: SpreadBands = ((0, 2.5), (12.5, 1.5), (20.0, 1.0), (25.0, 1.0), (30.0, 0.5))
_STEPS_5_AND_6: SpreadBands = ((0, 7.5), (37.5, 4.2), (58.5, 0.5), (61.0, 0.5), (63.5, 0.5))
_SOVEREIGN_5_AND_6: SpreadBands = ((0, 4.5), (22.5, 2.5), (35.0, 1.8), (44.0, 0.5), (46.5, 0.5))

SPREAD: dict[str, dict[int | None, SpreadBands]] = {
    "corporate": {  # DR 176(3) and (4), as amended by Regulation (EU) 2016/467
        0: ((0, 0.9), (4.5, 0.5), (7.0, 0.5), (9.5, 0.5), (12.0, 0.5)),
        1: ((0, 1.1), (5.5, 0.6), (8.5, 0.5), (11.0, 0.5), (13.5, 0.5)),
        2: _STEP_2,
        3: _STEP_3,
        4: ((0, 4.5), (22.5, 2.5), (35.0, 1.8), (44.0, 0.5), (46.6, 0.5)),
        5: _STEPS_5_AND_6,
        6: _STEPS_5_AND_6,
        None: ((0, 3.0), (15.0, 1.7), (23.5, 1.2), (29.5, 1.2), (35.5, 0.5)),
    },
    "covered": {0: ((0, 0.7), (3.5, 0.5)), 1: ((0, 0.9), (4.5, 0.5))},  # DR 180(1)
    "government": dict.fromkeys((*range(7), None), _FREE),  # DR 180(2)
    "other_government": {  # DR 180(3)
        0: _FREE,
        1: _FREE,
        2: ((0, 1.1), (5.5, 0.6), (8.4, 0.5), (10.9, 0.5), (13.4, 0.5)),
        3: _STEP_2,
        4: _STEP_3,
        5: _SOVEREIGN_5_AND_6,
        6: _SOVEREIGN_5_AND_6,
    },
}
"""The spread bands by sector and credit quality step. A step that a sector does not list is charged as corporate."""

CONCENTRATION_THRESHOLD = (0.03, 0.03, 0.03, 0.015, 0.015, 0.015, 0.015)  # DR 185, by step
CONCENTRATION_FACTOR = (0.12, 0.12, 0.21, 0.27, 0.73, 0.73, 0.73)  # DR 186(1)
UNRATED_CONCENTRATION_STEP = 5  # DR 182(5)
COVERED_THRESHOLD, COVERED_LAST_STEP = 0.15, 1  # DR 187(1)
PROPERTY_THRESHOLD, PROPERTY_FACTOR = 0.10, 0.12  # DR 187(2)
OTHER_GOVERNMENT_FACTOR = (0.0, 0.0, 0.12, 0.21, 0.27, 0.73, 0.73)  # DR 187(4)

DEFAULT_PROBABILITY = (0.00002, 0.0001, 0.0005, 0.0024, 0.012, 0.042, 0.042)  # DR 199(2), by step
UNRATED_BANK_PROBABILITY = 0.005  # DR 199(8)
UNRATED_PROBABILITY = 0.042  # DR 199(9)
DEFAULT_MULTIPLES = ((0.07, 3.0), (0.20, 5.0))
"""Pairs of a share and a multiple (DR 200).

If the standard deviation of the loss is at most that share of the total loss given default, the charge is that
multiple of the standard deviation.
"""
DERIVATIVE_LOSS, COLLATERAL_SHARE = 0.90, 0.90  # DR 192(3) and 197(7)
RECEIVABLE_LOSS, OVERDUE_RECEIVABLE_LOSS = 0.15, 0.90  # DR 202
