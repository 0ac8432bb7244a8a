"""`alm study deflators`."""

import typer

from scenarios.commands.options import CaseName, Json, NoReport, Out, Overrides, Scheduler, Threads
from scenarios.run import Run
from scenarios.terminal import deliver, say, show_table

_COLUMNS = {"real_world": "Real world", "risk_neutral": "Risk-neutral", "difference": "Difference"}


def command(
    case: CaseName = "reference",
    as_json: Json = False,
    out: Out = None,
    no_report: NoReport = False,
    threads: Threads = None,
    overrides: Overrides = None,
    scheduler: Scheduler = None,
) -> None:
    """Check that real-world deflators give the risk-neutral best estimate."""
    from scenarios.real_world.deflators import compare_measures

    run = compare_measures(case, overrides, threads=threads)
    deliver(run, _show, as_json=as_json, out=out, no_report=no_report)
    if not run["agree"]:
        raise typer.Exit(1)


def _show(run: Run) -> None:
    from reports.formats import amount_format

    money = amount_format(run["best_estimate"]["risk_neutral"])
    say(f"{run['case']} on {run['scenarios']['title']} scenarios: {run['simulation']['paths']:,} paths\n")
    rows = [
        [label, *(f"{run[figure][key]:{money}} ± {run[figure][key + '_ci95']:{money}}" for key in _COLUMNS)]
        for figure, label in (("best_estimate", "Best estimate"), ("pvfp", "PVFP"))
    ]
    show_table(rows, ["", *_COLUMNS.values()])
    say(f"\nThe two measures {'agree' if run['agree'] else 'do not agree'} within three standard errors.")
