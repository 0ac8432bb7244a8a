"""What a solvency run says of the derivatives: their counterparties, and what they do to the SCR."""

from dataclasses import replace
from typing import Any

import pandas as pd

from alm.solvency.assessment import Assessment
from alm.solvency.derivatives import Exposure, exposures
from alm.solvency.tree import NO_CHARGE
from scenarios.chain.capital.company import assess
from scenarios.chain.capital.revaluation import Revaluations
from scenarios.chain.derivatives import derivative_table, derivative_totals, sold_for_cash
from scenarios.tasks.hedging import Results

_RISKS = ("interest_up", "interest_down", "equity", "market", "default", "life")
_FIGURES = ("bscr", "scr", "own_funds", "ratio")


def hedge_results(revaluations: Revaluations, hedged: Assessment) -> Results:
    lines, pricing, position = revaluations.book.assets.derivatives, revaluations.base.totals.pricing, hedged.position
    if pricing is None:
        return {}, {}
    summary: dict[str, Any] = {"derivatives": derivative_totals(lines, pricing)}
    parties = exposures(lines, position.derivatives, position.losses, hedged.regime)
    tables = {
        "derivatives": pd.DataFrame(derivative_table(lines, pricing)),
        "derivative_counterparties": pd.DataFrame(parties, columns=list(Exposure._fields)),
    }
    if revaluations.inputs.case.solvency.compare_without_derivatives:
        basis = revaluations.basis
        inputs = replace(basis.inputs, book=sold_for_cash(basis.inputs.required_book(), revaluations.base))
        sold = assess(Revaluations(replace(basis, inputs=inputs), revaluations.chain), hedged.regime)
        before, after = _figures(sold), _figures(hedged)
        summary["hedge_effect"] = [
            {"figure": name, "hedged": after[name], "sold": before[name], "effect": after[name] - before[name]}
            for name in after
        ]
        tables["hedge_effect"] = pd.DataFrame(summary["hedge_effect"])
    return summary, tables


def _figures(assessment: Assessment) -> dict[str, float]:
    """The risks are net of what discretionary benefits absorb."""
    net = {risk: float(assessment.charges.get(risk, NO_CHARGE).net) for risk in _RISKS}
    return net | {name: assessment.figures[name] for name in _FIGURES}
