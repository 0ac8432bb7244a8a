"""`alm roll`."""

from pathlib import Path
from typing import Annotated

import typer

from scenarios.commands.options import CaseName, Shared, gives_a_run
from scenarios.common.terminal import say
from scenarios.runs.run import Run

_ROWS = {
    "premiums": "Premiums",
    "benefits_and_expenses": "Benefits and expenses",
    "tax": "Tax",
    "to_shareholders": "To shareholders",
    "new_business_reserves": "Reserves of new business",
}


@gives_a_run("overrides")
def command(
    shared: Shared,
    case: CaseName,
    to: Annotated[Path, typer.Option("--to", metavar="DIR", help="The folder to write. No file is ever replaced.")],
    years: Annotated[int, typer.Option("--years", metavar="N", help="The number of years to roll.")] = 1,
    path: Annotated[
        Path | None, typer.Option("--path", metavar="FILE", help="A table of rates and returns by year, to follow.")
    ] = None,
    market: Annotated[
        str | None, typer.Option("--market", metavar="CASE", help="The market that came true, or a case that has it.")
    ] = None,
    new_business: Annotated[
        bool, typer.Option("--new-business", help="Write the case's new business at the start of each year.")
    ] = False,
) -> None:
    """Write the case as it will stand some years on, on the forward path by default."""
    from scenarios.tasks.rolling.running import roll

    run = roll(case, to, shared.overrides, years=years, path=path, market=market, new_business=new_business)
    shared.deliver(run, _show)


def _show(run: Run) -> None:
    years, accounts = run["years"], run.tables["accounts"]
    date = f", to {run['valuation_date']}" if run["valuation_date"] else ""
    say(f"Rolled {run['rolled_from']} {years} year{'s' * (years > 1)} on {run['followed']}{date}.\n")
    digits = 0 if abs(accounts["market_value"].iloc[0]) > 1e5 else 2
    say(f"{'':<28}{'Opening':>18}{'Closing':>18}")
    for name, label in (("pm", "Reserves in euros"), ("unit_reserve", "Reserves in units"), ("ppe", "PPE")):
        say(f"{label:<28}" + "".join(f"{amount:>z18,.{digits}f}" for amount in accounts[name].iloc[[0, -1]]))
    for name, label in (("own_funds", "Own funds"), ("market_value", "Assets at market value")):
        say(f"{label:<28}" + "".join(f"{amount:>z18,.{digits}f}" for amount in accounts[name].iloc[[0, -1]]))
    say(f"\n{'Flows of the years rolled':<28}{'Sum':>18}{'Present value':>18}")
    for name, label in _ROWS.items():
        if total := sum(year[name] for year in run["flows"]):
            say(f"{label:<28}{total:>z18,.{digits}f}{run['present_values'][name]:>z18,.{digits}f}")
    say(f"\nWrote {run['case']} and {len(run['files']) - 1} tables. Value it with: alm value {run['case']}")
