"""`alm solvency`."""

from scenarios.commands.columns import figure, say_unit, show_estimates
from scenarios.commands.options import ON_A_CLUSTER, CaseName, Shared, gives_a_run
from scenarios.common.terminal import say, show_table
from scenarios.runs.run import Run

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


@gives_a_run(*ON_A_CLUSTER)
def command(
    shared: Shared,
    case: CaseName = "reference",
) -> None:
    """The Solvency II balance sheet: SCR, MCR, risk margin, own funds and ratio."""
    from scenarios.tasks.solvency.calculation import assess_solvency

    shared.deliver(assess_solvency(case, shared.overrides, threads=shared.threads), _show)


def _form(name: str, money: str) -> str:
    return ".1%" if name == "ratio" else money


def _show(run: Run) -> None:
    from reports.formats import money_format

    dated = f" at {run['valuation_date']}" if run["valuation_date"] else ""
    say(f"{run['case']}{dated}, under the rules {'of 2027' if run['regime'] == '2027' else 'in force until 2027'}\n")
    if "modules" in run.tables:
        _show_capital(run, money_format(run["market_value"]))
    else:
        columns = ("published", "recomputed", "gap")
        money = money_format(run.tables["published"]["published"].abs().max())
        rows = [
            [row["name"], *(figure(row[key], _form(row["name"], money)) for key in columns)] for row in run["published"]
        ]
        show_table(rows, ["", "Published", "From its parts", "Gap"])
        say_unit(money)


def _show_capital(run: Run, money: str) -> None:
    tree = run.tables["modules"].query("depth in (2, 3) and status != 'no exposure' and name != 'non_life'")
    rows = []
    for risk in tree.itertuples():
        amounts = [figure(amount, money) for amount in (risk.gross, risk.net)]
        rows.append(["  " * (risk.depth - 2) + risk.label, amounts[0] or risk.status, amounts[1]])
    show_table(rows, ["", "Gross", "Net"])
    say_unit(money)
    say()
    show_estimates([(label, run[name], run["ci95"][name], _form(name, money)) for name, label in _TOTALS.items()])
    say()
    if "without_va" in run.summary:
        say(f"Without the volatility adjustment, the ratio is {run['without_va']['ratio']:.1%}.")
    if walk := run.summary.get("walk"):
        say(
            f"From the rules in force to those of 2027, it goes from {walk[0]['ratio']:.1%} to {walk[-1]['ratio']:.1%}."
        )
