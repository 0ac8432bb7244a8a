"""`alm solvency`."""

from typing import Any

from scenarios.commands.options import CaseName, Json, NoReport, Out, Overrides, Scheduler, Threads
from scenarios.run import Run
from scenarios.terminal import deliver, say, show_table

_TOTALS = {
    "bscr": "Basic SCR",
    "operational": "Operational risk",
    "adjustment_provisions": "Absorbed by discretionary benefits",
    "adjustment_tax": "Absorbed by deferred tax",
    "scr": "SCR",
    "mcr": "MCR",
    "best_estimate": "Best estimate",
    "risk_margin": "Risk margin",
    "own_funds": "Eligible own funds",
    "ratio": "Solvency ratio",
}


def command(
    case: CaseName = "reference",
    as_json: Json = False,
    out: Out = None,
    no_report: NoReport = False,
    threads: Threads = None,
    overrides: Overrides = None,
    scheduler: Scheduler = None,
) -> None:
    """The Solvency II balance sheet: SCR, MCR, risk margin, own funds and ratio."""
    from scenarios.solvency.calculation import assess_solvency

    deliver(assess_solvency(case, overrides, threads=threads), _show, as_json=as_json, out=out, no_report=no_report)


def _figure(name: str, value: Any) -> str:
    return "" if value is None or value != value else format(value, ".1%" if name == "ratio" else "z,.2f")


def _show(run: Run) -> None:
    dated = f" at {run['valuation_date']}" if run["valuation_date"] else ""
    say(f"{run['case']}{dated}, under the rules {'of 2027' if run['regime'] == '2027' else 'in force until 2027'}\n")
    if "modules" in run.tables:
        _show_capital(run)
    else:
        columns = ("published", "recomputed", "gap")
        rows = [[row["name"], *(_figure(row["name"], row[key]) for key in columns)] for row in run["published"]]
        show_table(rows, ["", "Published", "From its parts", "Gap"])


def _show_capital(run: Run) -> None:
    tree = run.tables["modules"].query("depth in (2, 3) and status != 'no exposure' and name != 'non_life'")
    rows = []
    for risk in tree.itertuples():
        amounts = [_figure("", amount) for amount in (risk.gross, risk.net)]
        rows.append(["  " * (risk.depth - 2) + risk.label, amounts[0] or risk.status, amounts[1]])
    show_table(rows, ["", "Gross", "Net"])
    say()
    rows = [
        [label, _figure(name, run[name]), _figure(name, run["ci95"][name] or None)] for name, label in _TOTALS.items()
    ]
    columns = 3 if any(row[2] for row in rows) else 2
    show_table([row[:columns] for row in rows], ["", "Value", "± 95%"][:columns])
    say()
    if "without_va" in run.summary:
        say(f"Without the volatility adjustment, the ratio is {run['without_va']['ratio']:.1%}.")
    if walk := run.summary.get("walk"):
        say(
            f"From the rules in force to those of 2027, it goes from {walk[0]['ratio']:.1%} to {walk[-1]['ratio']:.1%}."
        )
