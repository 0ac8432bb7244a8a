"""`alm study ufr`."""

from typing import Annotated

import typer

from scenarios.commands.columns import show_records
from scenarios.commands.options import CaseName, Json, NoReport, Out, Overrides, Scheduler, Threads
from scenarios.run import Run
from scenarios.terminal import deliver, say

Ufrs = Annotated[
    list[float] | None,
    typer.Option("--ufr", metavar="RATE", help="A UFR to try; repeatable. By default, from 4.2% down to the market's."),
]
_AMOUNTS = {"best_estimate": "Best estimate", "risk_margin": "Risk margin", "own_funds": "Own funds", "scr": "SCR"}


def command(
    case: CaseName = "protection",
    ufrs: Ufrs = None,
    as_json: Json = False,
    out: Out = None,
    no_report: NoReport = False,
    threads: Threads = None,
    overrides: Overrides = None,
    scheduler: Scheduler = None,
) -> None:
    """The best estimate, SCR, risk margin and ratio as the UFR falls to the market's."""
    from scenarios.solvency.ufr import study_ufr

    run = study_ufr(case, overrides, ufrs=ufrs or (), threads=threads)
    deliver(run, _show, as_json=as_json, out=out, no_report=no_report)


def _show(run: Run) -> None:
    amounts = {name: (label, ",.2f") for name, label in _AMOUNTS.items()}
    show_records(run["ufrs"], {"origin": ("From", ""), "ufr": ("UFR", ".2%"), **amounts, "ratio": ("Ratio", ".1%")})
    first, last = (f"{row['ratio']:.0%} at {row['ufr']:.2%}" for row in (run["thesis"][0], run["thesis"][-1]))
    say(f"\nThe thesis's book goes from {first} to {last}.")
