"""`alm consolidate`."""

from typing import Annotated

import typer

from scenarios.commands.columns import AMOUNT, show_records
from scenarios.commands.options import ON_A_CLUSTER, Shared, gives_a_run
from scenarios.runs.run import Run

_COLUMNS = {
    "fund": ("Fund", ""),
    "market_value": ("Market value", AMOUNT),
    "best_estimate": ("Best estimate", AMOUNT),
    "best_estimate_ci95": ("± 95%", AMOUNT),
    "vif": ("VIF", AMOUNT),
    "vif_ci95": ("± 95%", AMOUNT),
    "leakage_bp": ("Leakage, bp", ".1f"),
}


@gives_a_run(*ON_A_CLUSTER)
def command(
    shared: Shared,
    cases: Annotated[
        list[str], typer.Argument(metavar="CASE...", help="One case per fund. The first gives the market.")
    ],
) -> None:
    """Value several funds on one scenario table, and add them up."""
    from scenarios.tasks.consolidation import consolidate

    shared.deliver(consolidate(cases, shared.overrides, threads=shared.threads), _show)


def _show(run: Run) -> None:
    funds = (*run["funds"], {**run.summary, "fund": "Total"})
    show_records([fund | {f"{key}_ci95": width for key, width in fund["ci95"].items()} for fund in funds], _COLUMNS)
