"""The tables of a campaign."""

from scenarios.runs.meanings.terms import (
    FIGURES,
    YEAR,
    Meaning,
    Table,
    accounts,
    amount,
    basis_points,
    decimal,
    flag,
    number,
    prefixed,
    quantiles,
    text,
    years,
)

_VARIANT = {"variant": text("The name of the variant.")}
_PROFILED = ("unrealised_gain_rate", "pre", "asset_yield", "served_rate", "below_guarantee")


def _changes(base: str) -> dict[str, Meaning]:
    return {
        "index": number(f"The indicator, with that of {base} at 100. It is missing unless the latter is positive."),
        "index_ci95": number("The half-width of that index's 95% interval."),
        "delta_vif": amount(f"The VIF less that of {base}, on the same draws."),
        "delta_ci95": amount("The half-width of that change's 95% interval."),
        "within_noise": flag("Whether that interval contains zero."),
        "delta_best_estimate": amount(f"The best estimate less that of {base}."),
        "delta_best_estimate_ci95": amount("The half-width of that change's 95% interval."),
        "delta_ratio": decimal(f"The solvency ratio less that of {base}, if the campaign asks for the ratio."),
        "delta_ratio_ci95": decimal("The half-width of that change's 95% interval."),
    }


CAMPAIGN = {
    "variants": Table(
        "The figures of the base, then those of each variant.",
        {
            "name": _VARIANT["variant"],
            "group": text("The group under which the report shows it."),
            "changes": text("What it changes in the base case."),
            **FIGURES,
            "rates_rmse_bp": basis_points("The root mean square error of the rate model on the swaptions."),
            "equity_rmse": decimal("The root mean square error of the equity model on the implied volatilities."),
            "vif_ci95": amount("The half-width of the VIF's 95% interval."),
            "best_estimate_ci95": amount("The half-width of the best estimate's 95% interval."),
            "own_funds": amount(
                "The own funds that are eligible to cover the SCR, if the campaign asks for the ratio."
            ),
            "own_funds_ci95": amount("The half-width of their 95% interval."),
            "scr": amount("The solvency capital requirement, if the campaign asks for the ratio."),
            "scr_ci95": amount("The half-width of the SCR's 95% interval."),
            "ratio": decimal("The solvency ratio, own funds over the SCR, if the campaign asks for it."),
            "ratio_ci95": decimal("The half-width of the ratio's 95% interval."),
            **_changes("the base"),
            "error": text("Why the variant failed, if it did."),
            "not_applicable": text("Why the variant's shock has nothing to move in the case, if that is so."),
            "comparison_against": text("The variant that it is compared with, which is the base by default."),
            **prefixed("comparison_", _changes("the compared variant")),
            "comparison_published_index": number("The published index that the campaign gives for this comparison."),
        },
    ),
    "profiles": Table(
        "The yearly means that help to explain each variant, with the distribution of a long zero rate.",
        {
            **YEAR,
            **{name: meaning for name, meaning in accounts("balance", "rate", "years").items() if name in _PROFILED},
            "rate_maturity": years("The maturity of the zero rate: 10 years, unless the table stops sooner."),
            **prefixed("rate_", quantiles(decimal, "05", "50", "95")),
            "rate_negative_share": decimal("The share of the paths on which that rate is negative."),
            **_VARIANT,
        },
    ),
    "distributions": Table(
        "The histogram of the present value of profits by path (VAN). The end bins hold the far tails.",
        {
            "van": amount("The middle of the bin."),
            "share": decimal("The share of the variant's paths in the bin."),
            "base_share": decimal("The share of the compared variant's paths in the bin."),
            **_VARIANT,
        },
    ),
}
