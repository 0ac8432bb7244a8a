"""The passes over model points that come before the rate is credited. No inner loop branches, so all vectorise."""

import math
from typing import NamedTuple

from alm.loop.accounts import Year
from alm.loop.records import Batch, BatchYear, Fund, Plan, Policies, Rules, Target
from alm.loop.storage import Records
from esg.compiled import inlined


class Costs(NamedTuple):
    """What the year's expenses depend on."""

    stress: float
    """The factor on all expenses. Commissions are set by contract, and do not bear it."""
    price_index: float
    overhead_rate: float
    """The overheads, per unit of opening reserves."""


@inlined
def costs_of_year(plan: Plan, last: Year, price_index: float) -> Costs:
    reserves = last.pm + last.unit_reserve
    overheads = plan.fixed_expenses * plan.cost_factor * price_index
    return Costs(plan.cost_factor, price_index, overheads / reserves if reserves > 0.0 else 0.0)


@inlined
def open_policies(policies: Policies, market_rate: float) -> None:
    """Where last year's served rate is unknown (NaN), it is taken to have been what policyholders expected."""
    for index in range(len(policies.targets)):
        target = policies.targets[index]
        target.last_rate = market_rate if math.isnan(target.opening_rate) else target.opening_rate
        target.base, target.step = 0.0, 1.0
    for index in range(len(policies.euros)):
        batch = policies.euros[index]
        for i in range(batch.size):
            served = batch.opening_served_rate[i]
            batch.reserve[i] = batch.guaranteed_reserve[i] = batch.opening_reserve[i]
            batch.in_force[i] = 1.0
            batch.served_rate[i] = market_rate if math.isnan(served) else served
    for index in range(len(policies.units)):
        batch = policies.units[index]
        for i in range(batch.size):
            batch.reserve[i], batch.guaranteed_reserve[i] = batch.opening_reserve[i], batch.opening_death_floor[i]
            batch.in_force[i] = 1.0


@inlined
def add_dynamic_lapses(batch: Batch, term: BatchYear, last: Year, now: Year) -> None:
    """Policyholders react, on the `LapseCorridor`, to the gap between last year's served and market rates."""
    expected, beta, gamma, most, least = last.market_rate, batch.beta, batch.gamma, batch.maximum, batch.minimum
    per_shortfall, per_excess = 1.0 / (batch.alpha - beta), 1.0 / (batch.delta - gamma)
    added = 0.0
    for i in range(batch.size):
        gap, structural = batch.served_rate[i] - expected, term.surrender[i]
        displeased = min(max((gap - beta) * per_shortfall, 0.0), 1.0)
        pleased = min(max((gap - gamma) * per_excess, 0.0), 1.0)
        extra = batch.lapse_sensitivity[i] * (most * displeased + least * pleased)
        lowest = -structural if structural < 1.0 else 0.0  # nobody stays past the term
        extra = min(max(extra, lowest), 1.0 - structural)
        added += batch.reserve[i] * extra
        batch.dynamic_lapse[i] = extra
    now.dynamic_lapse_rate += added / last.pm if last.pm > 0.0 else 0.0


@inlined
def age_reserves(
    fund: Fund, target: Target, batch: Batch, term: BatchYear, now: Year, deflator: float, costs: Costs
) -> None:
    """Deaths without interest, annuitants' mortality, and the expenses on reserves.

    Overheads and the expenses on assets are shared out in proportion to the reserves.
    """
    shared_out = costs.overhead_rate + (now.asset_expenses / fund.pm if fund.pm > 0.0 else 0.0)
    early, stress = 1.0 - batch.late_deaths, costs.stress
    deaths = remaining = floors = loadings = shared = expenses = commissions = 0.0
    for i in range(batch.size):
        opening = batch.reserve[i]
        dead = opening * term.death[i] * early
        left = opening - dead + opening * term.strain[i]
        expense, commission = opening * batch.expense_rate[i] * stress, opening * batch.commission_rate[i]
        deaths += dead
        remaining += left
        floors += left * term.floor[i]
        loadings += left * batch.loading[i]
        shared += left * batch.profit_share[i]
        expenses += expense
        commissions += commission
        batch.remaining[i] = left
        batch.expenses_value[i] += deflator * (expense + commission + opening * shared_out)
        batch.reserve_value[i] += deflator * opening
    now.deaths += deaths
    now.loadings += loadings
    now.expenses += expenses + commissions
    now.commissions += commissions
    fund.remaining += remaining
    fund.guaranteed_interest += floors
    target.remaining += remaining
    target.shared += shared
    target.loadings += loadings


