"""The tables of a valuation, of a consolidation and of one explained path."""

from scenarios.runs.meanings.terms import (
    FIGURES,
    PATH,
    YEAR,
    Table,
    accounts,
    amount,
    basis_points,
    decimal,
    number,
    prefixed,
    quantiles,
    text,
    varying,
    years,
)

_PRODUCT = {"product": text("The product, as the model points name it.")}
_LINE = {"line": text("The line of business: `savings`, `annuity`, `unit_linked` or `protection`.")}
_FUND = {"fund": text("The name of the fund's case.")}
_SPLIT = {
    "guaranteed": amount("The present value of the guaranteed benefits, with the benefits in units."),
    "discretionary": amount("The present value of the future discretionary benefits, less the surplus funds."),
    "expenses": amount("The present value of the expenses."),
    "premiums": amount("The present value of the future premiums, as a negative amount."),
}
_BEST_ESTIMATE = {
    "reserve": amount("The opening reserve."),
    **_SPLIT,
    "best_estimate": amount("Best estimate = guaranteed + discretionary + expenses + premiums."),
}
_CASH_FLOWS = YEAR | {
    "line": text("The line of business: `with_profit` or `unit_linked`."),
    "guaranteed": amount("The guaranteed benefits, or the benefits in units."),
    "discretionary": amount("The discretionary benefits, before any surplus funds are taken out."),
    "expenses": amount("The expenses."),
    "premiums": amount("The premiums, as a negative amount."),
}
_SOURCES = {
    "financial_margin": amount("The financial income that is not credited or put into the PPE, before loadings."),
    "loadings": amount("The loadings on the reserves in euros."),
    "premium_loadings": amount("The loadings on the premiums in euros."),
    "surrender_penalties": amount("The penalties kept on surrenders in euros."),
    "commissions": amount("The commissions on business in euros, as a negative amount."),
    "expenses": amount("The other expenses on business in euros, as a negative amount."),
    "mortality": amount("The result on the mortality of annuitants."),
    "unit_linked": amount("The loadings on units, less their expenses and the cost of the death floor."),
    "own_funds": amount("The income on own funds and their repayment, less their opening amount."),
    "liquidation": amount("What the liquidation leaves beyond own funds, before tax."),
    "tax": amount("The corporate tax, as a negative amount."),
    "protection": amount("What the provisions of protection products hold above their best estimate."),
    "cost_of_capital": amount("The cost of holding the SCR, as a negative amount."),
}

_BALANCE_SHEET = Table(
    "The mean statutory balance sheet at the end of each year, before any liquidation.",
    YEAR
    | {
        "cash": amount("Cash."),
        "bonds": amount("Bonds at book value."),
        "equity": amount("Equity at cost."),
        "property": amount("Property at cost."),
        "derivatives": amount("Derivatives at book value, if there are any."),
        "pdd": amount("The provision for lasting impairment, as a negative amount."),
        "funds": amount("Investment funds, at cost, if the book holds any."),
        "unit_linked_assets": amount("The assets behind units."),
        "total_assets": amount("All the assets at book value."),
        "pm": amount("The policy reserves in euros (provisions mathématiques)."),
        "unit_reserve": amount("The unit-linked reserves."),
        "ppe": amount("The profit-sharing reserve."),
        "capitalisation_reserve": amount("The capitalisation reserve."),
        "pre": amount("The provision for unrealised losses."),
        "own_funds": amount("The statutory own funds."),
        "total_liabilities": amount("All the reserves and own funds, which equal the total assets."),
        "market_value": amount("All the assets at market value."),
    },
)
_INCOME_STATEMENT = Table(
    "The mean statutory income statement of each year. Charges are negative.",
    YEAR
    | {
        "premiums": amount("The premiums in euros."),
        "financial_income": amount("The financial income of the general fund."),
        "benefits": amount("Deaths, lapses, maturities, annuities and social levies."),
        "change_in_pm": amount("The fall in the policy reserves in euros."),
        "change_in_ppe": amount("The fall in the profit-sharing reserve."),
        "expenses": amount("The expenses on business in euros, with commissions and overheads."),
        "unit_linked_margin": _SOURCES["unit_linked"],
        "result_before_tax": amount("The sum of the columns from `premiums` to `unit_linked_margin`."),
        "tax": amount("The corporate tax, net of the notional tax on the capitalisation reserve's movement."),
        "result": amount("The result after tax."),
    },
)

