"""A book laid out in the loop's records. This is done once for a book and a horizon, and shared by all blocks."""

import functools
import itertools
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from alm.book import Book
from alm.loop import records
from alm.loop.records import BATCH_SIZE, BondBook, Policies, Records, State, aligned_copy
from esg.sampling import Floats
from esg.table import TableNeeds
from liabilities.annuities import annuities
from liabilities.run_off import RunOff
from liabilities.savings import euro_savings, unit_linked_savings

_MOST_POINT_YEARS = 10_000_000
_KINDS = {"floating": records.FLOATING, "inflation_linked": records.LINKED}


@dataclass(frozen=True, eq=False)
class Parts:
    """The parts into which model points are split, in the order of the batches."""

    rows: Any
    line: Any
    """Each part's line of business: "savings", "annuity" or "unit_linked"."""
    reserve: Floats
    paid_at_once: Floats


@dataclass(frozen=True, eq=False)
class Layout:
    rules: Records
    plans: Records
    fund: Records
    holdings: Records
    layers: Records
    bonds: BondBook
    policies: Policies
    parts: Parts
    needs: TableNeeds

    def working_copies(self) -> tuple[State, BondBook, Policies]:
        """All that the loop writes to, for one block."""
        opening = (self.fund, self.holdings, self.layers, self.bonds.totals)
        memory = np.concatenate([np.frombuffer(array, np.int64) for array in opening])
        starts = itertools.accumulate((array.nbytes for array in opening), initial=0)
        fund, holdings, layers, totals = (
            np.ndarray(array.shape, array.dtype, memory, start) for array, start in zip(opening, starts, strict=False)
        )
        bonds = BondBook._make(array.copy() for array in self.bonds)._replace(totals=totals)
        policies = self.policies._replace(
            euros=aligned_copy(self.policies.euros), units=aligned_copy(self.policies.units)
        )
        return State(fund, holdings, layers, memory, memory.copy()), bonds, policies


@functools.lru_cache(maxsize=4)
def lay_out(book: Book, horizon: int) -> Layout:
    if (count := len(book.liabilities.points)) * horizon > _MOST_POINT_YEARS:
        most = _MOST_POINT_YEARS // horizon
        raise ValueError(f"the book has {count:,} model points, and {most:,} can be projected that far. Group them.")
    lines = {
        "savings": euro_savings(book.liabilities, horizon),
        "annuity": annuities(book.liabilities, horizon),
        "unit_linked": unit_linked_savings(book.liabilities, horizon),
    }
    savings, pensions, units = (_batches(book, run_off, line == "annuity") for line, run_off in lines.items())
    euros = (np.concatenate(pair, axis=-1, dtype=pair[0].dtype) for pair in zip(savings, pensions, strict=True))
    parts = Parts(
        rows=np.concatenate([run_off.rows for run_off in lines.values()]),
        line=np.repeat(list(lines), [len(run_off.rows) for run_off in lines.values()]),
        reserve=np.concatenate([run_off.reserve + run_off.paid_at_once for run_off in lines.values()]),
        paid_at_once=np.concatenate([run_off.paid_at_once for run_off in lines.values()]),
    )
    policies = Policies._make(map(aligned_copy, (*euros, *units)))
    rules, plans, fund = _rules(book, lines), _plans(book, lines, horizon), _fund(book, lines)
    return Layout(rules, plans, fund, *_holdings(book, horizon), _bonds(book, horizon), policies, parts, book.needs())


def _filled(dtype: np.dtype, length: int = 1, /, **values: Any) -> Records:
    array = np.zeros(length, dtype)
    for name, value in values.items():
        array[name] = value
    return array


