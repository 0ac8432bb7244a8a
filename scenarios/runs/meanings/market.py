"""The tables that describe a case's inputs, its curve and the fit of its models."""

from scenarios.runs.meanings.terms import (
    MATURITY,
    YEAR,
    Table,
    basis_points,
    decimal,
    flag,
    number,
    quantiles,
    text,
    varying,
    years,
)

_KEY = {"key": text("The dotted case key.")}
_WEIGHT = {"weight": number("The quote's weight in the fit. A quote of weight zero is left out.")}
_STRAY = {"stray": flag("Whether the quote's error stands apart from those of its neighbours.")}
_SPOT = decimal("The annually compounded spot rate.")
_FORWARD = decimal("The forward rate over the year that ends at the maturity.")

CALIBRATION = {
    "sources": Table(
        "The files that were read.",
        _KEY
        | {
            "file": text("The name of the file."),
            "date": text("The day on which its figures were observed, if the case says so."),
            "origin": text("Where its figures come from, if the case says so."),
            "stand_in": flag("Whether it is of another day than the valuation date."),
        },
    ),
    "settings": Table("The case keys in use, with their defaults.", _KEY | {"value": text("The value of the key.")}),
    "curve": Table("The risk-free curve of the valuation date.", MATURITY | {"spot": _SPOT, "forward": _FORWARD}),
    "swaption_fit": Table(
        "The fit of the rate model to each swaption.",
        {
            "expiry_years": years("The expiry of the option."),
            "tenor_years": years("The length of the swap."),
            "strike_offset_bp": basis_points("The strike less the forward swap rate."),
            "market_bp": basis_points("The market's normal volatility."),
            "model_bp": basis_points("The model's normal volatility."),
            "error_bp": basis_points("The model's volatility less the market's."),
            **_WEIGHT,
            "fitted": flag("Whether the model was fitted to this quote."),
            **_STRAY,
        },
    ),
    "equity_fit": Table(
        "The fit of the equity model to each option.",
        {
            "maturity_years": years("The maturity of the option."),
            "moneyness": decimal("The strike divided by the spot price."),
            "market": decimal("The market's implied volatility."),
            "model": decimal("The model's implied volatility."),
            "error": decimal("The model's volatility less the market's."),
            **_WEIGHT,
            **_STRAY,
        },
    ),
    "correlations": Table(
        "The correlations between the yearly moves of the observables.",
        {
            "pair": text("The two observables, named as in `[esg.correlations]`."),
            "target": decimal("The correlation that was asked for."),
            "attained": decimal("The correlation that the models give."),
        },
    ),
    "parameters": Table(
        "The parameters of the rate model and of the equity model.",
        {
            "section": text("The model: `rates` or `equity`."),
            "parameter": text("The name of the parameter."),
            "value": varying("The value that is used."),
            "status": text("Whether the value was given, fitted, fitted at a bound, or left at its default."),
        },
    ),
}

RATE_FANS = Table(
    "The distribution of the 1-year and 10-year zero rates by year, over the first paths.",
    {
        "maturity": years("The maturity of the zero rate."),
        **YEAR,
        "mean": decimal("The mean over the paths."),
        "negative_share": decimal("The share of the paths on which the rate is negative."),
        **quantiles(decimal, "01", "05", "25", "50", "75", "95", "99"),
    },
)

CURVE = {
    "curve": Table(
        "The curve at each year up to 150.",
        MATURITY
        | {
            "rate": _SPOT,
            "forward": _FORWARD,
            "par": decimal("The par rate."),
            "discount_factor": number("The price of 1 paid at the maturity."),
        },
    ),
    "monthly": Table(
        "The curve at each month up to 100 years.",
        {"month": number("The maturity in months."), **MATURITY, "rate": _SPOT},
    ),
    "drawn": Table(
        "The points that the report draws, for the curve and for those compared with it.",
        {
            "curve": text("The label of the curve."),
            **MATURITY,
            "rate": _SPOT,
            "forward": decimal("The forward rate over the month that ends at the maturity."),
        },
    ),
    "fit": Table(
        "Each quote beside its value on the curve without the volatility adjustment. A ready curve has no such table.",
        {
            "id": text("For bonds: the bond's label."),
            **MATURITY,
            "quoted": decimal("The quoted par rate or yield, less the credit risk adjustment."),
            "fitted": decimal("The same rate on the curve."),
            "error_bp": basis_points("The fitted rate less the quoted one."),
            "used": flag("Whether the quote is short enough to have been fitted."),
            "coupon": decimal("For bonds: the yearly coupon rate."),
            "accrued": number("For bonds: the accrued interest per 100 of nominal."),
            "price": number("For bonds: the clean price per 100 of nominal."),
            "fitted_price": number("For bonds: the same price on the curve."),
            "price_error": number("For bonds: the fitted price less the quoted one."),
        },
    ),
    "qb": Table(
        "The calibration vector of a Smith-Wilson curve.",
        {"maturity": years("The date of a cash flow."), "qb": number("The entry of the vector Qb, as EIOPA gives it.")},
    ),
}
