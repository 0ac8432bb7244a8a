"""The records that the loop works on.

numba passes a record as one pointer and reads its fields by name, so the steps stay both legible and cheap.
Model points lie in batches, each field a short contiguous array, so that the loops over them vectorise.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from esg.sampling import Floats, Integers

Record = Any
Records = Any

PPE_VINTAGES = 8
"""Profit sharing must reach the policies within eight years (Code des assurances A132-16)."""

CACHE_LINE = 64
BATCH_SIZE = 256
# One cache line of padding, or every field of a batch would compete for the same few cache sets.
_LANES = BATCH_SIZE + 8


def _record(numbers: str = "", integers: str = "", arrays: str = "", length: int = _LANES) -> np.dtype:
    fields: list[Any] = [(name, np.float64, length) for name in arrays.split()]
    fields += [(name, np.float64) for name in numbers.split()] + [(name, np.int64) for name in integers.split()]
    if arrays and (spare := -np.dtype(fields).itemsize % CACHE_LINE // 8):
        fields.append(("padding", np.float64, (spare,)))
    return np.dtype(fields, align=True)


def aligned_zeros(shape: tuple[int, ...], dtype: Any = np.float64) -> Any:
    """An array that starts on a cache line, so that no vector straddles two."""
    memory = np.zeros(math.prod(shape) * np.dtype(dtype).itemsize + CACHE_LINE, np.uint8)
    return np.ndarray(shape, dtype, memory, -memory.ctypes.data % CACHE_LINE)


def aligned_copy(array: Records) -> Records:
    copy = aligned_zeros(array.shape, array.dtype)
    np.frombuffer(copy, np.uint8)[:] = np.frombuffer(array, np.uint8)
    return copy


RULES = _record(
    numbers="""own_funds cash_corridor equity_corridor property_corridor asset_expense_rate realised_gains_share
        impairment_threshold market_share spread smoothing largest_fall largest_rise ppe_share gains_share margin_share
        financial_share technical_share tax_rate offset_share alpha beta gamma delta minimum maximum
        unit_cash unit_equity unit_bonds unit_property euros_paid_at_once units_paid_at_once""",
    integers="""ppe_funds_guarantee has_target has_legal_minimum has_impairment own_funds_keep_income
        market_rate_maturity unit_bond_maturity last_opening_flow longest_purchase""",
)
"""The book's settings, under the names that `Policy`, `Assets` and `LapseCorridor` give them."""

PLAN = _record("cash equity bonds property cost_factor guaranteed_rate")
"""By year: the target weights, the stress on expenses, and the mean guaranteed rate."""

FUND = _record(
    numbers="""cash bonds_value bonds_book_value oldest_bond_share pm unit_reserve capitalisation_reserve pre pdd
        legal_debit tax_losses served_rate remaining guaranteed_interest""",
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
    integers="size annuities has_dynamic_lapses counts_policies is_plain",
    arrays="""opening_reserve opening_served_rate loading profit_share lapse_sensitivity premium_loading expense_rate
        claim_expense_rate reserve guaranteed_reserve in_force served_rate last_reserve remaining dynamic_lapse invested
        benefits_value guaranteed_value expenses_value premiums_value""",
)
"""Model points: their terms, their state on the path, and their deflated flows summed over paths.

A batch `is_plain` when it needs no more than the base rules.
"""

BATCH_YEAR = _record(arrays="death surrender withdrawal floor premium policy_expense strain")
"""One year of a batch's `RunOff`."""


class Offer(NamedTuple):
    """A policy is credited the more of its floor + `above_floor`, and of `common_rate` + its clause on `fund_yield`."""

    above_floor: float
    common_rate: float
    fund_yield: float
    with_clause: float
    """1, or 0 when the clauses have only set the amount to share."""


class Market(NamedTuple):
    """A block of the scenario table. Credit arrays are by rating first; `discount` may hold one path for all."""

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


class Policies(NamedTuple):
    euros: Records
    euro_terms: Records
    """(year − 1, batch)"""
    units: Records
    unit_terms: Records


class State(NamedTuple):
    """The fund and its layers. They lie in `memory`, as do the bonds' totals, so that one copy starts a path."""

    fund: Records
    holdings: Records
    layers: Records
    memory: Integers
    opening_memory: Integers


class Ledger(NamedTuple):
    """One path's accounts, as `years` and as the same memory in `numbers`, and what is kept of all paths."""

    years: Records
    numbers: Floats
    sums: Floats
    deflated_sums: Floats
    present_values: Floats
    opening_values: Floats
    kept_items: Integers
    kept: Floats
