"""`alm study convergence`."""

from typing import Annotated

import typer

from scenarios.commands.columns import show_records
from scenarios.commands.options import CaseName, Json, NoReport, Out, Overrides, Threads
from scenarios.run import Run
from scenarios.terminal import deliver, say

_COLUMNS = {
    "generator": ("Generator", ""),
    "paths": ("Paths", ",d"),
    "leakage_rms_bp": ("Leakage RMS, bp", ".1f"),
    "published_leakage_bp": ("Published", ".0f"),
    "best_estimate_uncertainty": ("BE ± 95%", ".3%"),
    "vif": ("VIF", ",.2f"),
    "vif_deviation": ("Std. deviation", ",.2f"),
    "vif_ci95": ("± 95%", ",.2f"),
    "vif_coverage": ("Coverage", ".0%"),
}


def command(
    case: CaseName = "reference",
    paths: Annotated[list[int], typer.Option(help="A number of paths to try. Repeatable.")] = [300, 1000, 3000],  # noqa: B006
    seeds: Annotated[int, typer.Option(help="How many seeds, from the case's own.")] = 20,
    as_json: Json = False,
    out: Out = None,
    no_report: NoReport = False,
    threads: Threads = None,
    overrides: Overrides = None,
) -> None:
    """Leakage and sampling error by generator and number of paths, over many seeds."""
    from scenarios.studies.convergence import study_convergence

    run = study_convergence(case, overrides, paths=paths, seeds=seeds, threads=threads)
    deliver(run, _show, as_json=as_json, out=out, no_report=no_report)


def _show(run: Run) -> None:
    show_records(run["results"], _COLUMNS)
    say(f"\nEach row is over {run['seeds']} seeds. Coverage is the share whose interval holds the mean of the others.")
