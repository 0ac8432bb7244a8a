"""The tables on derivatives, and on the gaps between assets and liabilities."""

from scenarios.runs.meanings.terms import YEAR, Table, amount, decimal, text, varying, years

_DERIVATIVES = Table(
    "The derivatives held on the valuation date, line by line.",
    {
        "id": text("The line's label."),
        "kind": text("The kind of derivative."),
        "counterparty": text("The counterparty."),
        "rating": text("The counterparty's rating."),
        "notional": amount("The notional, which is negative for a line that was sold."),
        "strike": decimal("A rate, or a share of the equity price index."),
        "maturity": years("The time left to the last payment or to the expiry."),
        "tenor": years("The tenor of the rate that the line reads."),
        "book_value": amount("The premium that is still to be amortised."),
        "market_value": amount("The value on the case's scenarios."),
        "ci95": amount("The half-width of that value's 95% interval."),
        "intrinsic_value": amount("The value with no volatility."),
        "volatility": decimal("The at-the-money volatility that the scenarios give its underlying."),
        "given_value": amount("The market value that the inventory gives."),
        "gap": amount("The value on the scenarios less the given one."),
    },
)
_EFFECT = {
    "figure": text("The figure, by its name in the run."),
    "hedged": varying("Its value with the derivatives held."),
    "sold": varying("Its value with the derivatives sold for cash."),
    "effect": varying("The first less the second."),
}

VALUATION = {
    "derivatives": _DERIVATIVES,
    "hedge_effect": Table(
        "What the derivatives change.", _EFFECT | {"ci95": varying("The half-width of the effect's 95% interval.")}
    ),
    "durations": Table(
        "The durations on the valuation date, in one row.",
        {
            "bonds": years("The duration of the bonds."),
            "assets": years("The duration of the general fund's assets."),
            "liabilities": years("The duration of its liabilities."),
            "liabilities_over_assets": decimal("The value of the liabilities over that of the assets."),
            "gap": years("Gap = assets − liabilities_over_assets × liabilities."),
        },
    ),
    "liquidity_gap": Table(
        "What the assets held today pay each year, against what the policies in euros need.",
        YEAR
        | {
            "cash": amount("The opening cash."),
            "bonds": amount("The coupons and redemptions of the bonds held today."),
            "derivatives": amount("The pay-offs of the derivatives."),
            "dividends_and_rents": amount("Dividends and rents."),
            "premiums": amount("The premiums."),
            "benefits": amount("The benefits, as a negative amount."),
            "expenses": amount("The expenses, as a negative amount."),
            "gap": amount("The sum of the columns above."),
            "cumulative_gap": amount("The sum of the gaps up to this year."),
        },
    ),
}

SOLVENCY = {
    "derivatives": _DERIVATIVES,
    "hedge_effect": Table("What the derivatives change.", _EFFECT),
    "derivative_counterparties": Table(
        "The exposure to each counterparty of the derivatives.",
        {
            "counterparty": text("The counterparty."),
            "rating": text("Its rating."),
            "market_value": amount("The net value of its lines."),
            "risk_mitigation": amount("The gross market charge that its lines save."),
            "collateral": amount("The collateral received."),
            "loss_given_default": amount("The loss if it defaults."),
        },
    ),
}
