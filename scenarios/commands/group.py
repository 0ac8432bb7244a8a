"""`alm group`."""

from pathlib import Path
from typing import Annotated

import typer

from scenarios.commands.columns import AMOUNT, show_records
from scenarios.commands.options import CaseName, Shared, gives_a_run
from scenarios.common.terminal import say
from scenarios.runs.run import Run

_FIGURES = {"best_estimate": "Best estimate", "pvfp": "PVFP"}
_COLUMNS = {
    "figure": ("Central scenario", ""),
    "seriatim": ("Seriatim", AMOUNT),
    "grouped": ("Grouped", AMOUNT),
    "error": ("Error", AMOUNT),
    "error_bp": ("bp of reserves", ".2f"),
}


@gives_a_run("overrides")
def command(
    shared: Shared,
    case: CaseName,
    table: Annotated[
        Path | None, typer.Option("--table", metavar="FILE", help="Write the model points, as CSV.")
    ] = None,
) -> None:
    """Group a case's policies into model points, and measure the error on the central scenario."""
    from scenarios.tasks.grouping import group

    shared.deliver(group(case, shared.overrides, table=table), _show)


def _show(run: Run) -> None:
    say(f"{run['policies']:,} rows in {run['model_points']:,} model points, by {run['by']}.\n")
    if central := run["central"]:
        show_records([central[key] | {"figure": label} for key, label in _FIGURES.items()], _COLUMNS)
