"""From the year's financial income to the rate that each policy is served."""

from alm.loop.layers import lasting_impairment, realise_gains, unrealised_gain
from alm.loop.policies import contractual_share, cost_of_rate
from alm.loop.records import PPE_VINTAGES, Offer, Record, Records
from esg.compiled import inlined

# The sums to invert are convex and piecewise linear, so Newton's method from above ends on the root in a few steps.
_NEWTON_STEPS = 50
_TOLERANCE = 1e-14


@inlined
def closing_loss_provision(opening: float, gain: float) -> float:
    """Provision pour risque d'exigibilité (PRE), Code des assurances R343-5.

    A third of the net loss on equity and property is set aside each year, up to that loss.
    """
    loss = max(-gain, 0.0)
    return min(opening + loss / 3.0, loss)


@inlined
def _invested(last: Record) -> float:
    """The general fund's opening book value. Own funds that rounding has left negative do not count."""
    return last.pm + last.ppe + last.capitalisation_reserve + last.pre + max(last.own_funds, 0.0)


@inlined
def _per_invested(amount: float, last: Record) -> float:
    return amount / _invested(last) if _invested(last) > 0.0 else 0.0


@inlined
def _usable_share(rules: Record, last: Record) -> float:
    """The share of financial income that may be spent on the policies."""
    return 1.0 - _per_invested(max(last.own_funds, 0.0), last) if rules.own_funds_keep_income else 1.0


@inlined
def _clause_yield(income: float, last: Record) -> float:
    """β × yield: the income on the PM, the PPE and the capitalisation reserve, per unit of PM."""
    backing = last.pm + last.ppe + last.capitalisation_reserve
    return _per_invested(income, last) * backing / last.pm if last.pm > 0.0 else 0.0


@inlined
def find_income(fund: Record, holdings: Records, layers: Records, rules: Record, last: Record, now: Record) -> None:
    """Provide for losses, then realise gains: those of the yearly rule, and those that the guarantees call for."""
    if rules.has_impairment:
        fund.pdd = lasting_impairment(holdings, layers, rules.impairment_threshold)
    gain = unrealised_gain(fund, holdings)
    fund.pre = closing_loss_provision(fund.pre, gain)
    now.pdd_charge, now.pre_charge = fund.pdd - last.pdd, fund.pre - last.pre
    income = now.cash_interest + now.dividends + now.rents + now.bond_income - now.asset_expenses
    income += now.gains_on_sales + now.bond_gains - now.bond_gains_reserved - now.pdd_charge - now.pre_charge
    now.ppe_expired = fund.ppe[0] if fund.remaining > 0.0 else 0.0

    gain, usable = max(gain, 0.0), _usable_share(rules, last)
    by_rule = gain * rules.realised_gains_share
    needed = fund.guaranteed_interest + now.loadings - (now.ppe_expired if rules.ppe_funds_guarantee else 0.0)
    wanted = min(max(needed / usable - income, by_rule), gain) if usable > 0.0 else by_rule
    now.gains_realised = realise_gains(holdings, layers, wanted)
    now.gains_by_rule = min(by_rule, now.gains_realised)
    now.gains_for_guarantee = now.gains_realised - now.gains_by_rule
    now.financial_income = income + now.gains_realised


@inlined
def _technical_balance(now: Record) -> float:
    return now.loadings + now.premium_loadings + now.mortality_result - now.expenses


@inlined
def _legal_balance(fund: Record, rules: Record, last: Record, now: Record, income: float) -> float:
    """The participation account (Code des assurances A132-11), in which policyholders bear a technical loss in full."""
    technical = _technical_balance(now)
    financial = _per_invested(income, last) * (last.pm + last.ppe)
    return rules.financial_share * financial + min(rules.technical_share * technical, technical) - fund.legal_debit


@inlined
def _owed(
    fund: Record, batches: Records, terms: Records, rules: Record, last: Record, now: Record, income: float
) -> tuple[float, float]:
    """The policyholders' share of that income, net of loadings, and its slope. Records the two figures compared."""
    counted = now.ppe_expired / fund.remaining if rules.ppe_funds_guarantee and fund.remaining > 0.0 else 0.0
    now.contractual_share, slope = contractual_share(batches, terms, _clause_yield(income, last), counted)
    if rules.has_legal_minimum:
        balance = _legal_balance(fund, rules, last, now, income)
        now.legal_minimum = max(balance, 0.0) - now.loadings
        if balance > 0.0 and now.legal_minimum > now.contractual_share:
            return now.legal_minimum, rules.financial_share * _per_invested(last.pm + last.ppe, last)
    return now.contractual_share, slope * _clause_yield(1.0, last)


