"""The passes over model points. Each inner loop is free of branches, so that it vectorises."""

from alm.loop.records import Record, Records
from esg.compiled import inlined


@inlined
def open_policies(batches: Records, market_rate: float) -> None:
    """Where last year's served rate is unknown, it is taken to have been what policyholders expected."""
    for index in range(len(batches)):
        batch = batches[index]
        for i in range(batch.size):
            served = batch.opening_served_rate[i]
            batch.reserve[i] = batch.guaranteed_reserve[i] = batch.opening_reserve[i]
            batch.in_force[i] = 1.0
            batch.served_rate[i] = served if served == served else market_rate


@inlined
def dynamic_lapse_rate(rules: Record, gap: float) -> float:
    """The corridor of `LapseCorridor`, at a served rate `gap` above the expected one."""
    displeased = min(max((gap - rules.beta) * (1.0 / (rules.alpha - rules.beta)), 0.0), 1.0)
    pleased = min(max((gap - rules.gamma) * (1.0 / (rules.delta - rules.gamma)), 0.0), 1.0)
    return rules.maximum * displeased + rules.minimum * pleased


@inlined
def age_policies(
    fund: Record,
    batches: Records,
    terms: Records,
    rules: Record,
    now: Record,
    deflator: float,
    expense_factor: float,
    price_index: float,
) -> None:
    """Pay the deaths, and settle all that does not depend on the year's rate: exits, premiums and expenses."""
    asset_expense_rate = now.asset_expenses / fund.pm if fund.pm > 0.0 else 0.0
    expected_rate = fund.market_rate
    deaths = strain = remaining = floors = guaranteed_rates = loadings = 0.0
    premiums = invested = expenses = added_lapses = guaranteed_deaths = 0.0
    for index in range(len(batches)):
        batch, term = batches[index], terms[index]
        for i in range(batch.size):
            batch.leaving[i] = term.surrender[i]
        if rules.has_dynamic_lapses:
            for i in range(batch.size):
                structural = term.surrender[i]
                extra = batch.lapse_sensitivity[i] * dynamic_lapse_rate(rules, batch.served_rate[i] - expected_rate)
                rate = min(max(structural + extra, 0.0), 1.0) if structural < 1.0 else 1.0
                added_lapses += batch.reserve[i] * (rate - structural)
                batch.leaving[i] = rate
        for i in range(batch.size):
            opening, guaranteed, in_force = batch.reserve[i], batch.guaranteed_reserve[i], batch.in_force[i]
            death, surrender, strained = term.death[i], batch.leaving[i], term.strain[i]
            kept = 1.0 - death + strained
            left, leaving = opening * kept, 1.0 - (1.0 - surrender) * (1.0 - term.withdrawal[i])
            staying = in_force * (1.0 - death) * (1.0 - surrender)
            premium = term.premium[i] * staying
            net_premium = premium * (1.0 - batch.premium_loading[i])
            expense = expense_factor * (
                opening * batch.expense_rate[i]
                + (opening * death + left * leaving) * batch.claim_expense_rate[i]
                + in_force * term.policy_expense[i] * price_index
            )
            deaths += opening * death
            strain += opening * strained
            remaining += left
            floors += left * term.floor[i]
            guaranteed_rates += left * batch.guaranteed_rate[i]
            loadings += left * batch.loading[i]
            premiums += premium
            invested += net_premium
            expenses += expense
            batch.last_reserve[i], batch.reserve[i], batch.guaranteed_reserve[i] = opening, left, guaranteed * kept
            batch.in_force[i], batch.leaving[i], batch.invested[i] = staying, leaving, net_premium
            batch.benefits_value[i] += deflator * opening * death
            batch.guaranteed_value[i] += deflator * guaranteed * death
            batch.expenses_value[i] += deflator * (expense + opening * asset_expense_rate)
            batch.premiums_value[i] += deflator * premium
            guaranteed_deaths += guaranteed * death
    now.deaths, now.mortality_result, now.loadings, now.expenses = deaths, -strain, loadings, expenses
    now.premiums, now.premium_loadings, now.guaranteed_benefits = premiums, premiums - invested, guaranteed_deaths
    now.dynamic_lapse_rate = added_lapses / fund.pm if fund.pm > 0.0 else 0.0
    fund.remaining, fund.guaranteed_interest, fund.guaranteed_rates = remaining, floors, guaranteed_rates


