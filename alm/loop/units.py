"""Unit-linked savings (unités de compte). Their assets are held apart, and only their margin reaches the result."""

from alm.loop.records import Market, Record, Records
from esg.compiled import inlined


@inlined
def unit_growth(market: Market, rules: Record, path: int, year: int) -> float:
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
def run_units(
    fund: Record,
    batches: Records,
    terms: Records,
    now: Record,
    growth: float,
    deflator: float,
    cost_factor: float,
    price_index: float,
    at_horizon: bool,
) -> None:
    """Grow the units, take the loading, pay those who die or leave and invest the premiums."""
    paid_off = 1.0 if at_horizon else 0.0
    loadings = benefits = premiums = expenses = closing = 0.0
    for index in range(len(batches)):
        batch, term = batches[index], terms[index]
        for i in range(batch.size):
            opening, in_force = batch.reserve[i], batch.in_force[i]
            staying = (1.0 - term.death[i]) * (1.0 - term.surrender[i])
            loading = opening * growth * batch.loading[i]
            grown = opening * growth - loading
            kept = grown * staying * (1.0 - term.withdrawal[i])
            premium = term.premium[i] * in_force * staying
            premium_loading = premium * batch.premium_loading[i]
            reserve = kept + premium - premium_loading
            benefit = grown - kept + paid_off * reserve
            expense = cost_factor * (
                opening * batch.expense_rate[i]
                + (grown - kept) * batch.claim_expense_rate[i]
                + in_force * term.policy_expense[i] * price_index
            )
            loadings += loading + premium_loading
            benefits += benefit
            premiums += premium
            expenses += expense
            closing += reserve
            batch.reserve[i], batch.in_force[i] = reserve, in_force * staying
            batch.benefits_value[i] += deflator * benefit
            batch.expenses_value[i] += deflator * expense
            batch.premiums_value[i] += deflator * premium
    now.unit_loadings, now.unit_benefits, now.unit_premiums, now.unit_expenses = loadings, benefits, premiums, expenses
    fund.unit_reserve = closing
