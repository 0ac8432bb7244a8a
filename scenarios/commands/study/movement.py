"""`alm study movement`."""

from typing import Annotated

import typer

from scenarios.commands.columns import AMOUNT, CHANGE, show_records
from scenarios.commands.options import ON_A_CLUSTER, Shared, gives_a_run
from scenarios.commands.study.arguments import Book
from scenarios.runs.run import Run

_END = "A case, a market, or the date of a bundled market."
_ORDER = "Steps to take first, between commas: curve, swaptions, equity_options, correlations, models, book."
_COLUMNS = {"step": ("", ""), "vif": ("VIF", AMOUNT), "delta_vif": ("Change", CHANGE), "delta_ci95": ("± 95%", AMOUNT)}


@gives_a_run(*ON_A_CLUSTER)
def command(
    shared: Shared,
    start: Annotated[str, typer.Argument(metavar="[FROM]", help=_END)] = "2019-12-31",
    end: Annotated[str, typer.Argument(metavar="[TO]", help=_END)] = "2020-12-31",
    case: Book = "reference",
    order: Annotated[str, typer.Option(metavar="STEPS", help=_ORDER)] = "",
    shapley: Annotated[bool, typer.Option("--shapley", help="Average over every order of the steps.")] = False,
) -> None:
    """Split the change in the VIF from one case to another between its causes."""
    from scenarios.tasks.change.movement import study_movement

    steps = order.replace(",", " ").replace("-", "_").split()
    run = study_movement(start, end, shared.overrides, case=case, order=steps, shapley=shapley, threads=shared.threads)
    shared.deliver(run, _show)


def _show(run: Run) -> None:
    first, last = (
        {"step": f"{run[end]['case']} {run[end]['date'] or ''}", "vif": run[end]["vif"]} for end in ("start", "end")
    )
    steps = [step | {"step": f"  {step['step']}"} for step in run["steps"]]
    show_records([first, *steps, last | run["total"]], _COLUMNS, run["end"]["market_value"])
