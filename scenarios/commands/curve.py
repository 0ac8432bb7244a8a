"""`alm curve`."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

import typer

from scenarios.commands.options import ON_A_CASE, Shared, gives_a_run
from scenarios.common.findings import InputError

_METHODS = (
    "smith-wilson, solvency-2016, solvency-2027, regulatory (the one of these two in force on --date), bootstrap, "
    "linear, cubic, spline, nelson-siegel, svensson, vasicek-fong, or given (a ready curve). Also market-ufr, for the "
    "UFRs that quotes imply, and ufr-path, for the regulatory UFR from a history of real rates."
)
_FILE = "maturity,swap_rate; maturity,rate; maturity_date,coupon,clean_price; maturity,qb; or EIOPA's workbook."


def _option(description: str, *names: str, metavar: str | None = None) -> Any:
    return typer.Option(*names, help=description, metavar=metavar, show_default=False)


@gives_a_run(*ON_A_CASE)
def command(
    shared: Shared,
    method: Annotated[str, typer.Argument(metavar="METHOD", help=_METHODS)],
    file: Annotated[Path, typer.Argument(metavar="FILE", help=_FILE)],
    ufr: Annotated[str | None, _option("Ultimate forward rate: a decimal, or price, yield or forward.")] = None,
    cra: Annotated[float | None, _option("Credit risk adjustment, deducted from the quotes.")] = None,
    va: Annotated[float | None, _option("Volatility adjustment.")] = None,
    alpha: Annotated[float | None, _option("Smith-Wilson's α; by default, found by EIOPA's rule.")] = None,
    last_liquid_point: Annotated[
        float | None, _option("Leave out longer quotes.", "--last-liquid-point", "--llp")
    ] = None,
    convergence_point: Annotated[float | None, _option("The year by which the forward meets the UFR.")] = None,
    first_smoothing_point: Annotated[float | None, _option("2027 method: where extrapolation starts; 20.")] = None,
    speed: Annotated[float | None, _option("2027 method: the speed of convergence; 0.11.")] = None,
    phase_in: Annotated[bool, _option("2027 method: the phased-in speed of the year of --date.", "--phase-in")] = False,
    decay: Annotated[float | None, _option("Vasicek-Fong's a; by default, found.")] = None,
    knot: Annotated[float | None, _option("Vasicek-Fong's junction, in years; by default, found.")] = None,
    errors: Annotated[str | None, _option("What a fitted formula minimises: price or yield.")] = None,
    frequency: Annotated[int | None, _option("Coupons a year of the swaps or bonds; 1.")] = None,
    compounding: Annotated[str | None, _option("Of the file's zero rates: annual, continuous, semiannual...")] = None,
    date: Annotated[str | None, _option("The date of the quotes.", metavar="YYYY-MM-DD")] = None,
    country: Annotated[str | None, _option("Which column of EIOPA's workbook; Euro.")] = None,
    with_va: Annotated[bool, _option("Take the curve with VA from EIOPA's workbook.", "--with-va")] = False,
    compare: Annotated[list[str] | None, _option("Overlay another curve. Repeatable.", metavar="METHOD[=FILE]")] = None,
    export: Annotated[Path | None, _option("Write maturity,rate to a .csv or .xlsx file.", metavar="FILE")] = None,
    monthly: Annotated[
        bool | None,
        _option("Export by month to 100 years, as vasicek-fong does, or by year to 150.", "--monthly/--yearly"),
    ] = None,
    inflation_target: Annotated[float | None, _option("ufr-path: the central bank's target; 0.02.")] = None,
    future_real_rate: Annotated[float | None, _option("ufr-path: of the coming years; the past mean.")] = None,
    years: Annotated[int | None, _option("ufr-path: how many years ahead; 10.")] = None,
) -> None:
    """Build a yield curve from quotes, draw it with its fit, and export it. Rates are decimals."""
    options = dict(locals())
    from scenarios.case.curve import CurveSettings
    from scenarios.commands import curve_tables as showing
    from scenarios.common.terminal import say
    from scenarios.tasks.curves.export import check_export, export_curve
    from scenarios.tasks.curves.market_ufrs import market_ufrs
    from scenarios.tasks.curves.running import build_curve
    from scenarios.tasks.curves.ufr_path import project_ufr

    curve_keys = [*(key for key in CurveSettings.model_fields if key != "method"), "date"]
    path_keys = ["ufr", "inflation_target", "future_real_rate", "years"]
    taken = {"ufr-path": path_keys, "market-ufr": [*curve_keys, "export"]}.get(
        method, [*curve_keys, "export", "with_va", "compare"]
    )
    keys = _given(options, taken, [*curve_keys, *path_keys, "export", "with_va", "compare"])
    if keys.pop("export", None) and export is not None:
        check_export(export, file, *(Path(other.partition("=")[2]) for other in compare or ()))
    if method == "ufr-path":
        run, show = project_ufr(file, overrides=shared.overrides, **keys), showing.show_ufr_path
    elif method == "market-ufr":
        run, show = market_ufrs(file, overrides=shared.overrides, **keys), showing.show_market_ufrs
    else:
        run, show = build_curve(method, file, overrides=shared.overrides, **keys), showing.show_curve
    if export is not None:
        export_curve(run, export, monthly=method == "vasicek-fong" if monthly is None else monthly)
    shared.deliver(run, show)
    if export is not None and not shared.as_json:
        say(f"Curve: {export}")


def _given(options: Mapping[str, Any], taken: list[str], known: list[str]) -> dict[str, Any]:
    given = {key: options[key] for key in known if options[key] is not None and options[key] is not False}
    if strays := [key for key in given if key not in taken]:
        raise InputError(*(f"--{key.replace('_', '-')} does not apply to {options['method']}." for key in strays))
    return given
