"""`alm study backtest`."""

from typing import Annotated

import typer

from scenarios.commands.columns import show_records
from scenarios.commands.options import ON_A_CLUSTER, Shared, gives_a_run
from scenarios.commands.study.arguments import Book
from scenarios.common.terminal import say
from scenarios.runs.run import Run

_FILE = "A table of insurer, year and figure (or change). By default, ten French insurers in 2020."
_AT = "A year end at which to value: a case, a market, or the date of a bundled market. Repeatable."
_INSURERS = {"insurer": ("Insurer", ""), "year": ("Year", "d"), "change": ("Change", "+.1%"), "gap": ("Gap", "+.1%")}
_YEARS = {
    "year": ("Year", "d"),
    "mean": ("Insurers' mean", "+.1%"),
    "standard_deviation": ("Deviation", ".1%"),
    "lowest": ("Lowest", "+.1%"),
    "highest": ("Highest", "+.1%"),
    "model": ("Model", "+.1%"),
    "verdict": ("", "s"),
}
_VERDICTS = {True: "within the range", False: "outside the range", None: "not valued"}


@gives_a_run(*ON_A_CLUSTER)
def command(
    shared: Shared,
    file: Annotated[str | None, typer.Argument(help=_FILE)] = None,
    case: Book = "reference",
    at: Annotated[list[str] | None, typer.Option(metavar="CASE", help=_AT)] = None,
) -> None:
    """The indicator's yearly change beside the changes that insurers publish."""
    from scenarios.tasks.studies.backtest import study_backtest

    run = study_backtest(file, shared.overrides, case=case, points=at or (), threads=shared.threads)
    shared.deliver(run, _show)


def _show(run: Run) -> None:
    show_records(run["insurers"], _INSURERS)
    say()
    show_records([year | {"verdict": _VERDICTS[year["within_range"]]} for year in run["years"]], _YEARS)
    say(f"\n{run['caution']}")
