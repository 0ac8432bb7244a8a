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


def filled(dtype: np.dtype, length: int = 1, /, **values: Any) -> Records:
    """That many records, with these fields set and the others at zero."""
    array = np.zeros(length, dtype)
    for name, value in values.items():
        array[name] = value
    return array


RULES = _record(
    numbers="""cash_corridor equity_corridor property_corridor asset_expense_rate realised_gains_share
        impairment_threshold ppe_share gains_share margin_share minimum_margin ppe_cap ppe_floor opening_ppe_ratio
        financial_share technical_share tax_rate offset_share payout own_funds_cap
        unit_cash unit_equity unit_bonds unit_property
        euros_paid_at_once units_paid_at_once euro_penalty_at_once unit_penalty_at_once
        euro_expenses_at_once unit_expenses_at_once""",
    integers="""ppe_funds_guarantee has_target has_legal_minimum has_impairment own_funds_keep_income
        own_funds_keep_gains share_capitalisation_reserve_income sell_to_pay target_keeps_clauses smooth_from_chosen
        gives_financial_margin has_minimum_margin pre pre_in_technical_balance has_ppe_cap ppe_runs_off
        ppe_before_shareholder absorb_losses release_own_funds has_own_funds_cap
        market_rate_maturity unit_bond_maturity last_opening_flow longest_purchase""",
)
"""The book's settings, under the names that `Policy` and `Assets` give them."""

PLAN = _record("cash equity bonds property cost_factor guaranteed_rate fixed_expenses")
"""By year: the target weights, the stress on expenses, the mean guaranteed rate and the overheads."""

FUND = _record(
    numbers="""cash bonds_value bonds_book_value oldest_bond_share pm unit_reserve capitalisation_reserve pre pdd
        own_funds last_pm carried_gains carried_bond_gains legal_debit tax_losses tax_losses_without_capital
        remaining staying expected_outgo guaranteed_interest""",
    integers="open oldest_bond bond_count",
    arrays="ppe",
    length=PPE_VINTAGES,
)
"""One path's state.

`remaining` is the reserve to credit, and `guaranteed_interest` is that reserve times the floors. `staying` is what
will be left of it after the year's exits and premiums, before interest. The gains of the sales that close a year are
`carried` to the next one's income.
"""

TARGET = _record(
    """market_share spread smoothing largest_fall largest_rise opening_rate
    last_rate rate base step remaining shared loadings credited"""
)
"""The products that share a target rate: its formula, then their state and the year's sums.

`shared` is the sum of reserve × profit share. `base` and `step` are explained in `Offer`.
"""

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
    numbers="levy_rate late_deaths alpha beta gamma delta minimum maximum",
    integers="size target annuities has_dynamic_lapses counts_policies is_plain",
    arrays="""opening_reserve opening_served_rate loading profit_share lapse_sensitivity premium_loading expense_rate
        claim_expense_rate commission_rate premium_commission_rate retrocession_rate opening_death_floor euro_part
        reserve guaranteed_reserve in_force served_rate last_reserve remaining dynamic_lapse invested
        benefits_value guaranteed_value expenses_value premiums_value reserve_value margin_value technical_value""",
)
"""Model points that share a target and a `LapseCorridor`: their terms, their state, and their deflated sums.

A batch `is_plain` when it needs no more than the base rules. `late_deaths` is 1 when deaths earn the year's interest.
For units, `guaranteed_reserve` is the death floor, and `euro_part` is where the same contract lies among the batches
in euros (batch × `BATCH_SIZE` + lane), or −1 when dynamic lapses leave its units alone.
"""

BATCH_YEAR = _record(arrays="death surrender withdrawal floor premium policy_expense strain penalty")
"""One year of a batch's `RunOff`."""


class Offer(NamedTuple):
    """A policy is credited the more of floor + `above_floor`, and of base + `level` × step + its clause.

    The base and the step are those of its `TARGET`, and its clause is profit share × `fund_yield` − loading.
    """

    above_floor: float
    level: float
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
    targets: Records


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
