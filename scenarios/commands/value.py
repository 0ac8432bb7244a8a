"""`alm value`."""

from typing import Annotated

import typer

from scenarios.commands.columns import figure
from scenarios.commands.options import CaseName, Json, NoReport, Out, Overrides, Scheduler, Threads
from scenarios.run import Run
from scenarios.terminal import deliver, say, show_table

_PRECISION = "Draw paths until the 95% intervals of the best estimate and the VIF are within ± this amount."
_LINES = {
    "market_value": ("Market value of assets", ",.2f"),
    "best_estimate": ("Best estimate", ",.2f"),
    "vif": ("VIF", ",.2f"),
    "cost_of_capital": ("  after a cost of capital of", ",.2f"),
    "tax": ("Tax", ",.2f"),
    "own_funds": ("Own funds", ",.2f"),
    "surplus_funds": ("  of which surplus funds", ",.2f"),
    "return_on_equity": ("Return on equity", ".1%"),
    "indicator": ("Indicator, VIF / PM", ".2%"),
    "tvog": ("Time value of guarantees", ",.2f"),
    "duration": ("Duration, years", ".2f"),
    "leakage_bp": ("Leakage, bp", ".1f"),
}
# A line is left out when the figure that it goes with is zero.
_SHOWN_WITH = {
    "cost_of_capital": "cost_of_capital",
    "tax": "tax",
    "own_funds": "own_funds",
    "surplus_funds": "surplus_funds",
    "return_on_equity": "own_funds",
}


def command(
    case: CaseName = "reference",
    as_json: Json = False,
    out: Out = None,
    no_report: NoReport = False,
    threads: Threads = None,
    overrides: Overrides = None,
    precision: Annotated[float | None, typer.Option(metavar="AMOUNT", help=_PRECISION)] = None,
    scheduler: Scheduler = None,
) -> None:
    """Value a case: best estimate, VIF, leakage and their intervals."""
    from scenarios.valuation import value

    run = value(case, overrides, threads=threads, precision=precision)
    deliver(run, _show, as_json=as_json, out=out, no_report=no_report)


def _show(run: Run) -> None:
    simulation, published = run["simulation"], run.summary.get("published", {})
    dated = f" at {run['valuation_date']}" if run["valuation_date"] else ""
    draws = f"{simulation['paths']:,} path{'s' * (simulation['paths'] > 1)}, to year {simulation['horizon']}"
    say(f"{run['case']}{dated}: {'no simulation' if simulation['generator'] == 'none' else draws}\n")
    rows = []
    for key, (label, form) in _LINES.items():
        if run[key] is not None and run[_SHOWN_WITH.get(key, "case")]:
            figures = (run[key], run["ci95"].get(key), published.get(key))
            rows.append([label, *(figure(value, "z" + form) for value in figures)])
    columns = 4 if published else 3
    show_table([row[:columns] for row in rows], ["", "Value", "± 95%", "Published"][:columns])
    say()
    if net := run.summary.get("net_reading"):
        reading = run["guarantee"]["reading"] + ", funded by the PPE" * run["guarantee"]["ppe_funds_guarantee"]
        say(f"The guarantee is read as {reading}. On the net reading the VIF is {net['vif']:,.2f}.")
    if business := run.summary.get("new_business"):
        say(
            f"New business value: {business['value']:,.2f}"
            + (f" ± {business['ci95']:,.2f}." if business["ci95"] else ".")
        )
    if run["stand_ins"]:
        say(f"Quotes of another date stand in for {', '.join(run['stand_ins'])}.")
