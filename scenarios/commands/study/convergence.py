"""`alm study convergence`."""

from typing import Annotated

import typer

from scenarios.commands.columns import AMOUNT, show_records
from scenarios.commands.options import ON_A_CASE, CaseName, Shared, gives_a_run
from scenarios.common.terminal import say
from scenarios.runs.run import Run

_COLUMNS = {
    "generator": ("Generator", ""),
    "paths": ("Paths", ",d"),
    "leakage_rms_bp": ("Leakage RMS, bp", ".1f"),
    "published_leakage_bp": ("Published", ".0f"),
    "best_estimate_uncertainty": ("BE ± 95%", ".3%"),
    "vif": ("VIF", AMOUNT),
    "vif_deviation": ("Std. deviation", AMOUNT),
    "vif_ci95": ("± 95%", AMOUNT),
    "vif_coverage": ("Coverage", ".0%"),
}


@gives_a_run(*ON_A_CASE)
def command(
    shared: Shared,
    case: CaseName = "reference",
    paths: Annotated[list[int], typer.Option(help="A number of paths to try. Repeatable.")] = [300, 1000, 3000],  # noqa: B006
    seeds: Annotated[int, typer.Option(help="How many seeds, from the case's own.")] = 20,
) -> None:
    """Leakage and sampling error by generator and number of paths, over many seeds."""
    from scenarios.tasks.studies.convergence import study_convergence

    run = study_convergence(case, shared.overrides, paths=paths, seeds=seeds, threads=shared.threads)
    shared.deliver(run, _show)


def _show(run: Run) -> None:
    show_records(run["results"], _COLUMNS, run["results"][0]["best_estimate"])
    say(f"\nEach row is over {run['seeds']} seeds. Coverage is the share whose interval holds the mean of the others.")
