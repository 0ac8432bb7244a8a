"""Model points and their assumptions, one year on."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from liabilities.annuities import lives_left
from liabilities.columns import Floats
from liabilities.model_points import Liabilities, ModelPoints
from liabilities.overheads import overhead_weights
from liabilities.savings import unit_expense_shares

_TERMS = ("term", "guarantee_term", "premium_term", "penalty_term", "deferral")
_ROUNDING = 1e-14


class Outcome(NamedTuple):
    """What a year's projection has left of each model point. All is zero for a part that it does not have."""

    reserve: Floats
    unit_reserve: Floats
    in_force: Floats
    """The share of the policies whose part in euros goes on."""
    units_in_force: Floats
    served_rate: Floats
    death_floor: Floats


def expense_growth(liabilities: Liabilities, price_index: float) -> float:
    """The factor by which expenses per policy and overheads grow in the year."""
    return (1 + liabilities.expense_inflation) * (price_index if liabilities.indexed_expenses else 1.0)


def aged(liabilities: Liabilities, outcome: Outcome, price_index: float) -> Liabilities:
    """The policies that are left, a year older. `price_index` is that of the year's end, from 1."""
    growth = expense_growth(liabilities, price_index)
    points = _with_annuitants_left(_with_policies_left(liabilities.points, outcome), liabilities)
    points = replace(
        points,
        age=points.age + 1,
        spouse_age=points.spouse_age + 1,
        seniority=points.seniority + 1,
        expense_per_policy=points.expense_per_policy * growth,
        **{name: np.maximum(getattr(points, name) - 1, 0) for name in _TERMS},
    )
    overheads = liabilities.fixed_expenses * growth
    if overheads and liabilities.fixed_expenses_run_off:
        opening, closing = overhead_weights(liabilities, 2).swapaxes(0, 1)
        overheads *= closing.sum() / opening.sum()
        points = replace(points, overhead_weight=closing[0], unit_overhead_weight=closing[1])
    if written := liabilities.new_business:
        dearer = replace(written.points, expense_per_policy=written.points.expense_per_policy * growth)
        written = replace(written, points=dearer)
    return replace(
        liabilities,
        points=points.take(points.reserve + points.unit_reserve + points.premium > 0),
        valuation_year=liabilities.valuation_year + 1,
        fixed_expenses=overheads,
        new_business=written,
    )


def _with_policies_left(points: ModelPoints, outcome: Outcome) -> ModelPoints:
    """Dynamic lapses may take a contract's euros and leave its units, so each part has its own survivors."""
    in_euros, in_units = outcome.in_force, outcome.units_in_force
    due = points.premium * (points.premium_term > 1)
    premiums, unit_premium_share = _mix(points.unit_premium_share, in_euros, in_units)
    policies, unit_expense_share = _mix(unit_expense_shares(points), in_euros, in_units)
    has_both = (unit_expense_share > 0) & (unit_expense_share < 1)
    return replace(
        points,
        reserve=outcome.reserve,
        unit_reserve=outcome.unit_reserve,
        count=points.count * policies,
        premium=due * premiums,
        unit_premium_share=unit_premium_share,
        unit_expense_share=np.where(has_both, unit_expense_share, np.nan),
        served_rate=np.where(outcome.reserve > 0, outcome.served_rate, np.nan),
        death_floor=np.where(points.death_floor > 0, outcome.death_floor, 0.0),
    )


def _mix(unit_share: Floats, in_euros: Floats, in_units: Floats) -> tuple[Floats, Floats]:
    """What is left of an amount that the two parts share, and the units' new share of it."""
    left = (1 - unit_share) * in_euros + unit_share * in_units
    moves = (left > 0) & (np.abs(in_euros - in_units) > _ROUNDING)
    return left, np.divide(unit_share * in_units, left, out=unit_share.copy(), where=moves)


def _with_annuitants_left(points: ModelPoints, opening: Liabilities) -> ModelPoints:
    """An annuity is what its reserve buys, once the first year has settled any gap between the two.

    One with reversion keeps its count, and says how many annuitants and spouses are alive.
    """
    rows = np.flatnonzero(points.is_annuity())
    first, second = np.ones((2, len(points)))
    first[rows], second[rows] = (alive[1] for alive in lives_left(opening, rows, 1))
    reverts = points.reversion > 0
    return replace(
        points,
        annuity=np.nan,
        count=np.where(reverts, points.count, points.count * first),
        annuitant_alive=np.where(reverts, first, 1.0),
        spouse_alive=np.where(reverts, second, 1.0),
    )