def _rules(book: Book, lines: dict[str, RunOff]) -> Records:
    assets, policy, corridor = book.assets, book.policy, book.liabilities.dynamic_lapses
    legal = policy.legal_minimum
    mix = asdict(assets.unit_linked)
    return _filled(
        records.RULES,
        own_funds=book.own_funds(),
        cash_corridor=assets.corridor.cash,
        equity_corridor=assets.corridor.equity,
        property_corridor=assets.corridor.property,
        asset_expense_rate=assets.expense_rate,
        ppe_funds_guarantee=policy.ppe_funds_guarantee,
        own_funds_keep_income=policy.own_funds_keep_income,
        realised_gains_share=policy.realised_gains_share,
        has_impairment=policy.impairment_threshold is not None,
        impairment_threshold=policy.impairment_threshold or 0.0,
        has_target=policy.target_rate is not None,
        **(asdict(policy.target_rate) if policy.target_rate else {}),
        market_rate_maturity=policy.market_rate_maturity if book.follows_market_rate() else 0,
        has_legal_minimum=legal is not None,
        financial_share=legal.financial_share if legal else 0.0,
        technical_share=legal.technical_share if legal else 0.0,
        tax_rate=policy.tax.rate,
        offset_share=policy.tax.offset_share,
        **(asdict(corridor) if corridor else {}),
        **{f"unit_{name}": weight / sum(mix.values()) for name, weight in mix.items()},
        unit_bond_maturity=assets.unit_bond_maturity(),
        euros_paid_at_once=lines["savings"].paid_at_once.sum(),
        units_paid_at_once=lines["unit_linked"].paid_at_once.sum(),
        last_opening_flow=assets.bonds.last_years().max(initial=0),
        longest_purchase=max(rung.maturity for rung in assets.reinvestment),
    )


def _plans(book: Book, lines: dict[str, RunOff], horizon: int) -> Records:
    stress = book.liabilities.stress
    factors = stress.expenses * (1 + stress.expense_inflation) ** np.arange(horizon + 1)
    weights = dict(zip(asdict(book.assets.allocation), book.assets.targets(horizon).T, strict=True))
    guaranteed, in_force = np.zeros((2, horizon + 1))
    for run_off in (lines["savings"], lines["annuity"]):
        reserves = run_off.uncredited_reserves()
        guaranteed[1:] += (reserves * run_off.guaranteed_rate).sum(axis=1)
        in_force[1:] += reserves.sum(axis=1)
    mean_rate = np.divide(guaranteed, in_force, out=np.zeros(horizon + 1), where=in_force > 0)
    return _filled(records.PLAN, horizon + 1, cost_factor=factors, guaranteed_rate=mean_rate, **weights)


def _fund(book: Book, lines: dict[str, RunOff]) -> Records:
    assets, points, policy = book.assets, book.liabilities.points, book.policy
    known = ~np.isnan(points.served_rate) & (points.reserve > 0)
    impairment = assets.equity.impairment.sum() + assets.property.impairment.sum()
    return _filled(
        records.FUND,
        cash=assets.cash - lines["savings"].paid_at_once.sum(),
        pm=lines["savings"].reserve.sum() + lines["annuity"].reserve.sum(),
        unit_reserve=lines["unit_linked"].reserve.sum(),
        ppe=book.ppe,
        capitalisation_reserve=book.capitalisation_reserve,
        pre=book.pre,
        pdd=impairment if policy.impairment_threshold is not None else 0.0,
        legal_debit=policy.legal_minimum.opening_debit if policy.legal_minimum else 0.0,
        tax_losses=policy.tax.opening_losses,
        served_rate=np.average(points.served_rate[known], weights=points.reserve[known]) if known.any() else np.nan,
        open=True,
        oldest_bond_share=1.0,
        bond_count=len(assets.bonds.lines),
    )


