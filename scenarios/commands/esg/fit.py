"""`alm esg fit`."""

import math
from pathlib import Path
from typing import Annotated

import typer

from scenarios.commands.history_options import Columns, FirstYear, Frequency, LastYear, Sheet, Units, history_source
from scenarios.commands.options import Json, NoReport, Out, Threads
from scenarios.run import Run
from scenarios.terminal import deliver, say, show_table

_MODELS = "ahlgrim, brennan-xia, vasicek, cir, hull-white-2f, ho-lee, black-karasinski, black-scholes, merton or hardy."


def command(
    model: Annotated[str, typer.Argument(metavar="MODEL", help=_MODELS)],
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A history: a date, then a column for each series.")],
    method: Annotated[str | None, typer.Option(help="least-squares, two-stage or likelihood.")] = None,
    first_year: FirstYear = None,
    last_year: LastYear = None,
    frequency: Frequency = None,
    columns: Columns = None,
    units: Units = None,
    sheet: Sheet = None,
    overrides: Annotated[
        list[str] | None, typer.Option("--set", metavar="PARAMETER=VALUE", help="An expert's value. Repeatable.")
    ] = None,
    save: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the parameters for a case to extend.")
    ] = None,
    as_json: Json = False,
    out: Out = None,
    no_report: NoReport = False,
    threads: Threads = None,
) -> None:
    """Estimate a real-world model on a history, and test its residuals."""
    from scenarios.case.documents import overridden
    from scenarios.case.saving import save_fragment
    from scenarios.real_world.fitting import fit, parameter_keys

    # A parameter may also be named by its whole case key.
    parameters = overridden({}, [text.rpartition("parameters.")[2] for text in overrides or ()])
    keys = {"method": method, "first_year": first_year, "last_year": last_year, "frequency": frequency}
    run = fit(model, history_source(file, columns, units, sheet), parameters=parameters, **keys)
    if save is not None:
        save_fragment(parameter_keys(run), save)
    deliver(run, _show, as_json=as_json, out=out, no_report=no_report)


def _figure(value: float, form: str) -> str:
    return "" if math.isnan(value) else format(value, form)


def _show(run: Run) -> None:
    history = run["history"]
    say(
        f"{run['title']} on {history['file']}: {history['observations']:,} {history['frequency']} observations, "
        f"{history['first']} to {history['last']}; {run['method']}"
    )
    say("Read: " + ", ".join(f"{name} from {column}" for name, column in history["columns"].items()) + "\n")
    figures = ["value", "estimate", "standard_error", "default"]
    rows = [
        [row["parameter"], row["source"], *(_figure(row[key], ".4f") for key in figures)]
        for row in run.tables["parameters"].to_dict("records")
    ]
    rows += [[name, "implied", f"{value:.4f}", "", "", ""] for name, value in run["implied"].items()]
    show_table(rows, ["Parameter", "From", "Value", "Estimate", "Std error", "Default"], text_columns=2)
    say()
    rows = [
        [row["equation"], _figure(row["adjusted_r2"], ".2f"), _figure(row["fisher_p_value"], ".2g")]
        + [f"{test['p_value']:.2g}" for test in row["tests"]]
        for row in run["equations"]
    ]
    show_table(rows, ["Equation", "Adjusted R²", "Fisher", *(test["name"] for test in run["equations"][0]["tests"])])
    say("\nTests show p-values. Under 0.05, Fisher's finds the equation significant; the others reject the residuals.")
