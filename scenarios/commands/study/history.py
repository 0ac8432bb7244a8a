"""`alm study history`."""

from typing import Annotated

import typer

from scenarios.commands.columns import show_records
from scenarios.commands.options import Json, NoReport, Out, Overrides, Scheduler, Threads
from scenarios.commands.study.arguments import Book
from scenarios.run import Run
from scenarios.terminal import deliver, say

_POINTS = "Dated cases, markets, or dates of bundled markets. One case alone is valued at seven bundled dates."
_COLUMNS = {
    "date": ("Date", ""),
    "rate_10y": ("10-year rate", ".2%"),
    "vif": ("VIF", ",.2f"),
    "indicator": ("VIF / PM", ".2%"),
    "index": ("Index", ".1f"),
    "index_ci95": ("± 95%", ".1f"),
    "published_index": ("Published", "g"),
}


def command(
    points: Annotated[list[str] | None, typer.Argument(metavar="[CASE]...", help=_POINTS)] = None,
    case: Book = "reference",
    as_json: Json = False,
    out: Out = None,
    no_report: NoReport = False,
    threads: Threads = None,
    overrides: Overrides = None,
    scheduler: Scheduler = None,
) -> None:
    """The indicator, VIF / PM, from date to date, with the latest at 100."""
    from scenarios.studies.history import study_history

    run = study_history(points or (), overrides, case=case, threads=threads)
    deliver(run, _show, as_json=as_json, out=out, no_report=no_report)


def _show(run: Run) -> None:
    show_records(run["dates"], _COLUMNS)
    if keys := sorted({key for date in run["dates"] for key in date["stand_ins"]}):
        say(f"\nQuotes of other dates stand in for {', '.join(keys)}.")