def _holdings(book: Book, horizon: int) -> tuple[Records, Records]:
    classes = (book.assets.equity, book.assets.property)
    holdings = _filled(records.HOLDING, 2, price=1.0)
    layers = np.zeros((2, max(map(len, classes)) + horizon + 1), records.LAYER)
    for holding, class_layers, lines in zip(holdings, layers, classes, strict=True):
        # Without the rule, an opening write-down is final, and the line's cost is its book value.
        cost = lines.book_value + lines.impairment * (book.policy.impairment_threshold is not None)
        held = (cost > 0) | (lines.market_value > 0)
        # A worthless line keeps a speck of value, so that its cost leaves the books when it is sold.
        units = np.maximum(lines.market_value, cost * 1e-100)[held]
        class_layers[: len(units)] = _filled(records.LAYER, len(units), units=units, unit_cost=cost[held] / units)
        holding["units"], holding["cost"], holding["count"] = units.sum(), cost.sum(), len(units)
    return holdings, layers


def _bonds(book: Book, horizon: int) -> BondBook:
    bonds, rungs, ratings = book.assets.bonds, book.assets.reinvestment, ("", *book.assets.ratings())
    count, maturities = len(bonds.lines), book.needs().maturities
    keys = [
        (_KINDS.get(kind, records.FIXED), ratings.index(rating) - 1)
        for kind, rating in zip(bonds.lines.kind.tolist(), bonds.credit.tolist(), strict=True)
    ]
    keys += [(records.FIXED, ratings.index(rung.rating) - 1) for rung in rungs]
    distinct, group = np.unique(keys, axis=0, return_inverse=True)
    group = group.ravel()

    lines = np.zeros(count + horizon * len(rungs), records.BOND)
    lines["group"][:count], lines["last_year"][:count] = group[:count], bonds.last_years()
    schedules = np.zeros((len(lines), 3, horizon + maturities + 1))
    opening = np.stack([bonds.flows, bonds.floating, bonds.amortised_costs()], axis=1)
    schedules[:count, :, : opening.shape[2]] = opening
    totals = np.stack([schedules[:count][group[:count] == index].sum(axis=0) for index in range(len(distinct))])
    weights = np.array([rung.weight for rung in rungs])
    maturity = [rung.maturity for rung in rungs]
    return BondBook(
        lines=lines,
        schedules=schedules,
        groups=_filled(records.BOND_GROUP, len(distinct), kind=distinct[:, 0], rating=distinct[:, 1]),
        totals=totals,
        prices=np.zeros((len(distinct), 2, maturities)),
        rungs=_filled(records.RUNG, len(rungs), weight=weights / weights.sum(), maturity=maturity, group=group[count:]),
    )


def _batches(book: Book, run_off: RunOff, are_annuities: bool) -> tuple[Records, Records]:
    """One line of business, cut into batches, and its terms by year and batch."""
    points, years = book.liabilities.points.take(run_off.rows), len(run_off.death)
    sizes = np.minimum(len(points) - np.arange(0, len(points), BATCH_SIZE), BATCH_SIZE)
    batches = _filled(records.BATCH, len(sizes), size=sizes, annuities=are_annuities, levy_rate=run_off.levy_rate)
    batches["has_dynamic_lapses"] = book.liabilities.dynamic_lapses is not None and not are_annuities
    batches["counts_policies"] = any(map(np.any, (run_off.premium, run_off.policy_expense, points.claim_expense_rate)))
    extras = (batches["has_dynamic_lapses"], run_off.premium, run_off.withdrawal, run_off.strain, run_off.levy_rate)
    batches["is_plain"] = not any(map(np.any, extras))
    terms = np.zeros((years, len(sizes)), records.BATCH_YEAR)
    batch, lane = np.divmod(np.arange(len(points)), BATCH_SIZE)
    for name in ("profit_share", "premium_loading", "expense_rate", "claim_expense_rate"):
        batches[name][batch, lane] = getattr(points, name)
    batches["opening_reserve"][batch, lane] = run_off.reserve
    batches["opening_served_rate"][batch, lane] = points.served_rate
    batches["loading"][batch, lane] = run_off.loading
    batches["lapse_sensitivity"][batch, lane] = run_off.lapse_sensitivity
    for name in records.BATCH_YEAR.names or ():
        terms[name][:, batch, lane] = getattr(run_off, name)
    return batches, terms
