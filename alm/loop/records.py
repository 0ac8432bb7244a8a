"""The records that the loop works on.

numba passes a record as one pointer and reads its fields by name, so the steps stay both legible and cheap.
Model points lie in batches, each field a short contiguous array, so that the loops over them vectorise.
"""

from typing import Annotated, NamedTuple

from alm.loop.accounts import Year
from alm.loop.storage import Record, RecordGrid, Records
from alm.policy import PPE_VINTAGES
from esg.sampling import Floats, Integers

BATCH_SIZE = 256
# One cache line of padding, or every field of a batch would compete for the same few cache sets.
Lanes = Annotated[Floats, BATCH_SIZE + 8]


class Rules(Record):
    """The book's settings, under the names that `Policy` and `Assets` give them."""

    cash_corridor: float
    equity_corridor: float
    property_corridor: float
    asset_expense_rate: float
    target_duration: float
    realised_gains_share: float
    impairment_threshold: float
    ppe_share: float
    gains_share: float
    margin_share: float
    minimum_margin: float
    ppe_cap: float
    ppe_floor: float
    opening_ppe_ratio: float
    financial_share: float
    technical_share: float
    tax_rate: float
    offset_share: float
    payout: float
    own_funds_cap: float
    unit_cash: float
    unit_equity: float
    unit_bonds: float
    unit_property: float
    euros_paid_at_once: float
    units_paid_at_once: float
    euro_penalty_at_once: float
    unit_penalty_at_once: float
    euro_expenses_at_once: float
    unit_expenses_at_once: float
    ppe_funds_guarantee: int
    has_target: int
    has_legal_minimum: int
    has_impairment: int
    own_funds_keep_income: int
    own_funds_keep_gains: int
    share_capitalisation_reserve_income: int
    sell_to_pay: int
    target_keeps_clauses: int
    smooth_from_chosen: int
    gives_financial_margin: int
    has_minimum_margin: int
    pre: int
    pre_in_technical_balance: int
    has_ppe_cap: int
    ppe_runs_off: int
    ppe_before_shareholder: int
    absorb_losses: int
    release_own_funds: int
    has_own_funds_cap: int
    has_formulas: int
    has_target_formula: int
    has_lapse_formula: int
    has_equity_formula: int
    market_rate_maturity: int
    unit_bond_maturity: int
    last_opening_flow: int
    longest_purchase: int
    holds_apart: int
    sale_order: int


FIFO, PRO_RATA, LOSSES_FIRST, GAINS_FIRST = 0, 1, 2, 3


class Plan(Record):
    """By year: the target weights, the stress on expenses, the mean guaranteed rate and the overheads."""

    cash: float
    equity: float
    bonds: float
    property: float
    planned_equity: float
    """`equity`, before a formula moves it."""
    cost_factor: float
    guaranteed_rate: float
    fixed_expenses: float


class Fund(Record):
    """One path's state.

    `remaining` is the reserve to credit, and `guaranteed_interest` is that reserve times the floors. `staying` is what
    will be left of it after the year's exits and premiums, before interest. The gains of the sales that close a year
    are `carried` to the next one's income. `apart_value` is the market value of the funds, by class, and of the
    callable bonds, of which `callable_share` is still held.
    """

    ppe: Annotated[Floats, PPE_VINTAGES]
    cash: float
    bonds_value: float
    bonds_book_value: float
    oldest_bond_share: float
    apart_value: float
    equity_funds: float
    property_funds: float
    bond_funds: float
    cash_funds: float
    callable_value: float
    callable_book_value: float
    callable_share: float
    pm: float
    unit_reserve: float
    capitalisation_reserve: float
    pre: float
    pdd: float
    own_funds: float
    last_pm: float
    carried_gains: float
    carried_bond_gains: float
    legal_debit: float
    tax_losses: float
    tax_losses_without_capital: float
    remaining: float
    staying: float
    expected_outgo: float
    guaranteed_interest: float
    open: int
    oldest_bond: int
    bond_count: int


class Target(Record):
    """The products that share a target rate: its formula, then their state and the year's sums.

    `shared` is the sum of reserve × profit share. `base` and `step` are explained in `Offer`.
    """

    market_share: float
    spread: float
    smoothing: float
    largest_fall: float
    largest_rise: float
    opening_rate: float
    last_rate: float
    rate: float
    base: float
    step: float
    remaining: float
    shared: float
    loadings: float
    credited: float
    by_formula: int


class Holding(Record):
    """Equity, property, or a pool of funds. A pool has a mix, and counts in the allocation as its `asset_class`."""

    price: float
    units: float
    cost: float
    oldest: int
    count: int
    sale_order: int
    equity_share: float
    property_share: float
    bond_share: float
    bond_maturity: float
    asset_class: int


