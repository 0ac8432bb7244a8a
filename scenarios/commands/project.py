"""`alm project`."""

from scenarios.commands.columns import figure, say_unit
from scenarios.commands.options import ON_A_CLUSTER, CaseName, Shared, gives_a_run
from scenarios.common.terminal import say, show_table
from scenarios.runs.run import Run

# With no format, a figure is an amount.
_LINES = {
    "first_year_result": ("First year's result", ""),
    "total_result": ("Sum of results", ""),
    "gain": ("Gain, with the fund's exit value", ""),
    "injections": ("Capital injected", ""),
    "injection_chance": ("Chance of an injection", ".1%"),
    "served_rate": ("Served rate", ".2%"),
}
_ALLOCATION = {"gain": "", "var": "", "tvar": "", "injection_chance": ".1%", "served_rate": ".2%"}


@gives_a_run(*ON_A_CLUSTER)
def command(
    shared: Shared,
    case: CaseName = "reference",
) -> None:
    """Project a book on real-world scenarios: results, capital injections, VaR, and other allocations."""
    from scenarios.tasks.real_world.plan import project

    shared.deliver(project(case, shared.overrides, threads=shared.threads), _show)


def _show(run: Run) -> None:
    from reports.formats import money_format

    money = money_format(run["market_value"], run["ci95"]["total_result"], run["ci95"]["gain"])

    def text(value: float, form: str) -> str:
        return figure(value, form or money)

    simulation, scenarios = run["simulation"], run["scenarios"]
    source = f"{scenarios['title']} scenarios" if scenarios else "its ready table"
    say(f"{run['case']} on {source}: {simulation['paths']:,} paths, {simulation['horizon']} years, not discounted\n")
    tails = {row["of"]: row for row in run["risk"] if row["confidence"] == run["confidence"]}
    level = f"{run['confidence'] * 100:g}%"
    rows = [
        [label, text(run[key], form), text(run["ci95"][key], form)]
        + [text(tails[key][measure], form) if key in tails else "" for measure in ("var", "tvar")]
        for key, (label, form) in _LINES.items()
    ]
    show_table(rows, ["", "Mean", "± 95%", f"VaR {level}", f"TVaR {level}"])
    say()
    rows = [[row["name"], *(text(row[key], form) for key, form in _ALLOCATION.items())] for row in run["allocations"]]
    show_table(rows, ["Allocation", "Gain", "VaR", "TVaR", "Injection", "Served"])
    say_unit(money)
    say("\nVaR and TVaR are losses: a negative one is a profit.")
    for sentence in scenarios["assumptions"] if scenarios else ():
        say(sentence)