@inlined
def record_strain(batch: Batch, term: BatchYear, now: Year, deflator: float) -> None:
    """The cost of the annuitants who outlast the table."""
    strain = 0.0
    for i in range(batch.size):
        strained = batch.reserve[i] * term.strain[i]
        strain += strained
        batch.technical_value[i] -= deflator * strained
    now.mortality_result -= strain


@inlined
def count_policies(fund: Fund, batch: Batch, term: BatchYear, now: Year, deflator: float, costs: Costs) -> None:
    """What follows the number of policies: premiums from those who stay, expenses, and penalties on those who leave.

    Expenses on claims and penalties apply to the reserve before the year's interest.
    """
    late, stress, price_index = batch.late_deaths, costs.stress, costs.price_index
    premiums = loadings = expenses = commissions = penalties = guaranteed_penalties = left = paid = 0.0
    for i in range(batch.size):
        in_force, death = batch.in_force[i], term.death[i]
        dead = batch.reserve[i] * death
        alive = batch.remaining[i] - late * dead
        staying = 1.0 - (term.surrender[i] + batch.dynamic_lapse[i])
        kept = staying * (1.0 - term.withdrawal[i])
        claims = dead + alive * (1.0 - kept)
        expense = stress * (claims * batch.claim_expense_rate[i] + in_force * term.policy_expense[i] * price_index)
        in_force *= (1.0 - death) * staying
        premium = term.premium[i] * in_force
        loading, commission = premium * batch.premium_loading[i], premium * batch.premium_commission_rate[i]
        penalty_rate = term.penalty[i] * (1.0 - kept)
        penalty = alive * penalty_rate
        guaranteed_penalty = batch.guaranteed_reserve[i] * (1.0 - death) * penalty_rate
        premiums += premium
        loadings += loading
        expenses += expense
        commissions += commission
        penalties += penalty
        guaranteed_penalties += guaranteed_penalty
        left += alive * kept + premium - loading
        paid += claims
        batch.in_force[i], batch.invested[i] = in_force, premium - loading
        batch.expenses_value[i] += deflator * (expense + commission)
        batch.premiums_value[i] += deflator * premium
        batch.benefits_value[i] -= deflator * penalty
        batch.guaranteed_value[i] -= deflator * guaranteed_penalty
        batch.technical_value[i] += deflator * penalty
    now.premiums += premiums
    now.premium_loadings += loadings
    now.expenses += expenses + commissions
    now.commissions += commissions
    now.surrender_penalties += penalties
    now.lapses -= penalties
    now.guaranteed_benefits -= guaranteed_penalties
    fund.staying += left
    fund.expected_outgo += paid - penalties - premiums


@inlined
def age_policies(
    fund: Fund,
    policies: Policies,
    terms: Records[BatchYear],
    rules: Rules,
    last: Year,
    now: Year,
    deflator: float,
    costs: Costs,
) -> None:
    """Settle all that does not depend on the year's rate."""
    if last.pm > 0.0:
        now.asset_expenses = max(last.market_value - last.unit_reserve, 0.0) * rules.asset_expense_rate * costs.stress
    now.expenses = now.fixed_expenses = costs.overhead_rate * last.pm
    fund.remaining = fund.guaranteed_interest = fund.staying = fund.expected_outgo = 0.0
    for index in range(len(policies.targets)):
        target = policies.targets[index]
        target.remaining = target.shared = target.loadings = target.credited = 0.0
    for index in range(len(policies.euros)):
        batch, term = policies.euros[index], terms[index]
        if batch.has_dynamic_lapses and not batch.lapses_by_formula:
            add_dynamic_lapses(batch, term, last, now)
        age_reserves(fund, policies.targets[batch.target], batch, term, now, deflator, costs)
        if batch.annuities:
            record_strain(batch, term, now, deflator)
        if batch.counts_policies:
            count_policies(fund, batch, term, now, deflator, costs)
    fund.expected_outgo += now.expenses + now.asset_expenses
