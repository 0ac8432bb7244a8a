"""The year's result and tax, the balance sheet, and the liquidation."""

from alm.loop.investing import market_value
from alm.loop.payments import pay_off_policies
from alm.loop.records import EQUITY, PPE_VINTAGES, PROPERTY, Record, Records
from esg.compiled import inlined

FINAL_PROFIT_SHARE = 0.85
"""The policyholders' share of the unrealised gain at liquidation (Schaeffer 2022, §3.2.3)."""


@inlined
def corporate_tax(fund: Record, rules: Record, profit: float) -> float:
    """A loss earns no refund: it is carried forward against later profits."""
    offset = min(fund.tax_losses, rules.offset_share * profit) if profit > 0.0 else profit
    if rules.tax_rate > 0.0:
        fund.tax_losses -= offset
    return rules.tax_rate * (profit - offset)


@inlined
def close_year(fund: Record, rules: Record, now: Record) -> None:
    """The shareholder takes the result, or pays it in."""
    margins = now.premium_loadings + now.mortality_result + now.unit_loadings - now.expenses - now.unit_expenses
    now.result_before_tax = now.financial_income - now.interest - now.ppe_allocated + margins
    # Bond gains are taxed when realised, although the capitalisation reserve keeps them out of the result.
    now.tax = corporate_tax(fund, rules, now.result_before_tax + now.bond_gains_reserved)
    now.to_shareholders = now.result = now.result_before_tax + now.reserve_tax_credit - now.tax
    paid = now.deaths + now.lapses + now.annuities + now.social_levies + now.expenses + now.asset_expenses
    now.benefits_and_expenses = paid + now.unit_benefits + now.unit_expenses
    fund.cash += now.premiums + now.unit_loadings - now.unit_expenses - paid - now.tax - now.result


@inlined
def record_balances(fund: Record, holdings: Records, rules: Record, now: Record) -> None:
    now.unit_reserve = now.book_value = now.market_value = fund.unit_reserve
    now.tax_losses = fund.tax_losses
    if not fund.open:
        return
    ppe = 0.0
    for vintage in range(PPE_VINTAGES):
        ppe += fund.ppe[vintage]
    now.pm, now.ppe, now.capitalisation_reserve = fund.pm, ppe, fund.capitalisation_reserve
    now.pre, now.pdd, now.own_funds, now.legal_debit = fund.pre, fund.pdd, rules.own_funds, fund.legal_debit
    now.cash, now.bonds_book_value = fund.cash, fund.bonds_book_value
    now.equity_book_value, now.property_book_value = holdings[EQUITY].cost, holdings[PROPERTY].cost
    book_value = now.cash + now.bonds_book_value + now.equity_book_value + now.property_book_value - now.pdd
    value = market_value(fund, holdings)
    now.book_value += book_value
    now.market_value += value
    # Once all is paid out, what is left of the book value is rounding, and a rate on it would be noise.
    material = book_value > 1e-9 * (abs(now.cash) + abs(value))
    now.unrealised_gain_rate, now.fund_open = value / book_value - 1.0 if material else 0.0, 1.0


@inlined
def open_accounts(fund: Record, holdings: Records, rules: Record, now: Record) -> None:
    """Year 0 has no flow but a mass lapse, and its balances are those that follow it."""
    now.lapses = now.guaranteed_benefits = rules.euros_paid_at_once
    now.unit_benefits = rules.units_paid_at_once
    now.benefits_and_expenses = now.lapses + now.unit_benefits
    record_balances(fund, holdings, rules, now)


@inlined
def liquidate(fund: Record, batches: Records, rules: Record, last: Record, now: Record, deflator: float) -> None:
    """Policyholders get their reserves, the PPE and most of any unrealised gain. The shareholder gets the rest."""
    bonus = now.ppe + FINAL_PROFIT_SHARE * max(now.market_value - now.book_value, 0.0)
    if now.pm <= 0.0 and last.pm <= 0.0:
        bonus = 0.0
    on_closing = 1.0 + bonus / now.pm if now.pm > 0.0 else 0.0
    on_opening = bonus / last.pm if now.pm <= 0.0 < last.pm else 0.0
    pay_off_policies(batches, now, deflator, on_closing, on_opening)
    now.final_benefits = now.pm + bonus
    rest = now.market_value - now.unit_reserve - now.final_benefits
    now.final_tax = corporate_tax(fund, rules, rest - now.own_funds - now.capitalisation_reserve)
    now.final_dividend, now.own_funds_returned = rest - now.final_tax, now.own_funds
    now.benefits_and_expenses += now.final_benefits
    now.to_shareholders += now.final_dividend
    fund.open = 0
