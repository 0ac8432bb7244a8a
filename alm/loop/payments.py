"""What the policies are credited and paid.

A second reserve goes through the same decrements at the guaranteed rate, to tell the guaranteed benefits.
"""

from alm.loop.records import Offer, Record, Records
from esg.compiled import inlined


@inlined
def _credit_batch(
    fund: Record, batch: Record, term: Record, now: Record, deflator: float, offer: Offer, is_plain: bool
) -> None:
    above_floor, common_rate, fund_yield, with_clause = offer
    levy_rate = batch.levy_rate
    credited = levies = exits = guaranteed_paid = closing = 0.0
    for i in range(batch.size):
        opening, reserve, guaranteed = batch.reserve[i], batch.remaining[i], batch.guaranteed_reserve[i]
        death, floor = term.death[i], term.floor[i]
        clause = batch.profit_share[i] * fund_yield - batch.loading[i]
        rate = max(floor + above_floor, common_rate + with_clause * clause)
        staying, guaranteed_left = 1.0 - term.surrender[i], guaranteed * (1.0 - death)
        levy = guaranteed_levy = invested = 0.0
        if not is_plain:
            staying = (staying - batch.dynamic_lapse[i]) * (1.0 - term.withdrawal[i])
            guaranteed_left += guaranteed * term.strain[i]
            levy, guaranteed_levy = levy_rate * reserve * max(rate, 0.0), levy_rate * guaranteed_left * max(floor, 0.0)
            invested, batch.served_rate[i] = batch.invested[i], rate
        credited += reserve * rate
        reserve += reserve * rate - levy
        kept = reserve * staying
        levies += levy
        exits += reserve - kept
        closing += kept + invested
        batch.benefits_value[i] += deflator * (opening * death + levy + reserve - kept)
        batch.last_reserve[i], batch.reserve[i] = opening, kept + invested

        guaranteed_left += guaranteed_left * floor
        kept = (guaranteed_left - guaranteed_levy) * staying
        paid = guaranteed * death + guaranteed_left - kept
        guaranteed_paid += paid
        batch.guaranteed_value[i] += deflator * paid
        batch.guaranteed_reserve[i] = kept + invested
    now.interest += credited
    now.social_levies += levies
    now.annuities += exits if batch.annuities else 0.0
    now.lapses += 0.0 if batch.annuities else exits
    now.guaranteed_benefits += guaranteed_paid
    fund.pm += closing


@inlined
def credit_and_pay(fund: Record, batches: Records, terms: Records, now: Record, deflator: float, offer: Offer) -> None:
    """Credit each policy, take the levies, pay those who leave and invest the premiums."""
    fund.pm = 0.0
    for index in range(len(batches)):
        # With a constant for `is_plain`, the compiler makes a shorter loop for the base rules.
        if batches[index].is_plain:
            _credit_batch(fund, batches[index], terms[index], now, deflator, offer, True)
        else:
            _credit_batch(fund, batches[index], terms[index], now, deflator, offer, False)
    if fund.remaining > 0.0:
        now.served_rate = fund.served_rate = now.interest / fund.remaining
    now.interest -= now.ppe_expired + now.ppe_drawn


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
