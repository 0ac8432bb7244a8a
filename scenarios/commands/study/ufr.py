"""`alm study ufr`."""

from typing import Annotated

import typer

from scenarios.commands.columns import AMOUNT, show_records
from scenarios.commands.options import ON_A_CLUSTER, CaseName, Shared, gives_a_run
from scenarios.common.terminal import say
from scenarios.runs.run import Run

Ufrs = Annotated[
    list[float] | None,
    typer.Option("--ufr", metavar="RATE", help="A UFR to try; repeatable. By default, from 4.2% down to the market's."),
]
_AMOUNTS = {"best_estimate": "Best estimate", "risk_margin": "Risk margin", "own_funds": "Own funds", "scr": "SCR"}


@gives_a_run(*ON_A_CLUSTER)
def command(
    shared: Shared,
    case: CaseName = "protection",
    ufrs: Ufrs = None,
) -> None:
    """The best estimate, SCR, risk margin and ratio as the UFR falls to the market's."""
    from scenarios.tasks.solvency.ufr import study_ufr

    run = study_ufr(case, shared.overrides, ufrs=ufrs or (), threads=shared.threads)
    shared.deliver(run, _show)


def _show(run: Run) -> None:
    amounts = {name: (label, AMOUNT) for name, label in _AMOUNTS.items()}
    show_records(run["ufrs"], {"origin": ("From", ""), "ufr": ("UFR", ".2%"), **amounts, "ratio": ("Ratio", ".1%")})
    first, last = (f"{row['ratio']:.0%} at {row['ufr']:.2%}" for row in (run["thesis"][0], run["thesis"][-1]))
    say(f"\nThe thesis's book goes from {first} to {last}.")
