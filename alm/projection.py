"""A book projected on one block of scenarios."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from alm.assets.bonds import OpeningPrices
from alm.assets.derivative_prices import Pricing, along_paths, price_on
from alm.book import Book
from alm.formulas.results import Evaluated
from alm.loop.accounts import ACCOUNTS, EURO_BENEFITS, YEAR_WIDTH, Year
from alm.loop.batches import Parts
from alm.loop.layout import Layout, lay_out
from alm.loop.paths import project_paths
from alm.loop.records import BondBook, Ledger, Market, Policies, State
from alm.loop.storage import aligned_zeros
from esg.sampling import Floats, Integers
from esg.table import ScenarioTable, TableNeeds

FAN_ITEMS = ("unrealised_gain_rate", "asset_yield", "served_rate", "pre", "ppe", "fund_open")
"""The accounts to keep by path for `Valuation` to give its fans."""

_POSITIONS = {name: position for position, name in enumerate(ACCOUNTS)}
_PART_VALUES = ("benefits_value", "guaranteed_value", "expenses_value", "premiums_value")
_PART_MARGINS = ("reserve_value", "margin_value", "technical_value")
_LONG_RATE_MATURITY = 10


@dataclass(frozen=True, eq=False)
class Projection:
    """What is left of a block once it has been projected. Only `accounts` grows with both paths and years."""

    accounts: Mapping[str, Floats]
    """(path, year from 0), for the items that were kept."""
    sums: Floats
    """(year from 0, item of `ACCOUNTS`), over the paths."""
    deflated_sums: Floats | None
    present_values: Mapping[str, Floats]
    """By path."""
    part_sums: Floats
    """(benefits | guaranteed benefits | expenses | premiums, part), deflated and summed over the paths."""
    parts: Parts
    replicate: Integers | None
    prices: OpeningPrices
    part_margins: Floats | float = 0.0
    """(opening reserves | financial margin with loadings, or charges on units | technical result, part), likewise."""
    deflator_sums: Floats | float = 0.0
    highest_rates: Floats | float = 0.0
    """By path, the highest 10-year rate while policies are in force, or that of the table's longest maturity."""
    pricing: Pricing | None = None
    """That of the derivatives, if the book has any."""
    evaluations: tuple[Evaluated, ...] = ()
    """The formulas' inputs and results on the block's last path, if they were watched."""


def project(
    book: Book,
    block: ScenarioTable,
    keep: Sequence[str] = (),
    pricing: Pricing | None = None,
    *,
    watch: Sequence[int] | None = None,
) -> Projection:
    """Run the book to the block's horizon, keeping each path's yearly figures for the items of `ACCOUNTS` named.

    `pricing` is that of the book's derivatives on the whole table. Without it, they are priced on this block alone.
    With `watch`, what the formulas read and gave is kept too: that of `dynamic_lapse` for these rows of model points.
    """
    paths, horizon = block.path_count(), block.horizon()
    layout = lay_out(book, max(horizon, 1))
    problems = [f"the scenario table will not do: {lack}." for lack in block.shortfalls(layout.needs, max(horizon, 1))]
    problems += [f"the accounts have no item {name!r}." for name in keep if name not in ACCOUNTS]
    if problems:
        raise ValueError("\n".join(problems))
    derivatives, sampled = np.empty((0, 0, 0)), {}
    if len(lines := book.assets.derivatives):
        with np.errstate(divide="ignore", invalid="ignore"):  # a broken table is refused below
            pricing = pricing or price_on(lines, block)
            derivatives, sampled["derivatives"] = along_paths(lines, pricing, block)
    state, bonds, policies = layout.working_copies()
    ledger, evaluations = run_loop(book, layout, block, (state, bonds, policies), keep, derivatives, watch)
    sums, deflated_sums = ledger.sums, ledger.deflated_sums
    return Projection(
        accounts=dict(zip(keep, ledger.kept, strict=True)),
        sums=sums[:, : len(ACCOUNTS)],
        deflated_sums=None if block.deflator is None else deflated_sums[:, : len(ACCOUNTS)],
        present_values=_present_values(book.own_funds(), ledger) | sampled,
        part_sums=_part_sums(layout.parts, policies, paths),
        parts=layout.parts,
        replicate=None if block.replicate is None else block.replicate.copy(),
        prices=OpeningPrices.of(block),
        part_margins=by_part(policies, _PART_MARGINS),
        deflator_sums=0.0 if block.deflator is None else block.deflator.sum(axis=0),
        highest_rates=_highest_rates(block, sums),
        pricing=pricing,
        evaluations=evaluations,
    )


