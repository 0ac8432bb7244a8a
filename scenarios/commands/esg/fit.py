"""`alm esg fit`."""

import math
from pathlib import Path
from typing import Annotated

import typer

from scenarios.commands.columns import show_records
from scenarios.commands.history_options import Columns, FirstYear, Frequency, LastYear, Sheet, Units, history_source
from scenarios.commands.options import STORED, Shared, gives_a_run
from scenarios.common.findings import InputError
from scenarios.common.terminal import say, show_table
from scenarios.runs.run import Run

_MODELS = (
    "ahlgrim, brennan-xia, vasicek, cir, hull-white-2f, ho-lee, black-karasinski, black-scholes, merton or hardy; "
    "or annuity, on a history of curves."
)


@gives_a_run(*STORED)
def command(
    shared: Shared,
    model: Annotated[str, typer.Argument(metavar="MODEL", help=_MODELS)],
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A history: a date, then a column for each series.")],
    method: Annotated[str | None, typer.Option(help="least-squares, two-stage or likelihood.")] = None,
    first_year: FirstYear = None,
    last_year: LastYear = None,
    frequency: Frequency = None,
    columns: Columns = None,
    units: Units = None,
    sheet: Sheet = None,
    rates: Annotated[
        str | None, typer.Option(help="For annuity: annual (the default) or continuous zero rates, or par rates.")
    ] = None,
    window: Annotated[
        float | None, typer.Option(metavar="YEARS", help="For annuity: the length of the windows that test stability.")
    ] = None,
    overrides: Annotated[
        list[str] | None, typer.Option("--set", metavar="PARAMETER=VALUE", help="An expert's value. Repeatable.")
    ] = None,
    save: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the parameters for a case to extend.")
    ] = None,
) -> None:
    """Estimate a real-world model or the annuity model on a history, and test the estimate."""
    from scenarios.case.documents import overridden
    from scenarios.case.saving import save_fragment

    # A parameter may also be named by its whole case key.
    parameters = overridden({}, [text.rpartition("parameters.")[2] for text in overrides or ()])
    keys = {"method": method, "first_year": first_year, "last_year": last_year, "frequency": frequency}
    of_curves = {name: value for name, value in {"rates": rates, "window": window}.items() if value is not None}
    history = history_source(file, columns, units, sheet)
    if model == "annuity":
        from scenarios.tasks.annuity_fit import fit_annuities, parameter_keys

        run, show = fit_annuities(history, parameters=parameters, **keys, **of_curves), _show_annuities
    else:
        from esg.real_world import MODELS
        from scenarios.tasks.real_world.fitting import fit, parameter_keys

        if model not in MODELS:
            raise InputError(f"there is no model {model!r} to estimate. The models are {', '.join(MODELS)}, annuity.")
        if of_curves:
            raise InputError(*(f"--{name} is for the annuity model alone." for name in of_curves))
        run, show = fit(model, history, parameters=parameters, **keys), _show
    if save is not None:
        save_fragment(parameter_keys(run), save)
    shared.deliver(run, show)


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


def _show_annuities(run: Run) -> None:
    from scenarios.tasks.annuity_fit import SHOWN_LIVES

    history, lives = run["history"], run.tables["lives"]
    say(
        f"Geometric annuities on {history['file']}: {history['observations']:,} {history['frequency']} curves, "
        f"{history['first']} to {history['last']}"
    )
    say(f"Read: {history['rates']} (see --rates), up to {history['maturities'][-1]:g} years and flat beyond\n")
    columns = {
        "life": ("Mean life", "d"),
        "volatility": ("Volatility", ".2%"),
        "standard_error": ("Std error", ".2%"),
        "published_volatility": ("Paper", ".2%"),
        "asymptotic_volatility": ("Asymptotic", ".2%"),
        "asymptotic_standard_error": ("Its std error", ".2%"),
        "published_asymptotic_volatility": ("Paper's", ".2%"),
        "speed": ("Speed", ".3f"),
    }
    show_records(lives[lives["life"].isin([1, 2, 5, 10, 20, 30, 50])].to_dict("records"), columns)
    say()
    for name, shares in run["variance_shares"].items():
        say(f"The three factors' shares of the variance of {name}: {', '.join(f'{share:.2%}' for share in shares)}")
    say("\nBy window, the volatility σ₀ and the asymptotic one σ∞ at each mean life:")
    columns = {"first": ("From", ""), "last": ("To", "")}
    for key, symbol in (("volatility", "σ₀"), ("asymptotic_volatility", "σ∞")):
        columns |= {f"{key}_{life}": (f"{symbol} {life}", ".2%") for life in SHOWN_LIVES}
    show_records(run["windows"], columns)
