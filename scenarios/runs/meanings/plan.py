"""The tables of a business plan. Its amounts are not discounted."""

from scenarios.runs.meanings.terms import PATH, YEAR, Table, accounts, amount, decimal, flag, quantiles, text, varying

_OUTCOMES = {
    "first_year_result": amount("The result of the first year."),
    "total_result": amount("The sum of the results over the plan."),
    "gain": amount("That sum, plus what a liquidation at the plan's end would leave beyond the opening own funds."),
    "injections": amount("The total that the shareholder pays in over the plan."),
    "served_rate": decimal("The rate served over the plan, weighted by each year's opening reserves."),
}
_TVAR_INTERVAL = {"tvar_ci95": amount("The half-width of the TVaR's 95% interval.")}

BUSINESS_PLAN = {
    "yearly": Table(
        "The mean accounts of each year, over all the paths.",
        {
            **YEAR,
            **accounts("flow", "balance", "rate", "years"),
            "injection_chance": decimal("The share of the paths on which the shareholder pays in that year."),
            "injection_chance_to_date": decimal("The share of the paths on which the shareholder has paid in by then."),
            "injection": amount("The mean amount that the shareholder pays in that year."),
        },
    ),
    "paths": Table("The outcome of each path.", PATH | _OUTCOMES),
    "fans": Table(
        "The distribution of a few accounts and of the scenarios by year, over the first paths.",
        {
            "quantity": text("The item of the accounts, or the rate or return of the scenarios."),
            **YEAR,
            "mean": varying("The mean over the paths."),
            "deviation": varying("The standard deviation over the paths."),
            **quantiles(varying, "005", "05", "25", "50", "75", "95", "995"),
        },
    ),
    "risk": Table(
        "The tail of each outcome. Losses are counted from zero, so a negative one is a profit.",
        {
            "of": text("The outcome, by its name in the table `paths`."),
            "confidence": decimal("The confidence level."),
            "var": amount(
                "The value at risk: the least loss that is exceeded with a chance of at most 1 − confidence."
            ),
            "var_low": amount("The lower end of the VaR's 95% interval. It is missing if there are too few paths."),
            "var_high": amount("The upper end of the VaR's 95% interval. It is missing if there are too few paths."),
            "tvar": amount("The tail value at risk: the mean of the VaRs beyond the confidence level."),
            **_TVAR_INTERVAL,
        },
    ),
    "allocations": Table(
        "The mean outcomes under each target allocation, on the same paths.",
        {
            "name": text("The name of the allocation."),
            **{name: decimal(f"The target weight of {name}.") for name in ("cash", "equity", "bonds", "property")},
            **_OUTCOMES,
            "delta_gain": amount("The mean gain less that of the case's own allocation."),
            "delta_ci95": amount("The half-width of that difference's 95% interval."),
            "deviation": amount("The standard deviation of the gain."),
            "injection_chance": decimal("The share of the paths on which the shareholder ever pays in."),
            "var": amount("The value at risk of the gain, at the case's confidence level."),
            "tvar": amount("The tail value at risk of the gain, at that level."),
            **_TVAR_INTERVAL,
            "efficient": flag("Whether no other allocation has a higher mean gain for no more TVaR."),
        },
    ),
    "parameters": Table(
        "The parameters of the real-world models. A plan on a ready table has none.",
        {
            "model": text("The name of the model."),
            "parameter": text("The name of the parameter."),
            "value": varying("The value that is used."),
            "source": text("Whether the value comes from the `expert`, from the `history` or from the `default`."),
            "estimate": varying("The estimate on the history, if there is one."),
            "standard_error": varying("The standard error of that estimate."),
            "default": varying("The model's default value."),
        },
    ),
}
