"""`alm study real-world`."""

from pathlib import Path
from typing import Annotated

import typer

from scenarios.commands.history_options import Columns, FirstYear, Frequency, LastYear, Sheet, Units, history_source
from scenarios.commands.options import STORED, Shared, gives_a_run
from scenarios.common.terminal import show_table
from scenarios.runs.run import Run


@gives_a_run(*STORED)
def command(
    shared: Shared,
    file: Annotated[
        Path | None, typer.Argument(metavar="[FILE]", help="A history for both; without one, Kamega's parameters.")
    ] = None,
    first_year: FirstYear = None,
    last_year: LastYear = None,
    frequency: Frequency = None,
    columns: Columns = None,
    units: Units = None,
    sheet: Sheet = None,
) -> None:
    """Compare the real-world models of Ahlgrim and of Brennan and Xia."""
    from scenarios.tasks.real_world.comparison import compare_real_world

    history = file and history_source(file, columns, units, sheet)
    run = compare_real_world(history, first_year=first_year, last_year=last_year, frequency=frequency)
    shared.deliver(run, _show)


def _show(run: Run) -> None:
    from reports.real_world import SCENARIO_LABELS

    keys = [f"{model['model']}_{moment}" for model in run["models"] for moment in ("mean", "deviation")]
    header = [text for model in run["models"] for text in (f"{model['title']} mean", "Deviation")]
    rows = [
        [SCENARIO_LABELS[row["quantity"]], str(row["year"]), *(f"{row[key]:.2%}" for key in keys)]
        for row in run["moments"]
    ]
    show_table(rows, ["", "Year", *header])
