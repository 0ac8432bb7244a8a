"""`alm check`."""

from scenarios.commands.options import CaseName, Json, Overrides
from scenarios.findings import Findings, InputError
from scenarios.run import Run
from scenarios.terminal import deliver, say


def command(case: CaseName = "reference", as_json: Json = False, overrides: Overrides = None) -> None:
    """Read all of a case's inputs, and say how they were understood."""
    from scenarios.checking import check_run

    findings = Findings()
    try:
        run = check_run(case, overrides, findings)
    except InputError:
        # What could be read, and a warning such as an unused column, often explain the errors.
        for line in () if as_json else findings.understood:
            say(line)
        for warning in dict.fromkeys(findings.warnings):
            say(f"Warning: {warning}", error=True)
        raise
    deliver(run, _show, as_json=as_json, no_report=True)
    if not as_json:
        count = len(run["warnings"])
        say(f"\nThe case can be read, with {count or 'no'} warning{'s' * (count != 1)}.")


def _show(run: Run) -> None:
    dated = f" at {run['valuation_date']}" if run["valuation_date"] else ""
    say(f"{run['case']}{dated}\n")
    for line in run["understood"]:
        say(line)
    if run["warnings"]:
        say()
