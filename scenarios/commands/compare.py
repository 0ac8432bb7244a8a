"""`alm compare`."""

from collections.abc import Mapping
from typing import Annotated, Any

import typer

from scenarios.commands.columns import figure, say_unit
from scenarios.commands.options import ON_A_CLUSTER, Shared, gives_a_run
from scenarios.common.terminal import say, show_table
from scenarios.runs.run import Run

_CLOSING = "A case, or the run folder of alm value or alm solvency."
_VALUE = {"best_estimate": "Best estimate", "vif": "VIF"}
_CAPITAL = {"own_funds": "Own funds", "scr": "SCR", "ratio": "Ratio"}
_MOST_INPUTS = 20


@gives_a_run(*ON_A_CLUSTER)
def command(
    shared: Shared,
    old: Annotated[str, typer.Argument(metavar="OLD", help=_CLOSING)],
    new: Annotated[str, typer.Argument(metavar="NEW", help=_CLOSING)],
    solvency: Annotated[
        bool, typer.Option("--solvency", help="Also explain own funds, the SCR and the solvency ratio.")
    ] = False,
) -> None:
    """Explain the change between two closings, step by step."""
    from scenarios.tasks.change.analysis import compare

    shared.deliver(compare(old, new, shared.overrides, solvency=solvency, threads=shared.threads), _show)


def _show(run: Run) -> None:
    first, last = (" at ".join(filter(None, (run[side]["case"], run[side]["date"]))) for side in ("old", "new"))
    say(f"From {first} to {last}\n")
    _show_walk(run, _VALUE)
    if "ratio" in run["total"]:
        say()
        _show_walk(run, _CAPITAL)
    if not (changes := run["changed_inputs"]):
        say("\nThe two closings have the same inputs.")
        return
    say()
    rows = [[change["key"], change["step"] or "moves no figure"] for change in changes[:_MOST_INPUTS]]
    show_table(rows, ["Input that differs", "Step"], text_columns=2)
    if len(changes) > _MOST_INPUTS:
        say(f"  The report and --json list {len(changes) - _MOST_INPUTS} more.")


def _show_walk(run: Run, figures: Mapping[str, str]) -> None:
    from reports.formats import money_format

    changes = [*((f"  {step['name']}", step) for step in run["steps"]), ("Whole change", run["total"])]
    widths = [each["ci95"][name] for _, each in changes for name in figures if name != "ratio"]
    money = money_format(run["new"]["market_value"], *filter(None, widths))

    def row(label: str, amounts: Mapping[str, Any], sign: str = "") -> list[str]:
        forms = {name: ".1%" if name == "ratio" else money for name in figures}
        pairs = (
            (figure(amounts[name], sign + form), figure(amounts["ci95"][name], form)) for name, form in forms.items()
        )
        return [label, *(cell for pair in pairs for cell in pair)]

    *steps, total = (row(label, amounts, "+") for label, amounts in changes)
    header = ["", *(text for label in figures.values() for text in (label, "± 95%"))]
    show_table([row("Old closing", run["old"]), *steps, row("New closing", run["new"]), total], header)
    say_unit(money)
