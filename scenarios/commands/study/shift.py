"""`alm study shift`."""

from typing import Annotated

import typer

from scenarios.commands.columns import show_records
from scenarios.commands.options import ON_A_CASE, CaseName, Shared, gives_a_run
from scenarios.common.terminal import say
from scenarios.runs.run import Run
from scenarios.tasks.studies.shift_settings import ShiftSettings

_DEFAULT = ShiftSettings()
_COLUMNS = {
    "name": ("Criterion", ""),
    "low": ("From", ".1%"),
    "high": ("To", ".1%"),
    "published_low": ("Published, from", ".0%"),
    "published_high": ("To", ".0%"),
}


@gives_a_run(*ON_A_CASE)
def command(
    shared: Shared,
    case: CaseName = "reference",
    shifts: Annotated[int, typer.Option(help="How many shifts to try.")] = _DEFAULT.shifts,
    lowest: Annotated[float, typer.Option(help="The first shift.")] = _DEFAULT.lowest,
    highest: Annotated[float, typer.Option(help="The last shift.")] = _DEFAULT.highest,
    fit_margin: Annotated[float, typer.Option(help="Share by which a fit may trail the best.")] = _DEFAULT.fit_margin,
    max_gap_bp: Annotated[float, typer.Option(help="Largest mean repricing gap.")] = _DEFAULT.max_gap_bp,
    max_rate: Annotated[float, typer.Option(help="Highest 99% quantile of rates.")] = _DEFAULT.max_rate,
    min_rate: Annotated[float, typer.Option(help="Lowest 1% quantile of rates.")] = _DEFAULT.min_rate,
    room: Annotated[float, typer.Option(help="Least fall of the 1% quantile from today.")] = _DEFAULT.room,
) -> None:
    """The shifts that four criteria accept, on 10,000 paths of 50 years unless --set says otherwise."""
    from scenarios.tasks.studies.shift import study_shift

    run = study_shift(
        case,
        shared.overrides,
        threads=shared.threads,
        shifts=shifts,
        lowest=lowest,
        highest=highest,
        fit_margin=fit_margin,
        max_gap_bp=max_gap_bp,
        max_rate=max_rate,
        min_rate=min_rate,
        room=room,
    )
    shared.deliver(run, _show)


def _show(run: Run) -> None:
    show_records([*run["criteria"], run["intersection"]], _COLUMNS)
    say()
    for criterion in run["criteria"]:
        say(f"{criterion['name']}: {criterion['rule']}")
    side = "inside" if run["shift_accepted"] else "outside"
    say(f"\nThe case's shift, {run['shift']:.1%}, is {side} the intersection.")
