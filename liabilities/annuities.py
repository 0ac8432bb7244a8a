"""Life annuities, in payment or deferred, with reversion (rentes viagères).

With x the annuitant, y the spouse and r the reversion, 1 of annuity pays p_x + r × (p_y − p_x p_y) at the end of each
year after the deferral. Its reserve is the same sum over the annuity factors a_x, a_y and a_xy at the technical rate.
Interest credited above that rate raises the reserve, and so every later payment, in proportion.
"""

from typing import Any

import numpy as np

from liabilities.columns import Floats
from liabilities.model_points import Liabilities
from liabilities.run_off import RunOff, per_point, policy_expenses, stressed_death_rates


def annuities(liabilities: Liabilities, years: int) -> RunOff:
    rows = np.flatnonzero(liabilities.points.is_annuity() & (liabilities.points.reserve > 0))
    points = liabilities.points.take(rows)
    tables = liabilities.annuity_mortality or liabilities.mortality
    # Reserves look to the end of life, past the horizon; age shifts are under 20 years.
    span = max(years, tables.male.rates.shape[1] + 20, tables.female.rates.shape[1] + 20) if len(rows) else years
    first, second = _death_rates(liabilities, rows, span)
    first_alive, second_alive = lives_left(liabilities, rows, span)

    year = np.arange(span + 1)[:, None]
    due = (year > points.deferral) & (year <= np.ceil(points.term))
    growth = 1 + points.guaranteed_rate
    statuses = (
        (first_alive, 1 - first),
        (points.reversion * second_alive, 1 - second),
        (-points.reversion * first_alive * second_alive, (1 - first) * (1 - second)),
    )
    payment = due * sum(weight for weight, _ in statuses)
    reserve = np.sum([weight * _annuity_factors(staying, due, growth) for weight, staying in statuses], axis=0)

    bought = np.divide(points.reserve, reserve[0], out=np.zeros(len(rows)), where=reserve[0] > 0)
    amount = np.where(np.isnan(points.annuity), bought, points.annuity)
    amount = amount * (1 + per_point(liabilities.stress.revision, liabilities, rows))
    payment, reserve = amount * payment[1 : years + 1], amount * reserve[: years + 1]
    reserve[0] = points.reserve
    needed, held = payment + reserve[1:], reserve[:-1] * growth
    none = np.zeros_like(needed)
    in_force = first_alive + (points.reversion > 0) * second_alive * (1 - first_alive)
    return RunOff(
        rows=rows,
        reserve=points.reserve,
        paid_at_once=np.zeros(len(rows)),
        loading=points.loading,
        death=none,
        surrender=np.where(reserve[1:] > 0, 0.0, 1.0),
        withdrawal=np.divide(payment, needed, out=none.copy(), where=needed > 0),
        premium=none,
        policy_expense=policy_expenses(liabilities, rows, years) * in_force[:years],
        guaranteed_rate=points.guaranteed_rate,
        floor=points.guaranteed_rate,
        strain=np.divide(needed - held, held, out=none.copy(), where=held > 0),
    )


def lives_left(liabilities: Liabilities, rows: Any, years: int) -> tuple[Floats, Floats]:
    """(year from 0, annuity): the shares of the annuitants, then of their spouses, who are alive."""
    first, second = (stressed_death_rates(life, liabilities, rows) for life in _death_rates(liabilities, rows, years))
    points = liabilities.points
    return points.annuitant_alive[rows] * _survival(first), points.spouse_alive[rows] * _survival(second)


def _death_rates(liabilities: Liabilities, rows: Any, years: int) -> tuple[Floats, Floats]:
    points, tables = liabilities.points, liabilities.annuity_mortality or liabilities.mortality
    female, today = points.sex[rows] == "F", liabilities.valuation_year
    spouse_age: Any = np.where(np.isnan(points.spouse_age), points.age, points.spouse_age)[rows]
    return tables.death_rates(points.age[rows], female, years, today), tables.death_rates(
        spouse_age, ~female, years, today
    )


def _survival(death_rates: Floats) -> Floats:
    """(year from 0, life): the chance of being alive."""
    return np.vstack([np.ones(death_rates.shape[1]), np.cumprod(1 - death_rates, axis=0)])


def _annuity_factors(staying: Floats, due: Floats, growth: Floats) -> Floats:
    """(year from 0, life): the value of the payments still due while the status lasts."""
    factors = np.zeros(due.shape)
    for year in range(len(staying), 0, -1):
        factors[year - 1] = staying[year - 1] * (due[year] + factors[year]) / growth
    return factors