def run_loop(
    book: Book,
    layout: Layout,
    block: ScenarioTable,
    working: tuple[State, BondBook, Policies],
    keep: Sequence[str],
    derivatives: Floats,
    watch: Sequence[int] | None = None,
) -> tuple[Ledger, tuple[Evaluated, ...]]:
    """To the block's horizon, which may be short of the layout's. `working` is left as the last path left it."""
    paths, horizon = block.path_count(), block.horizon()
    numbers, sums, deflated_sums = aligned_zeros((3, horizon + 1, YEAR_WIDTH))
    ledger = Ledger(
        years=numbers.view(Year.dtype)[:, 0],
        numbers=numbers,
        sums=sums,
        deflated_sums=deflated_sums,
        present_values=aligned_zeros((paths, YEAR_WIDTH)),
        opening_values=np.empty(paths),
        kept_items=np.array([_POSITIONS[name] for name in keep], dtype=np.int64),
        kept=np.empty((len(keep), paths, horizon + 1)),
    )
    market, machine = _market(book, layout.needs, block, derivatives), layout.formulas.machine(horizon, watch)
    plans = layout.plans if book.policy.formulas.equity_weight is None else layout.plans.copy()
    project_paths(market, layout.rules, plans, *working, ledger, machine)
    layout.formulas.raise_fault(machine)
    if not np.isfinite(deflated_sums).all():
        raise ValueError("the projection overflows: the scenario table holds a zero, a gap or an absurd value.")
    return ledger, layout.formulas.evaluations(machine, paths - 1)


def _market(book: Book, needs: TableNeeds, block: ScenarioTable, derivatives: Floats) -> Market:
    """The block in the one array type that the loop is compiled for, with placeholders for what it does not read."""
    shape = block.equity.shape
    ones = np.ones(shape)
    credit = [block.credit[rating] for rating in needs.ratings]
    rows = slice(1 if all(paths.discount.strides[0] == 0 for paths in credit) else None)
    inflation = block.inflation if needs.inflation else ones
    arrays = (
        ones if block.deflator is None else block.deflator,
        block.equity,
        block.dividend_yield,
        block.property,
        block.rent_yield,
        block.zc,
        inflation,
        inflation if book.liabilities.indexed_expenses else ones,
        block.real_zc if needs.real_maturities else np.empty((0, 0, 0)),
        np.reshape([paths.retained for paths in credit], (len(credit), *shape)),
        np.stack([paths.discount[rows, :, : needs.maturities] for paths in credit])
        if credit
        else np.empty((0, 0, 0, 0)),
        derivatives,
    )
    return Market._make(map(_plain_array, arrays))


def _plain_array(array: Any) -> Floats:
    return array if array.flags.carray and array.dtype == np.float64 else np.array(array, np.float64, order="C")


def _present_values(own_funds: float, ledger: Ledger) -> dict[str, Floats]:
    """By path, the few present values from which the figures and their intervals are made."""
    value = ledger.present_values.view(Year.dtype)[:, 0]
    benefits = sum(value[name] for name in EURO_BENEFITS)
    return {
        "best_estimate": value["benefits_and_expenses"] - value["premiums"] - value["unit_premiums"],
        "pvfp": value["to_shareholders"] - own_funds,
        "tax": value["tax"] + value["final_tax"],
        "discretionary_benefits": benefits - value["guaranteed_benefits"],
        **{
            name: value[name].copy()
            for name in (
                "guaranteed_benefits",
                "benefits_and_expenses",
                "dated_outgo",
                "investment_gain",
                "frictional_cost",
            )
        },
        "market_value": ledger.opening_values,
    }


def by_part(policies: Policies, names: Sequence[str]) -> Floats:
    batches = (*policies.euros, *policies.units)
    return np.array([np.concatenate([[], *(batch[name][: batch["size"]] for batch in batches)]) for name in names])


def _part_sums(parts: Parts, policies: Policies, paths: int) -> Floats:
    sums = by_part(policies, _PART_VALUES)
    sums[:2] += paths * (parts.paid_at_once - parts.penalty_at_once)
    sums[2] += paths * parts.expenses_at_once
    # All that units pay is theirs by contract.
    sums[1] = np.where(parts.line == "unit_linked", sums[0], sums[1])
    return sums


def _highest_rates(block: ScenarioTable, sums: Floats) -> Floats:
    maturity = min(_LONG_RATE_MATURITY, block.maturities())
    years = max(np.count_nonzero(sums[:, _POSITIONS["pm"]] + sums[:, _POSITIONS["unit_reserve"]]), 1)
    return block.zc[:, :years, maturity - 1].min(axis=1) ** (-1 / maturity) - 1
