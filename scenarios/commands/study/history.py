"""`alm study history`."""

from typing import Annotated

import typer

from scenarios.commands.columns import AMOUNT, show_records
from scenarios.commands.options import ON_A_CLUSTER, Shared, gives_a_run
from scenarios.commands.study.arguments import Book
from scenarios.runs.run import Run

_POINTS = "Dated cases, markets, or dates of bundled markets. One case alone is valued at seven bundled dates."
_COLUMNS = {
    "date": ("Date", ""),
    "rate_10y": ("10-year rate", ".2%"),
    "vif": ("VIF", AMOUNT),
    "indicator": ("VIF / PM", ".2%"),
    "index": ("Index", ".1f"),
    "index_ci95": ("± 95%", ".1f"),
    "published_index": ("Published", "g"),
}


@gives_a_run(*ON_A_CLUSTER)
def command(
    shared: Shared,
    points: Annotated[list[str] | None, typer.Argument(metavar="[CASE]...", help=_POINTS)] = None,
    case: Book = "reference",
) -> None:
    """The indicator, VIF / PM, from date to date, with the latest at 100."""
    from scenarios.tasks.studies.history import study_history

    run = study_history(points or (), shared.overrides, case=case, threads=shared.threads)
    shared.deliver(run, _show)


def _show(run: Run) -> None:
    show_records(run["dates"], _COLUMNS, run["dates"][-1]["market_value"])
