"""`alm value`."""

from typing import Annotated

import typer

from scenarios.commands.columns import AMOUNT, estimate, figure, show_estimates
from scenarios.commands.options import ON_A_CLUSTER, CaseName, Shared, gives_a_run
from scenarios.common.terminal import counted, say
from scenarios.runs.run import Run

_PRECISION = "Draw paths until the 95% intervals of the best estimate and the VIF are within ± this amount."
_MOST_PRODUCTS = 20
_LINES = {
    "market_value": ("Market value of assets", AMOUNT),
    "best_estimate": ("Best estimate", AMOUNT),
    "vif": ("VIF", AMOUNT),
    "cost_of_capital": ("  after a cost of capital of", AMOUNT),
    "frictional_cost": ("  after a frictional cost of", AMOUNT),
    "tax": ("Tax", AMOUNT),
    "own_funds": ("Own funds", AMOUNT),
    "surplus_funds": ("  of which surplus funds", AMOUNT),
    "return_on_equity": ("Return on equity", ".1%"),
    "indicator": ("Indicator, VIF / PM", ".2%"),
    "tvog": ("Time value of guarantees", AMOUNT),
    "duration": ("Duration, years", ".2f"),
    "leakage_bp": ("Leakage, bp", ".1f"),
}
# A line is left out when the figure that it goes with is zero.
_SHOWN_WITH = {
    "cost_of_capital": "cost_of_capital",
    "frictional_cost": "frictional_cost",
    "tax": "tax",
    "own_funds": "own_funds",
    "surplus_funds": "surplus_funds",
    "return_on_equity": "own_funds",
}


@gives_a_run(*ON_A_CLUSTER)
def command(
    shared: Shared,
    case: CaseName = "reference",
    precision: Annotated[float | None, typer.Option(metavar="AMOUNT", help=_PRECISION)] = None,
) -> None:
    """Value a case: best estimate, VIF, leakage and their intervals."""
    from scenarios.tasks.valuation import value

    run = value(case, shared.overrides, threads=shared.threads, precision=precision)
    shared.deliver(run, _show)


def _show(run: Run) -> None:
    from reports.formats import money_format

    simulation, published = run["simulation"], run.summary.get("published", {})
    dated = f" at {run['valuation_date']}" if run["valuation_date"] else ""
    draws = f"{counted(simulation['paths'], 'path')}, to year {simulation['horizon']}"
    say(f"{run['case']}{dated}: {'no simulation' if simulation['generator'] == 'none' else draws}\n")
    intervals = run["ci95"]
    money = money_format(run["market_value"], intervals["best_estimate"], intervals["vif"])
    lines = {
        key: (label, form.replace(AMOUNT, money))
        for key, (label, form) in _LINES.items()
        if run[key] is not None and run[_SHOWN_WITH.get(key, "case")]
    }
    show_estimates(
        [(label, run[key], intervals.get(key), form) for key, (label, form) in lines.items()],
        [figure(published.get(key), form) for key, (_, form) in lines.items()],
    )
    if net := run.summary.get("net_reading"):
        release = "count towards it" if run["guarantee"]["ppe_funds_guarantee"] else "come on top of it"
        say(f"\nThe guarantee is read as {run['guarantee']['reading']} of loadings, and releases of the PPE {release}.")
        other = "they came on top" if run["guarantee"]["reading"] == "net" else "it were net and they came on top"
        say(f"If {other}, the VIF would be {estimate(net['vif'], net['ci95_vif'], money)}.")
    if 1 < len(products := run["vif_by_product"]) <= _MOST_PRODUCTS:
        say("")
        show_estimates([(f"VIF of {name}", amount, None, money) for name, amount in products.items()])
    if business := run.summary.get("new_business"):
        say(f"\nNew business value: {estimate(business['value'], business['ci95'], money)}.")
        if business["irr"] is not None and business["payback_year"] is not None:
            strain, year = estimate(business["strain"], None, money), business["payback_year"]
            say(f"Its strain of {strain} is paid back in year {year}, at a return of {business['irr']:.1%}.")
