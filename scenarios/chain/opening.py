"""From a case to the inputs that are valued: its files, then its own VA, then its shock."""

from dataclasses import replace

from scenarios.case.case import Case
from scenarios.case.documents import CaseLike, Overrides
from scenarios.case.loading import load_case
from scenarios.case.shock import Shock
from scenarios.chain.inputs import Inputs, read_inputs
from scenarios.chain.shocks import shocked
from scenarios.common.findings import Findings


def open_case(name: CaseLike = "reference", overrides: Overrides = None, findings: Findings | None = None) -> Inputs:
    """Read a case and its files. The faults of its keys and of its tables are raised together."""
    findings = findings or Findings()
    return load_inputs(load_case(name, overrides, findings), findings)


def load_inputs(case: Case, findings: Findings | None = None) -> Inputs:
    findings = findings or Findings()
    if case.solvency.va_2027 is None or not case.market.volatility_adjustment:
        return shocked(read_inputs(case, findings), case)
    from scenarios.chain.capital.curves import own_curve_changes
    from scenarios.chain.capital.own_va import own_volatility_adjustment

    # The VA depends on the book, and the book is then set up on the curve that holds this VA.
    first = read_inputs(case.model_copy(update={"shock": Shock()}), Findings(errors=list(findings.errors)))
    va, said = own_volatility_adjustment(first, case.solvency.va_2027)
    findings.warnings.append(said)
    inputs = read_inputs(case, findings, **own_curve_changes(replace(first, va_2027=va)))
    return shocked(replace(inputs, va_2027=va), case)
