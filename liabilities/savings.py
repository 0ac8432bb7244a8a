"""Savings policies, in euros and in units. A contract that holds both runs off as two parts with the same lives."""

from typing import Any

import numpy as np

from liabilities.columns import Floats
from liabilities.model_points import Liabilities, ModelPoints
from liabilities.run_off import RunOff, per_point, policy_expenses, stressed_death_rates

_LARGEST_LAPSE_CUT = 0.20
_PENALTY_YEARS = 10  # Code des assurances R132-5-3


def euro_savings(liabilities: Liabilities, years: int) -> RunOff:
    points = liabilities.points
    premium = points.premium * (1 - points.unit_premium_share)
    rows, shared = _part(liabilities, points.reserve, premium, 1 - unit_expense_shares(points), years)
    points, stress = points.take(rows), liabilities.stress
    guaranteed = np.where(np.arange(years)[:, None] < points.guarantee_term, points.guaranteed_rate, 0.0)
    return RunOff(
        **shared,
        loading=points.loading,
        guaranteed_rate=guaranteed,
        floor=guaranteed - np.where(points.guarantee == "gross", points.loading, 0.0),
        lapse_sensitivity=per_point(stress.lapse, liabilities, rows) * stress.expected_lapses * points.surrenderable,
        levy_rate=liabilities.social_levy_rate,
    )


def unit_linked_savings(liabilities: Liabilities, years: int) -> RunOff:
    points = liabilities.points
    premium = points.premium * points.unit_premium_share
    rows, shared = _part(liabilities, points.unit_reserve, premium, unit_expense_shares(points), years)
    points = points.take(rows)
    covered = (points.death_floor > 0) & (points.age + np.arange(years)[:, None] < points.death_floor_age)
    return RunOff(
        **shared,
        loading=points.unit_loading + points.retrocession_rate,
        floor=covered.astype(float),
        death_floor=points.death_floor * _left_by_mass_lapse(liabilities, rows),
    )


def unit_expense_shares(points: ModelPoints) -> Floats:
    """By default, the two parts share the expenses per policy as they share the reserve, or else the premium."""
    whole = points.reserve + points.unit_reserve
    usual = np.divide(points.unit_reserve, whole, out=points.unit_premium_share.copy(), where=whole > 0)
    has_euros = points.reserve + points.premium * (1 - points.unit_premium_share) > 0
    has_units = points.unit_reserve + points.premium * points.unit_premium_share > 0
    return np.where(has_euros & has_units & ~np.isnan(points.unit_expense_share), points.unit_expense_share, usual)


def _left_by_mass_lapse(liabilities: Liabilities, rows: Any) -> Floats:
    return 1 - per_point(liabilities.stress.mass_lapse, liabilities, rows) * liabilities.points.surrenderable[rows]


def _part(
    liabilities: Liabilities, reserve: Floats, premium: Floats, expense_share: Floats, years: int
) -> tuple[Any, dict[str, Any]]:
    """The model points that have such a part, and what both parts have in common."""
    rows = np.flatnonzero(~liabilities.points.is_annuity() & ((reserve > 0) | (premium > 0)))
    points, reserve, premium = liabilities.points.take(rows), reserve[rows], premium[rows]
    year = np.arange(1, years + 1)[:, None]
    staying = _left_by_mass_lapse(liabilities, rows)
    deaths = liabilities.mortality.death_rates(points.age, points.sex == "F", years, liabilities.valuation_year)
    total, partial = _lapse_rates(liabilities, rows, years)
    return rows, {
        "rows": rows,
        "reserve": reserve * staying,
        "paid_at_once": reserve * (1 - staying),
        "death": stressed_death_rates(deaths, liabilities, rows),
        "surrender": np.where(year >= points.term, 1.0, total),
        "withdrawal": partial,
        "premium": np.where(year <= points.premium_term, premium * staying, 0.0),
        "policy_expense": policy_expenses(liabilities, rows, years) * expense_share[rows] * staying,
        "penalty": np.where(year < points.term, penalty_rates(points, year), 0.0),
    }


def penalty_rates(points: ModelPoints, year: Any) -> Floats:
    """The penalty on a surrender during that year, the first year being 1."""
    term = np.where(np.isnan(points.penalty_term), _PENALTY_YEARS - points.seniority, points.penalty_term)
    return np.where(year - 1 < term, points.surrender_penalty, 0.0)


def _lapse_rates(liabilities: Liabilities, rows: Any, years: int) -> list[Floats]:
    """Total and partial rates: the model point's own, or else the table's, under the stress."""
    points = liabilities.points.take(rows)
    tabled: Any = np.zeros((2, years, len(rows)))
    if liabilities.lapses is not None:
        tabled = liabilities.lapses.rates(points.product, points.seniority, years, points.age)
    factor = per_point(liabilities.stress.lapse, liabilities, rows)
    own = (points.lapse_rate, points.partial_lapse_rate)
    rates = [np.where(np.isnan(given), table, given) for given, table in zip(own, tabled, strict=True)]
    rates = [np.minimum(rate * liabilities.stress.expected_lapses, 1.0) for rate in rates]
    return [np.clip(rate * factor, rate - _LARGEST_LAPSE_CUT, 1.0) * points.surrenderable for rate in rates]
