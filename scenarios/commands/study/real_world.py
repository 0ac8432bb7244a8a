"""`alm study real-world`."""

from pathlib import Path
from typing import Annotated

import typer

from scenarios.commands.history_options import Columns, FirstYear, Frequency, LastYear, Sheet, Units, history_source
from scenarios.commands.options import Json, NoReport, Out, Threads
from scenarios.run import Run
from scenarios.terminal import deliver, show_table


def command(
    file: Annotated[
        Path | None, typer.Argument(metavar="[FILE]", help="A history for both; without one, Kamega's parameters.")
    ] = None,
    first_year: FirstYear = None,
    last_year: LastYear = None,
    frequency: Frequency = None,
    columns: Columns = None,
    units: Units = None,
    sheet: Sheet = None,
    as_json: Json = False,
    out: Out = None,
    no_report: NoReport = False,
    threads: Threads = None,
) -> None:
    """Compare the real-world models of Ahlgrim and of Brennan and Xia."""
    from scenarios.real_world.comparison import compare_real_world

    history = file and history_source(file, columns, units, sheet)
    run = compare_real_world(history, first_year=first_year, last_year=last_year, frequency=frequency)
    deliver(run, _show, as_json=as_json, out=out, no_report=no_report)


def _show(run: Run) -> None:
    from reports.real_world import SCENARIO_LABELS

    keys = [f"{model['model']}_{moment}" for model in run["models"] for moment in ("mean", "deviation")]
    header = [text for model in run["models"] for text in (f"{model['title']} mean", "Deviation")]
    rows = [
        [SCENARIO_LABELS[row["quantity"]], str(row["year"]), *(f"{row[key]:.2%}" for key in keys)]
        for row in run["moments"]
    ]
    show_table(rows, ["", "Year", *header])
