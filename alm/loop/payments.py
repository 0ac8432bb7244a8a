"""What the policies are credited and paid.

A second reserve goes through the same decrements at the guaranteed rate, to tell the guaranteed benefits.
"""

from alm.loop.accounts import Year
from alm.loop.records import Batch, BatchYear, Fund, Offer, Policies, Target
from alm.loop.storage import Records
from esg.compiled import inlined


@inlined
def _credit_batch(
    fund: Fund,
    target: Target,
    batch: Batch,
    term: BatchYear,
    now: Year,
    deflator: float,
    offer: Offer,
    is_plain: bool,
) -> None:
    above_floor, level, fund_yield, with_clause = offer
    common_rate, asset_yield = target.base + level * target.step, now.asset_yield
    levy_rate, late = batch.levy_rate, 0.0 if is_plain else batch.late_deaths
    credited = levies = deaths = exits = guaranteed_paid = closing = 0.0
    for i in range(batch.size):
        opening, reserve, guaranteed = batch.reserve[i], batch.remaining[i], batch.guaranteed_reserve[i]
        late_death, floor = term.death[i] * late, term.floor[i]
        early_death = term.death[i] - late_death
        clause = batch.profit_share[i] * fund_yield - batch.loading[i]
        rate = max(floor + above_floor, common_rate + with_clause * clause)
        staying, guaranteed_left = 1.0 - term.surrender[i], guaranteed * (1.0 - early_death)
        levy = guaranteed_levy = invested = 0.0
        if not is_plain:
            staying = (staying - batch.dynamic_lapse[i]) * (1.0 - term.withdrawal[i]) * (1.0 - late_death)
            guaranteed_left += guaranteed * term.strain[i]
            levy, guaranteed_levy = levy_rate * reserve * max(rate, 0.0), levy_rate * guaranteed_left * max(floor, 0.0)
            invested, batch.served_rate[i] = batch.invested[i], rate
        interest = reserve * rate
        credited += interest
        reserve += interest - levy
        kept, dead = reserve * staying, reserve * late_death
        levies += levy
        deaths += dead
        exits += reserve - kept - dead
        closing += kept + invested
        batch.benefits_value[i] += deflator * (opening * early_death + levy + reserve - kept)
        batch.margin_value[i] += deflator * (opening * asset_yield - interest)
        batch.last_reserve[i], batch.reserve[i] = opening, kept + invested

        guaranteed_left += guaranteed_left * floor
        kept = (guaranteed_left - guaranteed_levy) * staying
        paid = guaranteed * early_death + guaranteed_left - kept
        guaranteed_paid += paid
        batch.guaranteed_value[i] += deflator * paid
        batch.guaranteed_reserve[i] = kept + invested
    now.interest += credited
    now.social_levies += levies
    now.deaths += deaths
    now.annuities += exits if batch.annuities else 0.0
    now.lapses += 0.0 if batch.annuities else exits
    now.guaranteed_benefits += guaranteed_paid
    target.credited += credited
    fund.pm += closing


@inlined
def credit_and_pay(
    fund: Fund, policies: Policies, terms: Records[BatchYear], now: Year, deflator: float, offer: Offer
) -> None:
    """Credit each policy, take the levies, pay those who leave and invest the premiums."""
    fund.pm = 0.0
    for index in range(len(policies.euros)):
        batch = policies.euros[index]
        # With a constant for `is_plain`, the compiler makes a shorter loop for the base rules.
        if batch.is_plain:
            _credit_batch(fund, policies.targets[batch.target], batch, terms[index], now, deflator, offer, True)
        else:
            _credit_batch(fund, policies.targets[batch.target], batch, terms[index], now, deflator, offer, False)
    if fund.remaining > 0.0:
        now.served_rate = now.interest / fund.remaining
    now.interest -= now.ppe_expired + now.ppe_drawn


@inlined
def pay_off_policies(batches: Records[Batch], now: Year, deflator: float, on_closing: float, on_opening: float) -> None:
    """At liquidation, each policy gets these multiples of its closing and of its opening reserve."""
    guaranteed = 0.0
    for index in range(len(batches)):
        batch = batches[index]
        for i in range(batch.size):
            batch.benefits_value[i] += deflator * (on_closing * batch.reserve[i] + on_opening * batch.last_reserve[i])
            batch.guaranteed_value[i] += deflator * batch.guaranteed_reserve[i]
            guaranteed += batch.guaranteed_reserve[i]
    now.guaranteed_benefits += guaranteed
