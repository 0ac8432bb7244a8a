"""`alm study deflators`."""

import typer

from scenarios.commands.columns import estimate
from scenarios.commands.options import ON_A_CLUSTER, CaseName, Shared, gives_a_run
from scenarios.common.terminal import say, show_table
from scenarios.runs.run import Run

_COLUMNS = {"real_world": "Real world", "risk_neutral": "Risk-neutral", "difference": "Difference"}


@gives_a_run(*ON_A_CLUSTER)
def command(
    shared: Shared,
    case: CaseName = "reference",
) -> None:
    """Check that real-world deflators give the risk-neutral best estimate."""
    from scenarios.tasks.real_world.deflators import compare_measures

    run = compare_measures(case, shared.overrides, threads=shared.threads)
    shared.deliver(run, _show)
    if not run["agree"]:
        raise typer.Exit(1)


def _show(run: Run) -> None:
    from reports.formats import money_format

    money = money_format(run["best_estimate"]["risk_neutral"])
    say(f"{run['case']} on {run['scenarios']['title']} scenarios: {run['simulation']['paths']:,} paths\n")
    rows = [
        [label, *(estimate(run[figure][key], run[figure][key + "_ci95"], money) for key in _COLUMNS)]
        for figure, label in (("best_estimate", "Best estimate"), ("pvfp", "PVFP"))
    ]
    show_table(rows, ["", *_COLUMNS.values()])
    say(f"\nThe two measures {'agree' if run['agree'] else 'do not agree'} within three standard errors.")