VALUATION = {
    "paths": Table(
        "The present values on each path.",
        PATH
        | {
            "replicate": number("The Sobol replicate that the path belongs to, if it has one."),
            "best_estimate": FIGURES["best_estimate"],
            "pvfp": amount("The present value of future profits after tax."),
            "tax": amount("The present value of corporate tax."),
            "leakage": amount("Leakage = market value − best estimate − PVFP − tax − own funds."),
            "guaranteed_benefits": amount("The present value of the benefits in euros that the guarantees alone give."),
            "discretionary_benefits": amount("The present value of the other benefits in euros."),
            "investment_gain": amount("The present value of the assets' return beyond the deflator's."),
            "derivatives": amount("The present value of the options' pay-offs, if there are any."),
            "cost_of_capital": amount("The cost of holding the SCR, if the case asks for it."),
        },
    ),
    "yearly": Table(
        "The mean accounts of each year. A rate is the mean over the paths whose fund is still open.",
        YEAR | accounts("flow", "balance", "rate", "years", without=("dated_outgo",)),
    ),
    "deflated": Table(
        "The mean of each year's flows times the deflator. The sum of a column is its present value.",
        YEAR | accounts("flow", without=("dated_outgo",)),
    ),
    "fans": Table(
        "The distribution of a few items by year, over the first paths and while their fund is open.",
        {
            "quantity": text("The item, by its name in the table `yearly`."),
            **YEAR,
            "mean": varying("The mean over the paths."),
            **quantiles(varying, "05", "25", "50", "75", "95"),
        },
    ),
    "balance_sheet": _BALANCE_SHEET,
    "income_statement": _INCOME_STATEMENT,
    "opening_assets": Table(
        "The assets on the valuation date, by class.",
        {
            "asset_class": text("The class of assets."),
            "book_value": amount("The book value, with accrued interest."),
            "market_value": amount("The market value, with accrued interest."),
            "weight": decimal("The class's share of the total market value."),
        },
    ),
    "opening_liabilities": Table(
        "The policies on the valuation date, by product. Means are weighted by the reserves.",
        _PRODUCT
        | {
            "model_points": number("The number of model points."),
            "reserve": amount("The reserves in euros."),
            "unit_reserve": amount("The reserves in units."),
            "age": years("The mean age."),
            "seniority": years("The mean time since issue."),
            "guaranteed_rate": decimal("The mean guaranteed rate."),
            "loading": decimal("The mean loading on reserves."),
            "profit_share": decimal("The mean contractual profit share."),
            "lapse_rate": decimal("The mean lapse rate. It is missing if a model point leaves it to the lapse table."),
        },
    ),
    "bonds": Table(
        "The bonds held on the valuation date, line by line.",
        {
            "id": text("The line's label."),
            "kind": text("Whether the bond is fixed, zero-coupon, floating or inflation-linked."),
            "rating": text("The rating, which is empty for an unrated bond."),
            "issuer": text("The issuer."),
            "sector": text("The sector, for spread and concentration risk."),
            "currency": text("The currency."),
            "nominal": amount("The nominal of the whole line."),
            "coupon": decimal("The yearly coupon rate, as given or as solved from the market value."),
            "maturity": years("The time left to redemption."),
            "accrued_interest": amount("The accrued interest."),
            "book_value": amount("The book value, with accrued interest."),
            "market_value": amount("The market value, with accrued interest."),
            "duration": years("The modified duration."),
            "adjustment": decimal("The share added to the promised flows so that they are worth the market value."),
        },
    ),
    "model_points": Table(
        "The best estimate of each model point. One that holds both euros and units has a row for each.",
        {
            "row": number("The model point's place in its table, from 0."),
            "id": text("The model point's label."),
            **_PRODUCT,
            **_LINE,
            **_BEST_ESTIMATE,
        },
    ),
    "products": Table("The best estimate by product and line of business.", _PRODUCT | _LINE | _BEST_ESTIMATE),
    "cash_flows": Table("The mean flows of the best estimate, by year and line of business.", _CASH_FLOWS),
    "deflated_cash_flows": Table("The mean of the same flows times the deflator.", _CASH_FLOWS),
    "protection_flows": Table(
        "The expected flows of each protection product, by year. The yearly accounts leave them out.",
        {
            "product": text("The protection product."),
            "year": years("The year, from 1. Premiums come at its start, and the other flows at its end."),
            "guaranteed": amount("The guaranteed benefits."),
            "discretionary": amount("The benefits that come from future profit sharing."),
            "expenses": _CASH_FLOWS["expenses"],
            "premiums": _CASH_FLOWS["premiums"],
        },
    ),
    "vif_by_source": Table(
        "The VIF by source of margin.",
        {
            "source": text("The source, by its name in the table `vif_by_product`."),
            "value": amount("The present value of that source. The rows add up to the VIF."),
        },
    ),
    "vif_by_product": Table(
        "The present value of each source of margin, by product.",
        _PRODUCT | _SOURCES | {"vif": amount("The product's VIF, which is the sum of its sources.")},
    ),
}

