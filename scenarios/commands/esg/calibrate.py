"""`alm esg calibrate`."""

from pathlib import Path
from typing import Annotated

import typer

from scenarios.commands.options import ON_A_CASE, CaseName, Shared, gives_a_run
from scenarios.common.terminal import say, show_table
from scenarios.runs.run import Run


@gives_a_run(*ON_A_CASE)
def command(
    shared: Shared,
    case: CaseName = "reference",
    save: Annotated[Path | None, typer.Option(metavar="FILE", help="Write the parameters, for `extends`.")] = None,
) -> None:
    """Fit the models to the case's quotes."""
    from scenarios.case.saving import save_fragment
    from scenarios.tasks.generation import calibrate, parameter_keys

    run = calibrate(case, shared.overrides)
    if save is not None:
        save_fragment(parameter_keys(run), save)
    shared.deliver(run, _show)


def _show(run: Run) -> None:
    say(run["curve"]["description"])
    for section, key, form, unit in (("rates", "rmse_bp", ".2f", " bp"), ("equity", "rmse", ".2%", "")):
        fit, parameters = run[section], run.tables["parameters"]
        error = "" if fit[key] is None else f", root mean square error {fit[key]:{form}}{unit}"
        say(f"\n{section.capitalize()}: {fit['model']} on {fit['quotes']} quotes{error}")
        rows = parameters[parameters["section"] == section].itertuples()
        show_table(([row.parameter, row.status, f"{row.value:.6f}"] for row in rows), text_columns=2)
        for remark in fit["remarks"]:
            say(f"  {remark}")
    say(f"\nCorrelations: repaired by {run['correlations']['repair']:.3g}")
    rows = run.tables["correlations"].itertuples()
    show_table(([row.pair, f"{row.target:.3f}", f"{row.attained:.3f}"] for row in rows), ["", "Target", "Attained"])