class Layer(Record):
    units: float
    unit_cost: float


EQUITY, PROPERTY = 0, 1
BOND_CLASS, CASH_CLASS = 2, 3
FIRST_POOL = 2


class Bond(Record):
    """Only sales by order of gain use `sold`, a share of the line, and their working fields after it."""

    group: int
    last_year: int
    sold: float
    value: float
    rank: float
    queued: int


class CallableBond(Record):
    volatility: float
    group: int
    call_year: int
    last_year: int
    called: int


class BondGroup(Record):
    """Bonds that share their prices. `level` is what indexation and defaults have made of 1. No `rating` is −1."""

    level: float
    kind: int
    rating: int


FIXED, FLOATING, LINKED = 0, 1, 2


class Rung(Record):
    weight: float
    pair_weight: float
    maturity: int
    group: int


FLOW, FLOATING_NOMINAL, BOOK_VALUE = 0, 1, 2
CALL_PRICE = 1


class Batch(Record):
    """Model points that share a target and a `LapseCorridor`: their terms, their state, and their deflated sums.

    A batch `is_plain` when it needs no more than the base rules. `late_deaths` is 1 when deaths earn the year's
    interest. For units, `guaranteed_reserve` is the death floor, and `euro_part` is where the same contract lies among
    the batches in euros (batch × `BATCH_SIZE` + lane), or −1 when dynamic lapses leave its units alone.
    """

    opening_reserve: Lanes
    opening_served_rate: Lanes
    loading: Lanes
    profit_share: Lanes
    lapse_sensitivity: Lanes
    premium_loading: Lanes
    expense_rate: Lanes
    claim_expense_rate: Lanes
    commission_rate: Lanes
    premium_commission_rate: Lanes
    retrocession_rate: Lanes
    opening_death_floor: Lanes
    euro_part: Lanes
    reserve: Lanes
    guaranteed_reserve: Lanes
    in_force: Lanes
    served_rate: Lanes
    last_reserve: Lanes
    remaining: Lanes
    dynamic_lapse: Lanes
    invested: Lanes
    benefits_value: Lanes
    guaranteed_value: Lanes
    expenses_value: Lanes
    premiums_value: Lanes
    reserve_value: Lanes
    margin_value: Lanes
    technical_value: Lanes
    levy_rate: float
    late_deaths: float
    alpha: float
    beta: float
    gamma: float
    delta: float
    minimum: float
    maximum: float
    size: int
    target: int
    annuities: int
    has_dynamic_lapses: int
    lapses_by_formula: int
    counts_policies: int
    is_plain: int


class BatchYear(Record):
    """One year of a batch's `RunOff`."""

    death: Lanes
    surrender: Lanes
    withdrawal: Lanes
    floor: Lanes
    premium: Lanes
    policy_expense: Lanes
    strain: Lanes
    penalty: Lanes


class Offer(NamedTuple):
    """A policy is credited the more of floor + `above_floor`, and of base + `level` × step + its clause.

    The base and the step are those of its `Target`, and its clause is profit share × `fund_yield` − loading.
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
    derivatives: Floats
    """(pay-offs | market value | book value, path, year), or empty."""


class BondBook(NamedTuple):
    """A queue of lines, oldest first, and their sum by group, so that a year's work does not grow with the lines."""

    lines: Records[Bond]
    schedules: Floats
    """(line, FLOW | FLOATING_NOMINAL | BOOK_VALUE, year), for a group level of 1."""
    groups: Records[BondGroup]
    totals: Floats
    """The schedules of what is held, by group."""
    prices: Floats
    """(group, FLOW | FLOATING_NOMINAL, maturity − 1), this year."""
    rungs: Records[Rung]
    callables: Records[CallableBond]
    """They are not in the queue, nor in the totals."""
    callable_schedules: Floats
    """(callable line, FLOW | CALL_PRICE | BOOK_VALUE, year)"""


class Policies(NamedTuple):
    euros: Records[Batch]
    euro_terms: RecordGrid[BatchYear]
    """(year − 1, batch)"""
    units: Records[Batch]
    unit_terms: RecordGrid[BatchYear]
    targets: Records[Target]


class State(NamedTuple):
    """The fund and its layers. They lie in `memory`, as do the bonds' totals, so that one copy starts a path."""

    fund: Records[Fund]
    holdings: Records[Holding]
    layers: RecordGrid[Layer]
    memory: Integers
    opening_memory: Integers


class Ledger(NamedTuple):
    """One path's accounts, as `years` and as the same memory in `numbers`, and what is kept of all paths."""

    years: Records[Year]
    numbers: Floats
    sums: Floats
    deflated_sums: Floats
    present_values: Floats
    opening_values: Floats
    kept_items: Integers
    kept: Floats
