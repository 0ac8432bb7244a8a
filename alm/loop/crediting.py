"""From the year's financial income to the rate that each policy is served."""

from alm.loop.accounts import Year
from alm.loop.income import clause_yield, own_capital, per_invested, shareholder_share, usable_share
from alm.loop.layers import realise_gains, unrealised_gain
from alm.loop.ppe import draw_ppe, release_excess
from alm.loop.records import Batch, BatchYear, Fund, Holding, Layer, Offer, Policies, Rules, Target
from alm.loop.storage import RecordGrid, Records
from alm.loop.targets import NEWTON_STEPS, TOLERANCE, cost_of_targets, level_of_budget, set_targets
from esg.compiled import inlined


@inlined
def _contractual_share(
    batches: Records[Batch], terms: Records[BatchYear], fund_yield: float, counted: float
) -> tuple[float, float]:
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
def _technical_balance(now: Year) -> float:
    return now.loadings + now.premium_loadings + now.mortality_result + now.surrender_penalties - now.expenses


@inlined
def _legal_balance(fund: Fund, rules: Rules, last: Year, now: Year, income: float) -> float:
    """The participation account (Code des assurances A132-11), in which policyholders bear a technical loss in full."""
    moved = now.pre_charge if rules.pre_in_technical_balance else 0.0
    technical = _technical_balance(now) - moved
    financial = per_invested(income + moved, last) * (last.pm + last.ppe)
    return rules.financial_share * financial + min(rules.technical_share * technical, technical) - fund.legal_debit


@inlined
def _owed(
    fund: Fund, batches: Records[Batch], terms: Records[BatchYear], rules: Rules, last: Year, now: Year, income: float
) -> tuple[float, float]:
    """The policyholders' share of that income, net of loadings, and its slope. Records the two figures compared."""
    counted = now.ppe_expired / fund.remaining if rules.ppe_funds_guarantee and fund.remaining > 0.0 else 0.0
    now.contractual_share, slope = _contractual_share(batches, terms, clause_yield(income, rules, last), counted)
    if rules.has_legal_minimum:
        balance = _legal_balance(fund, rules, last, now, income)
        now.legal_minimum = max(balance, 0.0) - now.loadings
        if balance > 0.0 and now.legal_minimum > now.contractual_share:
            return now.legal_minimum, rules.financial_share * per_invested(last.pm + last.ppe, last)
    return now.contractual_share, slope * clause_yield(1.0, rules, last)


@inlined
def _margin_to_give(targets: Records[Target], rules: Rules, last: Year, now: Year, owed: float) -> float:
    """The most that the insurer gives up for the target."""
    whole = now.financial_income * usable_share(rules, last) + _technical_balance(now) - now.loadings - owed
    margin = whole
    if rules.gives_financial_margin:
        unshared = 0.0
        for index in range(len(targets)):
            unshared += targets[index].remaining - targets[index].shared
        margin = unshared * clause_yield(now.financial_income, rules, last)
    most = rules.margin_share * margin
    return min(most, whole - rules.minimum_margin * last.pm) if rules.has_minimum_margin else most


@inlined
def _steer(
    fund: Fund,
    policies: Policies,
    terms: Records[BatchYear],
    holdings: Records[Holding],
    layers: RecordGrid[Layer],
    rules: Rules,
    last: Year,
    now: Year,
    owed: float,
    wanted: float,
) -> float:
    """Fund the target rate from income, then the PPE, realised gains and the margin. Give what will be credited."""
    expired, guaranteed = now.ppe_expired, fund.guaranteed_interest
    if owed + expired >= wanted:
        # The expired vintage must reach the policies, whatever the target.
        least = max(guaranteed, expired) if rules.ppe_funds_guarantee else guaranteed + expired
        budget = min(max(wanted, least), owed + expired)
        now.ppe_allocated = owed + expired - budget
        return budget

    younger = last.ppe - expired
    available = max(min(rules.ppe_share * younger, younger - rules.ppe_floor * fund.remaining), 0.0)
    now.ppe_drawn = draw_ppe(fund, min(wanted - owed - expired, available))
    wanted_of_income = wanted - expired - now.ppe_drawn
    tolerance = TOLERANCE * fund.remaining
    gains = rules.gains_share * unrealised_gain(fund, holdings)
    if wanted_of_income - owed > tolerance and gains > 0.0:
        for _ in range(NEWTON_STEPS):
            reached, slope = _owed(fund, policies.euros, terms, rules, last, now, now.financial_income + gains)
            if reached - wanted_of_income <= tolerance or slope <= 0.0:
                break
            gains -= (reached - wanted_of_income) / slope
        if reached - owed > tolerance:  # otherwise the gains would all go to the shareholder
            now.gains_for_target = realise_gains(holdings, layers, gains)
            now.gains_realised += now.gains_for_target
            now.financial_income += now.gains_for_target
            owed = reached

    margin = _margin_to_give(policies.targets, rules, last, now, owed)
    now.margin_given_up = max(min(wanted_of_income - owed, margin), 0.0)
    return owed + now.margin_given_up + expired + now.ppe_drawn


@inlined
def share_profits(
    fund: Fund,
    policies: Policies,
    terms: Records[BatchYear],
    holdings: Records[Holding],
    layers: RecordGrid[Layer],
    rules: Rules,
    last: Year,
    now: Year,
) -> Offer:
    """Decide what is credited and what goes to the PPE. Give the offer that `credit_and_pay` applies."""
    owed, fund_yield = 0.0, clause_yield(now.financial_income, rules, last)
    if rules.has_target or rules.has_legal_minimum:
        owed = _owed(fund, policies.euros, terms, rules, last, now, now.financial_income)[0]
    if rules.has_target and fund.remaining > 0.0:
        set_targets(fund, policies.targets, now)
        offer = Offer(0.0, 0.0, fund_yield, 1.0 if rules.target_keeps_clauses else 0.0)
        wanted = cost_of_targets(policies, terms, offer)
        budget = _steer(fund, policies, terms, holdings, layers, rules, last, now, owed, wanted)
        budget += release_excess(fund, rules, last, now)
        if rules.target_keeps_clauses and now.gains_for_target > 0.0:  # those gains have raised the clauses
            offer = Offer(0.0, 0.0, clause_yield(now.financial_income, rules, last), 1.0)
            wanted = cost_of_targets(policies, terms, offer)
        level = level_of_budget(fund, policies, terms, now, offer, wanted, budget)
        offer = Offer(0.0, level, offer.fund_yield, offer.with_clause)
    else:
        now.ppe_allocated = owed - now.contractual_share
        per_reserve = 1.0 / fund.remaining if fund.remaining > 0.0 else 0.0
        excess = release_excess(fund, rules, last, now) * per_reserve
        release = now.ppe_expired * per_reserve + excess
        offer = Offer(excess if rules.ppe_funds_guarantee else release, release, fund_yield, 1.0)
    if rules.has_legal_minimum:
        fund.legal_debit = max(-_legal_balance(fund, rules, last, now, now.financial_income), 0.0)
    now.asset_yield = per_invested(now.financial_income, last)
    now.own_funds_income = now.financial_income * shareholder_share(rules, last)
    now.frictional_cost = per_invested(now.asset_expenses, last) * own_capital(last)
    return offer
