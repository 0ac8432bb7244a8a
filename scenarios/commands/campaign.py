"""`alm campaign`."""

from typing import Annotated

import typer

from scenarios.commands.columns import AMOUNT, CHANGE, show_records
from scenarios.commands.options import ON_A_CLUSTER, Shared, gives_a_run
from scenarios.common.terminal import say
from scenarios.runs.run import Run

_COLUMNS = {
    "name": ("Variant", ""),
    "against": ("Against", ""),
    "best_estimate": ("Best estimate", AMOUNT),
    "vif": ("VIF", AMOUNT),
    "delta_vif": ("Change", CHANGE),
    "delta_ci95": ("± 95%", AMOUNT),
    "index": ("Index", ".1f"),
    "published_index": ("Published", "g"),
    "remark": ("", "s"),
}


@gives_a_run(*ON_A_CLUSTER)
def command(
    shared: Shared,
    file: Annotated[str, typer.Argument(help="A TOML file, or the name of a bundled campaign.")] = "sensitivities",
    base: Annotated[str | None, typer.Option(metavar="CASE", help="Vary this case, not the file's own base.")] = None,
    explain: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Draw the charts of this variant only. Repeatable.")
    ] = None,
) -> None:
    """Value the variants of a case on the same draws. Run it again to resume it."""
    from scenarios.tasks.campaigns.running import running

    with running(file, shared.overrides, base=base, explain=explain or (), threads=shared.threads) as run:
        shared.deliver(run, _show)
    for variant in run["variants"]:
        if variant["error"]:
            say(f'Variant "{variant["name"]}" failed: {variant["error"]}', error=True)
    if run["failed"]:
        raise typer.Exit(1)


def _show(run: Run) -> None:
    base, *variants = run["variants"]
    say(f"{run['title']}: {len(variants)} variant(s) of {run['case']}\n")
    rows = [{key: base[key] for key in ("name", "best_estimate", "vif", "index")}]
    for variant in variants:
        own = variant["comparison"]
        remark = "failed" if variant["error"] else "within the noise" if own["within_noise"] else None
        against = "" if own["against"] == base["name"] else own["against"]
        rows.append(variant | own | {"remark": remark, "against": against})
    show_records(rows, _COLUMNS, base["market_value"])
