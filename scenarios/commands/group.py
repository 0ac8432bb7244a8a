"""`alm group`."""

from pathlib import Path
from typing import Annotated

import typer

from scenarios.commands.options import CaseName, Json, Overrides
from scenarios.run import Run
from scenarios.terminal import deliver, say, show_table


def command(
    case: CaseName,
    table: Annotated[
        Path | None, typer.Option("--table", metavar="FILE", help="Write the model points, as CSV.")
    ] = None,
    as_json: Json = False,
    overrides: Overrides = None,
) -> None:
    """Group a case's policies into model points, and measure the error on the central scenario."""
    from scenarios.grouping.run import group

    deliver(group(case, overrides, table=table), _show, as_json=as_json, no_report=True)


def _show(run: Run) -> None:
    say(f"{run['policies']:,} rows in {run['model_points']:,} model points, by {run['by']}.\n")
    if central := run["central"]:
        rows = [
            [
                label,
                *(f"{central[key][part]:z,.2f}" for part in ("seriatim", "grouped", "error")),
                f"{central[key]['error_bp']:z.2f}",
            ]
            for key, label in (("best_estimate", "Best estimate"), ("pvfp", "PVFP"))
        ]
        show_table(rows, ["Central scenario", "Seriatim", "Grouped", "Error", "bp of reserves"])
