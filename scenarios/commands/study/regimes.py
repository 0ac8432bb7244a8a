"""`alm study regimes`."""

from typing import Annotated

import typer

from scenarios.commands.columns import show_records
from scenarios.commands.options import STORED, Shared, gives_a_run
from scenarios.common.terminal import say
from scenarios.runs.run import Run

_COLUMNS = {
    "direction": ("Rates", ""),
    "periods": ("Periods", "d"),
    "observations": ("Changes", "d"),
    "correlation": ("Correlation", "+.2f"),
    "low": ("95%, from", "+.2f"),
    "high": ("To", "+.2f"),
}
_PUBLISHED = {
    "start": ("From", ""),
    "end": ("To", ""),
    "published_rate_change": ("Change in the rate", "+.1%"),
    "published": ("Published correlation", "+.2f"),
}


@gives_a_run(*STORED)
def command(
    shared: Shared,
    rates: Annotated[str | None, typer.Argument(help="A table of dates and rates.")] = None,
    equity: Annotated[str | None, typer.Argument(help="A table of dates and index levels, if not in RATES.")] = None,
    rate_column: Annotated[str | None, typer.Option(metavar="NAME", help="The column of the rate.")] = None,
    equity_column: Annotated[str | None, typer.Option(metavar="NAME", help="The column of the index.")] = None,
    threshold: Annotated[float, typer.Option(help="The move back that ends a period.")] = 0.004,
    frequency: Annotated[str, typer.Option(help="daily, weekly, monthly, quarterly or yearly.")] = "monthly",
) -> None:
    """The equity-rate correlation in periods of rising and of falling rates."""
    from scenarios.tasks.studies.regimes import study_regimes

    run = study_regimes(
        rates, equity, rate_column=rate_column, equity_column=equity_column, threshold=threshold, frequency=frequency
    )
    shared.deliver(run, _show)


def _show(run: Run) -> None:
    if not run["regimes"]:
        show_records(run["published"], _PUBLISHED)
        return
    say(f"From {run['start']} to {run['end']}, on {run['frequency']} changes\n")
    show_records([*run["regimes"], run["overall"] | {"direction": "all"}], _COLUMNS)
    if run["p_value"] is not None:
        verdict = "differ" if run["p_value"] < 0.05 else "are not shown to differ"
        say(f"\nThe regimes {verdict}: p = {run['p_value']:.3f}.")