@inlined
def contractual_share(batches: Records, terms: Records, fund_yield: float, counted: float) -> tuple[float, float]:
    """What the contracts owe, each the more of its guarantee and its clause; and the slope of that in the yield."""
    owed = slope = 0.0
    for index in range(len(batches)):
        batch, term = batches[index], terms[index]
        for i in range(batch.size):
            reserve, share = batch.reserve[i], batch.profit_share[i]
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
            reserve, floor = batch.reserve[i], term.floor[i]
            cost += reserve * max(rate, floor)
            slope += reserve if rate > floor else 0.0
    return cost, slope


@inlined
def credit_and_pay(
    fund: Record,
    batches: Records,
    terms: Records,
    now: Record,
    deflator: float,
    offer: tuple[float, float, float, float],
) -> None:
    """Credit each policy, take the levies, pay those who leave and invest the premiums.

    With `offer` = (on top of the floor, common rate, yield, 1 or 0), a policy gets the more of its floor and of the
    common rate plus its clause on that yield, if clauses apply.
    """
    above_floor, common_rate, fund_yield, clauses = offer
    credited = levies = guaranteed_paid = closing = 0.0
    for index in range(len(batches)):
        batch, term = batches[index], terms[index]
        levy_rate, exits = batch.levy_rate, 0.0
        for i in range(batch.size):
            reserve, guaranteed, floor = batch.reserve[i], batch.guaranteed_reserve[i], term.floor[i]
            leaving, invested = batch.leaving[i], batch.invested[i]
            clause = batch.profit_share[i] * fund_yield - batch.loading[i]
            rate = max(floor + above_floor, common_rate + clauses * clause)
            levy, guaranteed_levy = reserve * levy_rate * max(rate, 0.0), guaranteed * levy_rate * max(floor, 0.0)
            credited += reserve * rate
            reserve += reserve * rate - levy
            guaranteed += guaranteed * floor - guaranteed_levy
            levies += levy
            exits += reserve * leaving
            guaranteed_paid += guaranteed * leaving + guaranteed_levy
            batch.benefits_value[i] += deflator * (reserve * leaving + levy)
            batch.guaranteed_value[i] += deflator * (guaranteed * leaving + guaranteed_levy)
            reserve = reserve * (1.0 - leaving) + invested
            closing += reserve
            batch.reserve[i], batch.served_rate[i] = reserve, rate
            batch.guaranteed_reserve[i] = guaranteed * (1.0 - leaving) + invested
        if batch.annuities:
            now.annuities += exits
        else:
            now.lapses += exits
    now.interest, now.social_levies = credited - now.ppe_expired - now.ppe_drawn, levies
    now.guaranteed_benefits += guaranteed_paid
    if fund.remaining > 0.0:
        now.served_rate = fund.served_rate = credited / fund.remaining
    fund.pm = closing


@inlined
def pay_off_policies(batches: Records, now: Record, deflator: float, on_closing: float, on_opening: float) -> None:
    """At liquidation, each policy gets these multiples of its closing and of its opening reserve."""
    guaranteed = 0.0
    for index in range(len(batches)):
        batch = batches[index]
        for i in range(batch.size):
            batch.benefits_value[i] += deflator * (on_closing * batch.reserve[i] + on_opening * batch.last_reserve[i])
            batch.guaranteed_value[i] += deflator * batch.guaranteed_reserve[i]
            guaranteed += batch.guaranteed_reserve[i]
    now.guaranteed_benefits += guaranteed
