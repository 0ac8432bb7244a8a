"""Everything that the projection records of a year, in the order in which it happens."""

from collections.abc import Callable
from typing import Any, NamedTuple

from alm.loop.storage import Record


class Item(NamedTuple):
    step: str
    meaning: str
    nature: str
    """A "flow" of the year, a closing "balance", a "rate", or a number of "years"."""


def _step(step: str, usual_nature: str = "flow") -> Callable[..., Any]:
    """What describes the fields of that step."""
    return lambda meaning, nature=usual_nature: Item(step, meaning, nature)


_assets = _step("Age the assets")
_trades = _step("Reallocate")
_policies = _step("Age the policies")
_income = _step("Find the income")
_crediting = _step("Credit the policies")
_payments = _step("Pay the policies")
_units = _step("Unit-linked savings")
_closing = _step("Close the year")
_balances = _step("Balances, before any liquidation", "balance")
_liquidation = _step("Liquidation")
_totals = _step("Totals")


class Year(Record, padded=True):
    """One year of one path."""

    cash_interest: float = _assets("Interest on cash")
    dividends: float = _assets("Dividends, and what funds distribute")
    rents: float = _assets("Rents")
    bond_receipts: float = _assets("Coupons and redemptions")
    bonds_called: float = _assets("Of which bonds called by their issuers")
    bond_income: float = _assets("Income on bonds, with amortisation, indexation and defaults")
    derivative_receipts: float = _assets("Received on derivatives, or paid if negative")
    derivative_amortisation: float = _assets("Amortisation of the premiums of derivatives")
    investment_gain: float = _assets("Return on all assets beyond the deflator's")

    equity_bought: float = _trades("Equity bought, or sold if negative")
    property_bought: float = _trades("Property bought, or sold if negative")
    bonds_bought: float = _trades("Bonds bought, or sold if negative")
    bond_duration: float = _trades("Under a target duration, that of the bonds after the trades", "years")
    funds_sold: float = _trades("Funds sold")
    gains_on_sales: float = _trades("Gains on sales of equity, property, funds and floating bonds")
    bond_gains: float = _trades("Gains on sales of other bonds")
    bond_gains_reserved: float = _trades("Of which taken by the capitalisation reserve, before tax")

    deaths: float = _policies("Deaths")
    mortality_result: float = _policies("Result on annuitants' mortality")
    surrender_penalties: float = _policies("Penalties kept on surrenders")
    loadings: float = _policies("Loadings on reserves")
    premiums: float = _policies("Premiums")
    premium_loadings: float = _policies("Loadings on premiums")
    expenses: float = _policies("Expenses on policies, reserves and claims, with commissions and overheads")
    commissions: float = _policies("Of which commissions")
    fixed_expenses: float = _policies("Of which overheads")
    asset_expenses: float = _policies("Expenses on assets")
    dynamic_lapse_rate: float = _policies("Lapse rate added by last year's served rate", "rate")

    pdd_charge: float = _income("Charge to the provision for lasting impairment (PDD)")
    pre_charge: float = _income("Charge to the provision for unrealised losses (PRE)")
    gains_by_rule: float = _income("Gains realised by the yearly rule")
    gains_for_guarantee: float = _income("Gains realised to pay the guarantees")
    gains_for_target: float = _income("Gains realised to meet the target")
    gains_realised: float = _income("All gains realised")
    financial_income: float = _income("Financial income")
    own_funds_income: float = _income(
        "Of which earned on own funds, and on a capitalisation reserve that is not shared"
    )
    asset_yield: float = _income("Yield on book value", "rate")
    below_guarantee: float = _income("1 if the yield is under the mean guaranteed rate", "rate")

    market_rate: float = _crediting("Market rate", "rate")
    target_rate: float = _crediting("Target rate", "rate")
    contractual_share: float = _crediting("Owed under the contracts' guarantees and clauses")
    legal_minimum: float = _crediting("Owed under the law")
    ppe_expired: float = _crediting("PPE released at eight years")
    ppe_drawn: float = _crediting("Younger PPE drawn")
    ppe_released: float = _crediting("Of which above its ceiling, or released as policies leave")
    ppe_for_guarantee: float = _crediting("Of which to pay the guarantees")
    margin_given_up: float = _crediting("Margin given up to meet the target")
    ppe_allocated: float = _crediting("Excess put into the PPE")
    interest: float = _crediting("Interest credited out of the year's income")
    served_rate: float = _crediting("Rate served, PPE included", "rate")

    social_levies: float = _payments("Social levies")
    lapses: float = _payments("Lapses and maturities")
    annuities: float = _payments("Annuities")

    unit_premiums: float = _units("Premiums")
    unit_loadings: float = _units("Loadings on reserves and premiums, with retrocessions and penalties")
    retrocessions: float = _units("Of which retrocessions")
    unit_benefits: float = _units("Benefits, with the units left at the horizon")
    death_floor_cost: float = _units("Of which paid by the insurer under the death floor")
    unit_expenses: float = _units("Expenses, with commissions and overheads")

    result_before_tax: float = _closing("Result before tax")
    reserve_tax_credit: float = _closing("Notional tax on the capitalisation reserve's movement")
    tax: float = _closing("Corporate tax")
    result: float = _closing("Result")
    retained: float = _closing("Of which kept in own funds, or charged to them if negative")
    own_funds_released: float = _closing("Own funds paid back to shareholders")
    frictional_cost: float = _closing("Tax and investment expenses that own funds bear, with those of a liquidation")

    pm: float = _balances("Policy reserves in euros (PM)")
    unit_reserve: float = _balances("Unit-linked reserves, and their assets")
    ppe: float = _balances("Profit-sharing reserve (PPE)")
    capitalisation_reserve: float = _balances("Capitalisation reserve (RC)")
    pre: float = _balances("Provision for unrealised losses (PRE)")
    own_funds: float = _balances("Own funds")
    gains_carried: float = _balances("Of which gains on the year's closing sales, shared next year")
    cash: float = _balances("Cash")
    bonds_book_value: float = _balances("Bonds at book value")
    equity_book_value: float = _balances("Equity at cost")
    property_book_value: float = _balances("Property at cost")
    funds_book_value: float = _balances("Funds at cost")
    derivatives_book_value: float = _balances("Derivatives at amortised cost")
    derivatives_value: float = _balances("Derivatives at market value")
    pdd: float = _balances("Provision for lasting impairment (PDD)")
    book_value: float = _balances("All assets at book value")
    market_value: float = _balances("All assets at market value")
    legal_debit: float = _balances("Debit carried in the legal profit-sharing account")
    tax_losses: float = _balances("Tax losses carried forward")
    unrealised_gain_rate: float = _balances("The general fund's unrealised gains (PMVL) over its book value", "rate")
    fund_open: float = _balances("1 up to the general fund's liquidation", "rate")

    final_benefits: float = _liquidation("To policyholders")
    final_tax: float = _liquidation("To the State")
    final_dividend: float = _liquidation("To shareholders")
    own_funds_returned: float = _liquidation("Of which own funds")

    benefits_and_expenses: float = _totals("All benefits and expenses")
    guaranteed_benefits: float = _totals("Of which euro benefits that the guarantees alone would give")
    dated_outgo: float = _totals("Benefits and expenses times the year, for the duration")
    to_shareholders: float = _totals("To shareholders, or from them if negative")


ACCOUNTS = {name: item for name, item in vars(Year).items() if isinstance(item, Item)}

EURO_BENEFITS = ("deaths", "lapses", "annuities", "social_levies", "final_benefits")

YEAR_WIDTH = Year.dtype.itemsize // 8
"""A year's numbers fill whole cache lines."""
