"""`alm esg correlations`."""

from pathlib import Path
from typing import Annotated

import typer

from scenarios.commands.options import Shared, gives_a_run
from scenarios.common.terminal import show_table
from scenarios.runs.run import Run

_HISTORIES = (
    "Files with a date and any of the columns rate_1y, rate_10y, equity, property and real_rate; "
    "or one series each, as equity=FILE or rate_10y=FILE@COLUMN."
)


@gives_a_run()
def command(
    shared: Shared,
    histories: Annotated[list[str], typer.Argument(metavar="HISTORY...", help=_HISTORIES)],
    save: Annotated[Path | None, typer.Option(metavar="FILE", help="Write the estimates, for `extends`.")] = None,
) -> None:
    """Estimate the correlations between observables from their histories."""
    from scenarios.case.saving import save_fragment
    from scenarios.tasks.correlations import historical_correlations

    run = historical_correlations(histories)
    if save is not None:
        save_fragment({"esg": {"correlations": run["correlations"]}}, save)
    shared.deliver(run, _show)


def _show(run: Run) -> None:
    rows = (
        [key, f"{value:.3f}", f"{run['ci95'][key][0]:.2f} to {run['ci95'][key][1]:.2f}", str(run["moves"][key])]
        for key, value in run["correlations"].items()
    )
    show_table(rows, ["esg.correlations", "Estimate", "95% interval", "Moves"])
