"""`alm study annuity`."""

from typing import Annotated

import typer

from scenarios.commands.columns import AMOUNT, figure, show_records
from scenarios.commands.options import ON_A_CLUSTER, CaseName, Shared, gives_a_run
from scenarios.common.terminal import say
from scenarios.runs.run import Run

_INVERSIONS = {
    "inversion": ("Inversion", ""),
    "price_error": ("Error in price", ".3%"),
    "rate_error_bp": ("In rate, bp", ".1f"),
    "gap_to_fourier_bp": ("Paths' gap to Fourier, bp", ".1f"),
    "martingale_error": ("Martingale error", ".3%"),
}
_RATES = {
    "maturity": ("Zero rate", "d"),
    "mean": ("Mean", ".2%"),
    "published_mean": ("Paper's mean", ".2%"),
    "deviation": ("Deviation", ".2%"),
    "published_deviation": ("Paper's deviation", ".2%"),
    "negative": ("Negative", ".1%"),
    "published_negative": ("Paper's negative", ".1%"),
}
_VALUATIONS = {
    "model": ("Model", ""),
    "swaption_rmse_bp": ("Swaption RMSE, bp", ".1f"),
    "best_estimate": ("Best estimate", AMOUNT),
    "vif": ("VIF", AMOUNT),
    "vif_ci95": ("± 95%", AMOUNT),
    "tvog": ("TVOG", AMOUNT),
    "leakage_bp": ("Leakage, bp", "+.1f"),
}


@gives_a_run(*ON_A_CLUSTER)
def command(
    shared: Shared,
    case: CaseName = "reference",
    paths: Annotated[int, typer.Option(help="For the paper's tests. The valuations take the case's.")] = 1000,
    risk_premium: Annotated[float, typer.Option(help="The paper's λ, for the distribution of rates.")] = 0.0,
    case_curve: Annotated[
        bool, typer.Option("--case-curve", help="Test on the case's curve, not the paper's.")
    ] = False,
) -> None:
    """Reproduce Bonnin and Laghraib's results, and value a book with their model beside the DDLMM and G2++."""
    from scenarios.tasks.studies.annuity import study_annuity

    run = study_annuity(
        case, shared.overrides, paths=paths, risk_premium=risk_premium, case_curve=case_curve, threads=shared.threads
    )
    shared.deliver(run, _show)


def _show(run: Run) -> None:
    law, worst = run["law"], run["martingale"]
    say(f"The paper's law on {law['curve']}: {law['paths']:,} paths, {law['inversion']} inversion")
    say(
        f"Largest martingale errors out to {law['horizon']} + 50 years: {figure(worst['price_error'], '.3%')} in price "
        f"and {figure(worst['rate_error_bp'], '.1f') or 'unbounded'} bp in rate, "
        f"{'within' if worst['passed'] else 'not within'} {worst['price_limit']:.0%} and {worst['rate_limit_bp']} bp\n"
    )
    show_records(run["inversions"], _INVERSIONS)
    say(f"\nRates in year {law['horizon']}, with a risk premium of {law['risk_premium']:g}")
    show_records(run["rates"], _RATES)
    if run["valuations"]:
        say(f"\nThe book of {run['case']}, on {run['simulation']['paths']:,} paths")
        show_records(run["valuations"], _VALUATIONS)