@inlined
def _draw_ppe(fund: Record, wanted: float) -> float:
    """Take from the vintages that have not expired, oldest first."""
    missing = wanted
    for vintage in range(1, PPE_VINTAGES):
        drawn = min(fund.ppe[vintage], missing)
        fund.ppe[vintage] -= drawn
        missing -= drawn
    return wanted - missing


@inlined
def _target_rate(rules: Record, last_served: float, market_rate: float) -> float:
    aim = rules.smoothing * last_served + (1.0 - rules.smoothing) * (rules.market_share * market_rate + rules.spread)
    return min(max(aim, last_served - rules.largest_fall), last_served + rules.largest_rise)


@inlined
def _common_rate(fund: Record, batches: Records, terms: Records, budget: float) -> float:
    """The one rate that spends the budget, each policy getting its guarantee if that is higher."""
    rate = budget / fund.remaining
    for _ in range(_NEWTON_STEPS):
        cost, slope = cost_of_rate(batches, terms, rate)
        if cost - budget <= _TOLERANCE * fund.remaining or slope <= 0.0:
            break
        rate -= (cost - budget) / slope
    return rate


@inlined
def _steer(
    fund: Record,
    batches: Records,
    terms: Records,
    holdings: Records,
    layers: Records,
    rules: Record,
    last: Record,
    now: Record,
    owed: float,
    wanted: float,
) -> float:
    """Look for what is wanted in the year's income, the PPE, gains and then the margin. Give what will be credited."""
    expired, guaranteed = now.ppe_expired, fund.guaranteed_interest
    if owed + expired >= wanted:
        # The expired vintage must reach the policies, whatever the target.
        least = max(guaranteed, expired) if rules.ppe_funds_guarantee else guaranteed + expired
        budget = min(max(wanted, least), owed + expired)
        now.ppe_allocated = owed + expired - budget
        return budget

    now.ppe_drawn = _draw_ppe(fund, min(wanted - owed - expired, rules.ppe_share * (last.ppe - expired)))
    wanted_of_income = wanted - expired - now.ppe_drawn
    tolerance = _TOLERANCE * fund.remaining
    gains = rules.gains_share * unrealised_gain(fund, holdings)
    if wanted_of_income - owed > tolerance and gains > 0.0:
        for _ in range(_NEWTON_STEPS):
            reached, slope = _owed(fund, batches, terms, rules, last, now, now.financial_income + gains)
            if reached - wanted_of_income <= tolerance or slope <= 0.0:
                break
            gains -= (reached - wanted_of_income) / slope
        if reached - owed > tolerance:  # otherwise the gains would all go to the shareholder
            now.gains_for_target = realise_gains(holdings, layers, gains)
            now.gains_realised += now.gains_for_target
            now.financial_income += now.gains_for_target
            owed = reached

    margin = now.financial_income * _usable_share(rules, last) + _technical_balance(now) - now.loadings - owed
    now.margin_given_up = max(min(wanted_of_income - owed, rules.margin_share * margin), 0.0)
    return owed + now.margin_given_up + expired + now.ppe_drawn


@inlined
def share_profits(
    fund: Record,
    batches: Records,
    terms: Records,
    holdings: Records,
    layers: Records,
    rules: Record,
    last: Record,
    now: Record,
) -> Offer:
    """Decide what is credited and what goes to the PPE. Give the offer that `credit_and_pay` applies."""
    owed = 0.0
    if rules.has_target or rules.has_legal_minimum:
        owed = _owed(fund, batches, terms, rules, last, now, now.financial_income)[0]
    if rules.has_target and fund.remaining > 0.0:
        rate = now.target_rate = _target_rate(rules, fund.served_rate, now.market_rate)
        wanted = cost_of_rate(batches, terms, rate)[0]
        budget = _steer(fund, batches, terms, holdings, layers, rules, last, now, owed, wanted)
        if abs(budget - wanted) > _TOLERANCE * fund.remaining:
            rate = _common_rate(fund, batches, terms, budget)
        offer = Offer(0.0, rate, 0.0, 0.0)
    else:
        now.ppe_allocated = owed - now.contractual_share
        release = now.ppe_expired / fund.remaining if fund.remaining > 0.0 else 0.0
        offer = Offer(
            0.0 if rules.ppe_funds_guarantee else release, release, _clause_yield(now.financial_income, last), 1.0
        )
    if rules.has_legal_minimum:
        fund.legal_debit = max(-_legal_balance(fund, rules, last, now, now.financial_income), 0.0)
    now.asset_yield = _per_invested(now.financial_income, last)
    now.own_funds_income = now.asset_yield * max(last.own_funds, 0.0)

    unclaimed = fund.ppe[0] - now.ppe_expired
    for vintage in range(PPE_VINTAGES - 1):
        fund.ppe[vintage] = fund.ppe[vintage + 1]
    fund.ppe[0] += unclaimed
    fund.ppe[PPE_VINTAGES - 1] = now.ppe_allocated
    return offer
