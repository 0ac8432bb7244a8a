"""Everything that the projection records of a year, in the order in which it happens."""

from typing import NamedTuple

import numpy as np


class Item(NamedTuple):
    step: str
    meaning: str
    nature: str
    """A "flow" of the year, a closing "balance", or a "rate"."""


def _step(step: str, nature: str = "flow", **meanings: str) -> dict[str, Item]:
    return {name: Item(step, meaning, nature) for name, meaning in meanings.items()}


ACCOUNTS = {
    **_step(
        "Age the assets",
        cash_interest="Interest on cash",
        dividends="Dividends",
        rents="Rents",
        bond_receipts="Coupons and redemptions",
        bond_income="Income on bonds, with amortisation, indexation and defaults",
        investment_gain="Return on all assets beyond the deflator's",
    ),
    **_step(
        "Reallocate",
        equity_bought="Equity bought, or sold if negative",
        property_bought="Property bought, or sold if negative",
        bonds_bought="Bonds bought, or sold if negative",
        gains_on_sales="Gains on sales of equity, property and floating bonds",
        bond_gains="Gains on sales of other bonds",
        bond_gains_reserved="Of which taken by the capitalisation reserve, before tax",
    ),
    **_step(
        "Age the policies",
        deaths="Deaths",
        mortality_result="Result on annuitants' mortality",
        surrender_penalties="Penalties kept on surrenders",
        loadings="Loadings on reserves",
        premiums="Premiums",
        premium_loadings="Loadings on premiums",
        expenses="Expenses on policies, reserves and claims, with commissions and overheads",
        commissions="Of which commissions",
        fixed_expenses="Of which overheads",
        asset_expenses="Expenses on assets",
    ),
    **_step("Age the policies", "rate", dynamic_lapse_rate="Lapse rate added by last year's served rate"),
    **_step(
        "Find the income",
        pdd_charge="Charge to the provision for lasting impairment (PDD)",
        pre_charge="Charge to the provision for unrealised losses (PRE)",
        gains_by_rule="Gains realised by the yearly rule",
        gains_for_guarantee="Gains realised to pay the guarantees",
        gains_for_target="Gains realised to meet the target",
        gains_realised="All gains realised",
        financial_income="Financial income",
        own_funds_income="Of which earned on own funds, and on a capitalisation reserve that is not shared",
    ),
    **_step(
        "Find the income",
        "rate",
        asset_yield="Yield on book value",
        below_guarantee="1 if the yield is under the mean guaranteed rate",
    ),
    **_step("Credit the policies", "rate", market_rate="Market rate", target_rate="Target rate"),
    **_step(
        "Credit the policies",
        contractual_share="Owed under the contracts' guarantees and clauses",
        legal_minimum="Owed under the law",
        ppe_expired="PPE released at eight years",
        ppe_drawn="Younger PPE drawn",
        ppe_released="Of which above its ceiling, or released as policies leave",
        ppe_for_guarantee="Of which to pay the guarantees",
        margin_given_up="Margin given up to meet the target",
        ppe_allocated="Excess put into the PPE",
        interest="Interest credited out of the year's income",
    ),
    **_step("Credit the policies", "rate", served_rate="Rate served, PPE included"),
    **_step("Pay the policies", social_levies="Social levies", lapses="Lapses and maturities", annuities="Annuities"),
    **_step(
        "Unit-linked savings",
        unit_premiums="Premiums",
        unit_loadings="Loadings on reserves and premiums, with retrocessions and penalties",
        retrocessions="Of which retrocessions",
        unit_benefits="Benefits, with the units left at the horizon",
        death_floor_cost="Of which paid by the insurer under the death floor",
        unit_expenses="Expenses, with commissions and overheads",
    ),
    **_step(
        "Close the year",
        result_before_tax="Result before tax",
        reserve_tax_credit="Notional tax on the capitalisation reserve's movement",
        tax="Corporate tax",
        result="Result",
        retained="Of which kept in own funds, or charged to them if negative",
        own_funds_released="Own funds paid back to shareholders",
        frictional_cost="Tax and investment expenses that own funds bear, with those of a liquidation",
    ),
    **_step(
        "Balances, before any liquidation",
        "balance",
        pm="Policy reserves in euros (PM)",
        unit_reserve="Unit-linked reserves, and their assets",
        ppe="Profit-sharing reserve (PPE)",
        capitalisation_reserve="Capitalisation reserve (RC)",
        pre="Provision for unrealised losses (PRE)",
        own_funds="Own funds",
        gains_carried="Of which gains on the year's closing sales, shared next year",
        cash="Cash",
        bonds_book_value="Bonds at book value",
        equity_book_value="Equity at cost",
        property_book_value="Property at cost",
        pdd="Provision for lasting impairment (PDD)",
        book_value="All assets at book value",
        market_value="All assets at market value",
        legal_debit="Debit carried in the legal profit-sharing account",
        tax_losses="Tax losses carried forward",
    ),
    **_step(
        "Balances, before any liquidation",
        "rate",
        unrealised_gain_rate="The general fund's unrealised gains (PMVL) over its book value",
        fund_open="1 up to the general fund's liquidation",
    ),
    **_step(
        "Liquidation",
        final_benefits="To policyholders",
        final_tax="To the State",
        final_dividend="To shareholders",
        own_funds_returned="Of which own funds",
    ),
    **_step(
        "Totals",
        benefits_and_expenses="All benefits and expenses",
        guaranteed_benefits="Of which euro benefits that the guarantees alone would give",
        dated_outgo="Benefits and expenses times the year, for the duration",
        to_shareholders="To shareholders, or from them if negative",
    ),
}

EURO_BENEFITS = ("deaths", "lapses", "annuities", "social_levies", "final_benefits")

YEAR_WIDTH = -(-len(ACCOUNTS) // 8) * 8
"""A year's numbers fill whole cache lines."""
YEAR = np.dtype(
    {"names": list(ACCOUNTS), "formats": [np.float64] * len(ACCOUNTS), "itemsize": 8 * YEAR_WIDTH}, align=True
)
