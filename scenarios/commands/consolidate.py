"""`alm consolidate`."""

from typing import Annotated

import typer

from scenarios.commands.options import Json, NoReport, Out, Overrides, Scheduler, Threads
from scenarios.run import Run
from scenarios.terminal import deliver, say, show_table


def command(
    cases: Annotated[
        list[str], typer.Argument(metavar="CASE...", help="One case per fund. The first gives the market.")
    ],
    as_json: Json = False,
    out: Out = None,
    no_report: NoReport = False,
    threads: Threads = None,
    overrides: Overrides = None,
    scheduler: Scheduler = None,
) -> None:
    """Value several funds on one scenario table, and add them up."""
    from scenarios.book.funds import consolidate

    deliver(consolidate(cases, overrides, threads=threads), _show, as_json=as_json, out=out, no_report=no_report)


def _show(run: Run) -> None:
    rows = []
    for fund in (*run["funds"], {**run.summary, "fund": "Total"}):
        errors = fund["ci95"]
        figures = (
            fund["market_value"],
            fund["best_estimate"],
            errors["best_estimate"],
            fund["vif"],
            errors["vif"],
            fund["leakage_bp"],
        )
        rows.append([fund["fund"], *("" if figure is None else f"{figure:,.2f}" for figure in figures)])
    show_table(rows, ["Fund", "Market value", "Best estimate", "± 95%", "VIF", "± 95%", "Leakage, bp"])
    say()
