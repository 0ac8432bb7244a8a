"""Unit-linked savings (unités de compte). Their assets are held apart, and only their margin reaches the result."""

from alm.loop.accounts import Year
from alm.loop.policies import Costs
from alm.loop.records import BATCH_SIZE, Batch, BatchYear, Fund, Market, Policies, Rules
from alm.loop.storage import Records
from esg.compiled import inlined


@inlined
def unit_growth(market: Market, rules: Rules, path: int, year: int) -> float:
    """The total return of a constant mix, whose bonds are zero-coupons rolled each year."""
    maturity = rules.unit_bond_maturity
    bond = market.zc[path, year, maturity - 2] if maturity > 1 else 1.0
    return (
        rules.unit_cash / market.zc[path, year - 1, 0]
        + rules.unit_equity * market.equity[path, year] / market.equity[path, year - 1]
        + rules.unit_property * market.property[path, year] / market.property[path, year - 1]
        + rules.unit_bonds * bond / market.zc[path, year - 1, maturity - 1]
    )


@inlined
def _follow_euro_lapses(batch: Batch, euros: Records[Batch], fund_open: bool) -> None:
    """Each contract's units lapse at the dynamic rate of its part in euros."""
    for i in range(batch.size):
        place = int(batch.euro_part[i])
        follows = fund_open and place >= 0
        batch.dynamic_lapse[i] = euros[place // BATCH_SIZE].dynamic_lapse[place % BATCH_SIZE] if follows else 0.0


@inlined
def _run_batch(
    fund: Fund,
    batch: Batch,
    term: BatchYear,
    now: Year,
    growth: float,
    deflator: float,
    costs: Costs,
    paid_off: float,
) -> None:
    stress, price_index, overhead_rate = costs
    charges = retrocessions = benefits = floors = premiums = expenses = closing = 0.0
    for i in range(batch.size):
        opening, in_force, death = batch.reserve[i], batch.in_force[i], term.death[i]
        staying = (1.0 - death) * (1.0 - term.surrender[i] - batch.dynamic_lapse[i])
        kept_share = staying * (1.0 - term.withdrawal[i])
        loading = opening * growth * batch.loading[i]
        grown = opening * growth - loading
        kept = grown * kept_share
        penalty = term.penalty[i] * (grown * (1.0 - death) - kept)
        floor_cost = term.floor[i] * death * max(batch.guaranteed_reserve[i] - grown, 0.0)
        premium = term.premium[i] * in_force * staying
        invested = premium * (1.0 - batch.premium_loading[i])
        charge = loading + premium - invested + penalty
        benefit = grown - kept - penalty + floor_cost + paid_off * (kept + invested)
        expense = stress * (
            opening * batch.expense_rate[i]
            + (grown - kept) * batch.claim_expense_rate[i]
            + in_force * term.policy_expense[i] * price_index
        )
        expense += opening * (batch.commission_rate[i] + overhead_rate) + premium * batch.premium_commission_rate[i]
        charges += charge
        retrocessions += opening * growth * batch.retrocession_rate[i]
        benefits += benefit
        floors += floor_cost
        premiums += premium
        expenses += expense
        closing += kept + invested
        batch.reserve[i], batch.in_force[i] = kept + invested, in_force * staying
        batch.guaranteed_reserve[i] = batch.guaranteed_reserve[i] * kept_share + invested
        batch.benefits_value[i] += deflator * benefit
        batch.expenses_value[i] += deflator * expense
        batch.premiums_value[i] += deflator * premium
        batch.reserve_value[i] += deflator * opening
        batch.margin_value[i] += deflator * (charge - floor_cost)
    now.unit_loadings += charges
    now.retrocessions += retrocessions
    now.unit_benefits += benefits
    now.death_floor_cost += floors
    now.unit_premiums += premiums
    now.unit_expenses += expenses
    fund.unit_reserve += closing


@inlined
def run_units(
    fund: Fund,
    policies: Policies,
    terms: Records[BatchYear],
    now: Year,
    growth: float,
    deflator: float,
    costs: Costs,
    at_horizon: bool,
) -> None:
    """Grow the units, take the charges, pay those who die or leave and invest the premiums.

    The death floor falls with withdrawals and rises with premiums, and the insurer pays what the units lack.
    """
    fund.unit_reserve = 0.0
    for index in range(len(policies.units)):
        batch = policies.units[index]
        if batch.has_dynamic_lapses:
            _follow_euro_lapses(batch, policies.euros, fund.open != 0)
        _run_batch(fund, batch, terms[index], now, growth, deflator, costs, 1.0 if at_horizon else 0.0)
