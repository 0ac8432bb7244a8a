"""`alm consolidate`."""

from typing import Annotated

import typer

from scenarios.commands.columns import figure
from scenarios.commands.options import Json, NoReport, Out, Overrides, Scheduler, Threads
from scenarios.run import Run
from scenarios.terminal import deliver, show_table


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
    from reports.formats import amount_format

    rows, forms = [], [*[amount_format(run["market_value"])] * 5, ".1f"]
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
        rows.append([fund["fund"], *map(figure, figures, forms)])
    show_table(rows, ["Fund", "Market value", "Best estimate", "± 95%", "VIF", "± 95%", "Leakage, bp"])
