"""The passes over model points that come before the rate is credited. No inner loop branches, so all vectorise."""

import math

from alm.loop.records import Policies, Record, Records
from esg.compiled import inlined


@inlined
def open_policies(fund: Record, policies: Policies, market_rate: float) -> None:
    """Where last year's served rate is unknown (NaN), it is taken to have been what policyholders expected."""
    if math.isnan(fund.served_rate):
        fund.served_rate = market_rate
    euros = len(policies.euros)
    for index in range(euros + len(policies.units)):
        batch = policies.euros[index] if index < euros else policies.units[index - euros]
        for i in range(batch.size):
            served = batch.opening_served_rate[i]
            batch.reserve[i] = batch.guaranteed_reserve[i] = batch.opening_reserve[i]
            batch.in_force[i] = 1.0
            batch.served_rate[i] = market_rate if math.isnan(served) else served


@inlined
def add_dynamic_lapses(batch: Record, term: Record, rules: Record, last: Record, now: Record) -> None:
    """Policyholders react, on the `LapseCorridor`, to the gap between last year's served and market rates."""
    expected, beta, gamma, most, least = last.market_rate, rules.beta, rules.gamma, rules.maximum, rules.minimum
    per_shortfall, per_excess = 1.0 / (rules.alpha - beta), 1.0 / (rules.delta - gamma)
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
def age_reserves(fund: Record, batch: Record, term: Record, now: Record, deflator: float, cost_factor: float) -> None:
    """Deaths, annuitants' mortality, and the expenses on reserves. Expenses on assets are shared out likewise."""
    on_assets = now.asset_expenses / fund.pm if fund.pm > 0.0 else 0.0
    deaths = strain = remaining = floors = loadings = expenses = 0.0
    for i in range(batch.size):
        opening = batch.reserve[i]
        dead, strained = opening * term.death[i], opening * term.strain[i]
        left, expense = opening - dead + strained, opening * batch.expense_rate[i] * cost_factor
        deaths += dead
        strain += strained
        remaining += left
        floors += left * term.floor[i]
        loadings += left * batch.loading[i]
        expenses += expense
        batch.remaining[i] = left
        batch.expenses_value[i] += deflator * (expense + opening * on_assets)
    now.deaths += deaths
    now.mortality_result -= strain
    now.loadings += loadings
    now.expenses += expenses
    fund.remaining += remaining
    fund.guaranteed_interest += floors


@inlined
def count_policies(
    batch: Record, term: Record, now: Record, deflator: float, cost_factor: float, price_index: float
) -> None:
    """What follows the number of policies: premiums from those who stay, expenses per policy and on claims."""
    premiums = loadings = expenses = 0.0
    for i in range(batch.size):
        in_force, death = batch.in_force[i], term.death[i]
        staying = 1.0 - (term.surrender[i] + batch.dynamic_lapse[i])
        claims = batch.reserve[i] * death + batch.remaining[i] * (1.0 - staying * (1.0 - term.withdrawal[i]))
        expense = cost_factor * (claims * batch.claim_expense_rate[i] + in_force * term.policy_expense[i] * price_index)
        in_force *= (1.0 - death) * staying
        premium = term.premium[i] * in_force
        loading = premium * batch.premium_loading[i]
        premiums += premium
        loadings += loading
        expenses += expense
        batch.in_force[i], batch.invested[i] = in_force, premium - loading
        batch.expenses_value[i] += deflator * expense
        batch.premiums_value[i] += deflator * premium
    now.premiums += premiums
    now.premium_loadings += loadings
    now.expenses += expenses


@inlined
def age_policies(
    fund: Record,
    batches: Records,
    terms: Records,
    rules: Record,
    plan: Record,
    last: Record,
    now: Record,
    deflator: float,
    price_index: float,
) -> None:
    """Settle all that does not depend on the year's rate."""
    cost_factor = plan.cost_factor
    if last.pm > 0.0:
        now.asset_expenses = max(last.market_value - last.unit_reserve, 0.0) * rules.asset_expense_rate * cost_factor
    fund.remaining = fund.guaranteed_interest = 0.0
    for index in range(len(batches)):
        batch, term = batches[index], terms[index]
        if batch.has_dynamic_lapses:
            add_dynamic_lapses(batch, term, rules, last, now)
        age_reserves(fund, batch, term, now, deflator, cost_factor)
        if batch.counts_policies:
            count_policies(batch, term, now, deflator, cost_factor, price_index)


@inlined
def contractual_share(batches: Records, terms: Records, fund_yield: float, counted: float) -> tuple[float, float]:
    """What the contracts owe, each the more of its guarantee and its clause; and the slope of that in the yield."""
    owed = slope = 0.0
    for index in range(len(batches)):
        batch, term = batches[index], terms[index]
        for i in range(batch.size):
            reserve, share = batch.remaining[i], batch.profit_share[i]
            clause, floor = share * fund_yield - batch.loading[i], term.floor[i] - counted
            owed += reserve * max(clause, floor)
            slope += reserve * share if clause > floor else 0.0
    return owed, slope


@inlined
def cost_of_rate(batches: Records, terms: Records, rate: float) -> tuple[float, float]:
    """What it costs to serve one rate to all, or their guarantee if higher; and the slope of that in the rate."""
    cost = slope = 0.0
    for index in range(len(batches)):
        batch, term = batches[index], terms[index]
        for i in range(batch.size):
            reserve, floor = batch.remaining[i], term.floor[i]
            cost += reserve * max(rate, floor)
            slope += reserve if rate > floor else 0.0
    return cost, slope
