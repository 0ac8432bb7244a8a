"""The records that the loop works on.

numba passes a record as one pointer and reads its fields by name, so the steps stay both legible and cheap.
Model points lie in batches, each field a short contiguous array, so that the loops over them vectorise.
"""

from typing import Any, NamedTuple

import numpy as np

from alm.book import PPE_VINTAGES
from esg.sampling import Floats

Record = Any
Records = Any

BATCH_SIZE = 128
# One cache line of padding, or every field of a batch would compete for the same few cache sets.
_LANES = BATCH_SIZE + 8


def _record(numbers: str = "", integers: str = "", arrays: str = "", length: int = _LANES) -> np.dtype:
    return np.dtype(
        [(name, np.float64, length) for name in arrays.split()]
        + [(name, np.float64) for name in numbers.split()]
        + [(name, np.int64) for name in integers.split()],
        align=True,
    )


RULES = _record(
    numbers="""own_funds cash_corridor equity_corridor property_corridor asset_expense_rate realised_gains_share
        impairment_threshold market_share spread smoothing largest_fall largest_rise ppe_share gains_share margin_share
        financial_share technical_share tax_rate offset_share alpha beta gamma delta minimum maximum
        unit_cash unit_equity unit_bonds unit_property euros_paid_at_once units_paid_at_once""",
    integers="""ppe_funds_guarantee has_target has_legal_minimum has_impairment has_dynamic_lapses own_funds_keep_income
        market_rate_maturity unit_bond_maturity last_opening_flow longest_purchase""",
)
"""The book's settings, under the names that `Policy`, `Assets` and `LapseCorridor` give them."""

PLAN = _record("cash equity bonds property expense_factor")
"""By year: the target weights, and the stress on expenses."""

FUND = _record(
    numbers="""cash bonds_value bonds_book_value oldest_bond_share pm unit_reserve capitalisation_reserve pre pdd
        legal_debit tax_losses market_rate served_rate remaining guaranteed_interest guaranteed_rates""",
    integers="open oldest_bond bond_count",
    arrays="ppe",
    length=PPE_VINTAGES,
)
"""One path's state. `remaining` is the reserve after deaths; `guaranteed_interest` is that reserve times the floors."""

HOLDING = _record("price units cost", "oldest count")
LAYER = _record("units unit_cost")
EQUITY, PROPERTY = 0, 1

BOND = _record(integers="group last_year")
BOND_GROUP = _record("level", "kind rating")
"""Bonds that share their prices. `level` is what indexation and defaults have made of 1; `rating` is −1 for none."""
FIXED, FLOATING, LINKED = 0, 1, 2
RUNG = _record("weight", "maturity group")
FLOW, FLOATING_NOMINAL, BOOK_VALUE = 0, 1, 2

BATCH = _record(
    numbers="levy_rate",
    integers="size annuities",
    arrays="""opening_reserve opening_served_rate loading profit_share guaranteed_rate lapse_sensitivity premium_loading
        expense_rate claim_expense_rate reserve guaranteed_reserve in_force served_rate last_reserve leaving invested
        benefits_value guaranteed_value expenses_value premiums_value""",
)
"""Model points: their terms, their state on the path, and their deflated flows summed over paths."""

BATCH_YEAR = _record(arrays="death surrender withdrawal floor premium policy_expense strain")
"""One year of a batch's `RunOff`."""


class Market(NamedTuple):
    """A block of the scenario table. Credit arrays have the rating as their first axis."""

    deflator: Floats
    equity: Floats
    dividend_yield: Floats
    property: Floats
    rent_yield: Floats
    zc: Floats
    inflation: Floats
    expense_index: Floats
    real_zc: Floats
    retained: Floats
    discount: Floats


class BondBook(NamedTuple):
    """A queue of lines, oldest first, and their sum by group, so that a year's work does not grow with the lines."""

    lines: Records
    schedules: Floats
    """(line, FLOW | FLOATING_NOMINAL | BOOK_VALUE, year), for a group level of 1."""
    groups: Records
    totals: Floats
    """The schedules of what is held, by group."""
    prices: Floats
    """(group, FLOW | FLOATING_NOMINAL, maturity − 1), this year."""
    rungs: Records
