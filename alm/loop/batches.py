"""A book's policies laid out in batches. Those of one batch share a line of business, a target and a lapse corridor."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from alm.book import Book
from alm.formulas.reading import products_with_own_target
from alm.loop.records import BATCH_SIZE, Batch, BatchYear, Policies, Target
from alm.loop.storage import RecordGrid, Records, aligned_copy, filled, zero_grid
from alm.policy import TargetRate
from esg.sampling import Floats, Integers
from liabilities.run_off import RunOff
from liabilities.savings import penalty_rates

_FROM_POINTS = (
    *("profit_share", "premium_loading", "expense_rate", "claim_expense_rate"),
    *("commission_rate", "premium_commission_rate", "retrocession_rate"),
)
_FORMULA = ("market_share", "spread", "smoothing", "largest_fall", "largest_rise")
_RATE_ROUNDING = 1e-9
_BY_FORMULA = TargetRate(market_share=0.0, smoothing=0.0)
"""The loop writes the result of the case's formula as its spread."""


@dataclass(frozen=True, eq=False)
class Parts:
    """The parts into which model points are split, in the order of the batches."""

    rows: Any
    line: Any
    """Each part's line of business: "savings", "annuity" or "unit_linked"."""
    reserve: Floats
    paid_at_once: Floats
    """The reserve that a mass lapse takes at year 0, before the penalty and the expenses on it."""
    penalty_at_once: Floats
    expenses_at_once: Floats


def lay_out_policies(book: Book, lines: dict[str, RunOff]) -> tuple[Policies, Parts]:
    """`lines` are the run-offs of the savings in euros, of the annuities and of the units, in that order."""
    products, group = _products_with_own_rules(book)
    savings, annuities, units = (line.reordered(np.argsort(group[line.rows], kind="stable")) for line in lines.values())
    in_euros = [
        _batches(book, run_off, line, products, group)
        for line, run_off in zip(lines, (savings, annuities), strict=False)
    ]
    euros = (np.concatenate(pair, axis=-1, dtype=pair[0].dtype) for pair in zip(*in_euros, strict=True))
    unit_batches, unit_terms = _batches(book, units, "unit_linked", products, group)
    euro_parts = np.full(len(group), -1)
    euro_parts[savings.rows] = _places(group[savings.rows])
    unit_batches["euro_part"][np.divmod(_places(group[units.rows]), BATCH_SIZE)] = euro_parts[units.rows]
    policies = Policies._make(map(aligned_copy, (*euros, unit_batches, unit_terms, _targets(book))))
    return policies, _parts(book, dict(zip(lines, (savings, annuities, units), strict=True)))


def _own_targets(book: Book) -> dict[str, TargetRate]:
    listed = dict(book.policy.target_rate.by_product) if book.policy.target_rate else {}
    return dict.fromkeys(products_with_own_target(book.policy), _BY_FORMULA) | listed


def targets_by_product(book: Book) -> list[str]:
    """The products whose targets follow the fund's in the loop's records."""
    return list(_own_targets(book))


def _products_with_own_rules(book: Book) -> tuple[list[str], Integers]:
    """Those products, and each model point's group: 0 under the fund's rules, and then 1 for the first of them."""
    products = list(dict.fromkeys([*_own_targets(book), *book.liabilities.dynamic_lapses_by_product]))
    group = np.zeros(len(book.liabilities.points), np.int64)
    for number, product in enumerate(products, 1):
        group[book.liabilities.points.product == product] = number
    return products, group


