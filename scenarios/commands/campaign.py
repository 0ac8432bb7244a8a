"""`alm campaign`."""

from collections.abc import Mapping
from typing import Annotated, Any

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
_WITH_RATIO = {
    "name": ("Variant", ""),
    "against": ("Against", ""),
    "best_estimate": ("Best estimate", AMOUNT),
    "best_estimate_ci95": ("±", AMOUNT),
    "vif": ("VIF", AMOUNT),
    "vif_ci95": ("±", AMOUNT),
    "delta_vif": ("Change", CHANGE),
    "delta_ci95": ("±", AMOUNT),
    "ratio": ("Ratio", ".1%"),
    "ratio_ci95": ("±", ".1f"),
    "delta_ratio": ("Change", "+.1f"),
    "delta_ratio_ci95": ("±", ".1f"),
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
    solvency: Annotated[
        bool | None,
        typer.Option(
            "--solvency/--no-solvency", help="Give each variant's solvency ratio. By default, as the file says."
        ),
    ] = None,
) -> None:
    """Value the variants of a case on the same draws. Run it again to resume it."""
    from scenarios.tasks.campaigns.running import running

    with running(
        file, shared.overrides, base=base, explain=explain or (), threads=shared.threads, solvency=solvency
    ) as run:
        shared.deliver(run, _show)
    for variant in run["variants"]:
        if variant["error"]:
            say(f'Variant "{variant["name"]}" failed: {variant["error"]}', error=True)
    if run["failed"]:
        raise typer.Exit(1)


def _show(run: Run) -> None:
    base, *variants = run["variants"]
    say(f"{run['title']}: {len(variants)} variant(s) of {run['case']}\n")
    if "ratio" in base:
        show_records([_with_ratio(variant, base) for variant in run["variants"]], _WITH_RATIO, base["market_value"])
        say("  Each ± is the 95% interval of the figure on its left. The ratio's change is in points.")
        return
    rows = [{key: base[key] for key in ("name", "best_estimate", "vif", "index")}]
    for variant in variants:
        own = variant["comparison"]
        remark = _lack(variant) or ("within the noise" if own["within_noise"] else None)
        against = "" if own["against"] == base["name"] else own["against"]
        rows.append(variant | own | {"remark": remark, "against": against})
    show_records(rows, _COLUMNS, base["market_value"])


def _lack(variant: Mapping[str, Any]) -> str | None:
    return "failed" if variant["error"] else "not applicable" if variant["not_applicable"] else None


def _with_ratio(variant: Mapping[str, Any], base: Mapping[str, Any]) -> dict[str, Any]:
    own = variant["comparison"]
    changes = {} if variant is base else own | {"against": "" if own["against"] == base["name"] else own["against"]}
    row = {key: value for key, value in variant.items() if not key.startswith("delta")} | changes
    points = {
        key: 100 * row[key] for key in ("ratio_ci95", "delta_ratio", "delta_ratio_ci95") if row.get(key) is not None
    }
    return row | points | {"remark": _lack(variant)}
