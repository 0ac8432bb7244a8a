"""`alm esg validate`."""

import typer

from scenarios.commands.options import ON_A_CASE, CaseName, Shared, gives_a_run
from scenarios.common.terminal import counted, say, show_table
from scenarios.runs.run import Run


@gives_a_run(*ON_A_CASE)
def command(
    shared: Shared,
    case: CaseName = "reference",
) -> None:
    """Test the case's scenario table, generated or imported. Exits with 1 if a test fails."""
    from scenarios.tasks.validation import validate

    run = validate(case, shared.overrides, threads=shared.threads)
    shared.deliver(run, _show)
    if not run["passed"]:
        raise typer.Exit(1)


def _show(run: Run) -> None:
    rows = [[test["name"], "passed" if test["passed"] else "FAILED", test["detail"]] for test in run["tests"]]
    rows += [[test["name"], "not run", test["reason"].capitalize()] for test in run["not_run"]]
    show_table(rows, ["Test", "Verdict", "Furthest from its mark"], text_columns=3)
    failed, paths = sum(not test["passed"] for test in run["tests"]), run["simulation"]["paths"]
    verdict = f"fails {failed} of" if failed else "passes all"
    say(f"\nThe table {verdict} the {len(run['tests'])} tests that were run, on {counted(paths, 'path')}.")
    say(
        f"The 1-year rate is negative on {run['negative_share']:.1%} of the paths in an average year, and a rate "
        f"passes {run['criteria']['explosive_rate']:.0%} on {run['explosive_share']:.1%}."
    )