def _places(groups: Integers) -> Integers:
    """batch × `BATCH_SIZE` + lane, for parts sorted by group. Each group starts a new batch."""
    _, first, which, counts = np.unique(groups, return_index=True, return_inverse=True, return_counts=True)
    room = -(-counts // BATCH_SIZE) * BATCH_SIZE
    return np.arange(len(groups)) + (np.cumsum(room) - room - first)[which]


def _batches(
    book: Book, run_off: RunOff, line: str, products: list[str], group: Integers
) -> tuple[Records[Batch], RecordGrid[BatchYear]]:
    """One line of business, cut into batches, and its terms by year and batch."""
    liabilities, policy = book.liabilities, book.policy
    points, groups = liabilities.points.take(run_off.rows), group[run_off.rows]
    batch, lane = np.divmod(_places(groups), BATCH_SIZE)
    sizes = np.bincount(batch)
    batches = filled(Batch, len(sizes), size=sizes, annuities=line == "annuity", levy_rate=run_off.levy_rate)
    own_targets, group_of_batch = list(_own_targets(book)), groups[lane == 0]
    lapses_react = line == "savings" or (line == "unit_linked" and liabilities.dynamic_lapses_take_units)
    for number, product in enumerate([None, *products]):
        chosen = group_of_batch == number
        batches["target"][chosen] = number if product in own_targets else 0
        corridor = liabilities.dynamic_lapses if product is None else liabilities.corridor_of(product)
        if lapses_react and policy.formulas.dynamic_lapse and product not in liabilities.dynamic_lapses_by_product:
            batches["has_dynamic_lapses"][chosen] = batches["lapses_by_formula"][chosen] = True
        elif corridor is not None and lapses_react:
            for name, value in (asdict(corridor) | {"has_dynamic_lapses": True}).items():
                batches[name][chosen] = value
    batches["late_deaths"] = policy.deaths_earn_interest
    counted = (run_off.premium, run_off.policy_expense, points.claim_expense_rate, run_off.penalty)
    batches["counts_policies"] = policy.sell_to_pay or policy.ppe_runs_off or any(map(np.any, counted))
    extras = (batches["has_dynamic_lapses"], run_off.premium, run_off.withdrawal, run_off.strain, run_off.levy_rate)
    batches["is_plain"] = not (policy.deaths_earn_interest or any(map(np.any, extras)))
    by_point = {name: getattr(points, name) for name in _FROM_POINTS} | {
        "opening_reserve": run_off.reserve,
        "opening_served_rate": np.where(
            np.isnan(points.served_rate), liabilities.assumed_served_rate, points.served_rate
        ),
        "opening_death_floor": run_off.death_floor,
        "loading": run_off.loading,
        "lapse_sensitivity": run_off.lapse_sensitivity,
    }
    for name, values in by_point.items():
        batches[name][batch, lane] = values
    terms = zero_grid(BatchYear, len(run_off.death), len(sizes))
    for name in BatchYear.dtype.names or ():
        terms[name][:, batch, lane] = getattr(run_off, name)
    return batches, terms


def _targets(book: Book) -> Records[Target]:
    """The fund's target, then those of the products that have their own."""
    own, product = _own_targets(book), book.liabilities.points.product
    formulas = [_BY_FORMULA if book.policy.formulas.target_rate else book.policy.target_rate or TargetRate()]
    formulas += own.values()
    members = [~np.isin(product, list(own)), *(product == name for name in own)]
    settings = {name: [getattr(formula, name) for formula in formulas] for name in _FORMULA}
    settings["by_formula"] = [formula is _BY_FORMULA for formula in formulas]
    stated = book.policy.target_rate or TargetRate()
    given = [stated.last_rate, *map(dict(stated.last_rate_by_product).get, own)]
    last_rates = [_last_rate(book, rows) if rate is None else rate for rate, rows in zip(given, members, strict=True)]
    return filled(Target, len(formulas), opening_rate=last_rates, **settings)


def _last_rate(book: Book, members: Any) -> float:
    """The rate from which the first target is smoothed: the mean of the served rates that these model points give.

    A contract that was served its guarantee says only that the chosen rate was no higher.
    """
    points = book.liabilities.points
    known = members & ~np.isnan(points.served_rate) & (points.reserve > 0)
    if not known.any():
        return book.liabilities.assumed_served_rate
    if book.policy.smooth_from == "chosen":
        above = known & (points.served_rate > points.guaranteed_rate + _RATE_ROUNDING)
        if not above.any():
            return float(points.served_rate[known].min())
        known = above
    return float(np.average(points.served_rate[known], weights=points.reserve[known]))


def _parts(book: Book, lines: dict[str, RunOff]) -> Parts:
    rows = np.concatenate([run_off.rows for run_off in lines.values()])
    at_once = np.concatenate([run_off.paid_at_once for run_off in lines.values()])
    points = book.liabilities.points
    return Parts(
        rows=rows,
        line=np.repeat(list(lines), [len(run_off.rows) for run_off in lines.values()]),
        reserve=np.concatenate([run_off.reserve for run_off in lines.values()]) + at_once,
        paid_at_once=at_once,
        penalty_at_once=at_once * penalty_rates(points, 1)[rows],
        expenses_at_once=at_once * points.claim_expense_rate[rows] * book.liabilities.stress.expenses,
    )
