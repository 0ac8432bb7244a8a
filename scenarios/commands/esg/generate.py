"""`alm esg generate`."""

from pathlib import Path
from typing import Annotated

import typer

from scenarios.commands.options import ON_A_CASE, CaseName, Shared, gives_a_run
from scenarios.common.terminal import say
from scenarios.runs.run import Run


@gives_a_run(*ON_A_CASE)
def command(
    shared: Shared,
    table: Annotated[Path, typer.Option(metavar="FILE", help="The table to write: .parquet or .csv.")],
    case: CaseName = "reference",
    maturities: Annotated[int | None, typer.Option(min=1, max=300, help="The longest zero-coupon bond.")] = None,
    real_world: Annotated[bool, typer.Option("--real-world", help="Write the real-world scenarios instead.")] = False,
    layout: Annotated[str, typer.Option(metavar="NAME", help="vifalm, prophet or moodys.")] = "vifalm",
) -> None:
    """Write the case's scenario table."""
    if real_world and layout != "vifalm":
        raise typer.BadParameter("real-world scenarios are written in our own layout only.", param_hint="--layout")
    if real_world:
        from scenarios.tasks.real_world.world import generate_real_world

        run = generate_real_world(case, table, shared.overrides, maturities=maturities)
    else:
        from scenarios.tasks.generation import generate

        run = generate(case, table, shared.overrides, maturities=maturities, layout=layout, threads=shared.threads)
    shared.deliver(run, _show, only_if_asked=True)


def _show(run: Run) -> None:
    paths, horizon = run["simulation"]["paths"], run["simulation"]["horizon"]
    say(f"Wrote {run['table']}: {paths:,} paths, years 0 to {horizon}, maturities 1 to {run['maturities']}.")