CONSOLIDATION = {
    "funds": Table(
        "The figures of each fund.",
        {
            **_FUND,
            **FIGURES,
            "pvfp": amount("The present value of future profits after tax."),
            "tax": amount("The present value of corporate tax."),
            "own_funds": amount("The statutory own funds, with the surplus funds."),
            "surplus_funds": amount("The part of the profit-sharing reserve that counts as own funds."),
            "reserves": amount("The opening policy reserves, in euros and in units."),
            "guaranteed_benefits": amount("The present value of the benefits in euros that the guarantees alone give."),
            "discretionary_benefits": _SPLIT["discretionary"],
            "frictional_cost": amount("The present value of the tax and the investment expenses that own funds bear."),
            "accounting_error": decimal("The largest breach of the accounting identity, over the market value."),
            **prefixed("best_estimate_split_", _SPLIT),
            "vif_by_source_*": amount("The present value of that source of margin."),
            "vif_by_product_*": amount("The VIF of that product."),
            "ci95_best_estimate": amount("The half-width of the best estimate's 95% interval."),
            "ci95_vif": amount("The half-width of the VIF's 95% interval."),
            "ci95_leakage_bp": basis_points("The half-width of the leakage's 95% interval."),
        },
    ),
    "products": Table(
        "The best estimate by fund, product and line of business.", _FUND | _PRODUCT | _LINE | _BEST_ESTIMATE
    ),
    "balance_sheet": _BALANCE_SHEET._replace(holds="The sum of the funds' mean statutory balance sheets."),
    "income_statement": _INCOME_STATEMENT._replace(holds="The sum of the funds' mean statutory income statements."),
}

EXPLANATION = {
    "accounts": Table(
        "The scenario and the accounts of the path, year by year.",
        {
            **YEAR,
            "deflator": number("The deflator."),
            "one_year_rate": decimal("The one-year rate."),
            "equity_return": decimal("The year's total return on equity."),
            "property_return": decimal("The year's total return on property."),
            **accounts("flow", "balance", "rate", "years", without=("dated_outgo", "fund_open")),
        },
    ),
    "items": Table(
        "The columns of the table `accounts` that are not zero throughout.",
        {
            "name": text("The name of the column."),
            "step": text("The step of the year that records it."),
            "meaning": text("Its label in the report."),
            "nature": text("Whether it is a `flow` of the year, a closing `balance` or a `rate`."),
        },
    ),
    "decisions": Table(
        "The management's decisions on the path.", YEAR | {"decision": text("One decision, as a sentence.")}
    ),
    "formulas": Table(
        "What each formula read and gave on the path. A case with no formula has no such table.",
        {
            **YEAR,
            "formula": text("The formula's key under `policy.formulas`."),
            "subject": text("The fund, the product or the model point to which it was applied."),
            "quantity": text(
                "A quantity that it read, its `result`, or the value `applied` after stresses and bounds."
            ),
            "value": varying("The value of that quantity."),
        },
    ),
}

ROLL = {
    "accounts": Table(
        "The market and the accounts of the path followed, from the opening to the last year rolled.",
        {
            **EXPLANATION["accounts"].columns,
            "new_business_reserves": amount("The reserves of the policies written on this date, after the closing."),
            "new_business_margin": amount("Their first loadings less acquisition costs, after tax."),
        },
    ),
}
