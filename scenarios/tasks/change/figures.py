"""The figures that an analysis of change follows, each with a value by path so that a step has its interval."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from scenarios.chain import Chain, Inputs
from scenarios.chain.capital.company import assess
from scenarios.chain.capital.curves import chosen_basis
from scenarios.chain.capital.findings import on_assessment, on_basis
from scenarios.chain.capital.revaluation import Revaluations
from scenarios.runs.stored import Content
from scenarios.tasks.campaigns.comparison import Outcome, contrast, measure

VALUE = ("best_estimate", "vif")
CAPITAL = ("own_funds", "scr", "ratio")

Terms = list[tuple[float, Outcome]]
"""A weighted sum of valuations."""

_ROUNDING = 1e-7
"""A calibration stops a little differently from one machine to another."""


def measure_figures(inputs: Inputs, chain: Chain, *, solvency: bool) -> Outcome:
    """Value the inputs. With `solvency`, own funds are those eligible to cover the SCR, as in `alm solvency`."""
    outcome = measure(inputs, chain)
    if not solvency:
        return outcome
    basis, regime = chosen_basis(inputs)
    assessment = assess(Revaluations(basis, chain), regime)
    by_path = assessment.by_path(lambda each: np.array([each.figures[name] for name in CAPITAL]))
    paths = outcome.paths.copy()
    paths[list(CAPITAL)] = np.broadcast_to(by_path, (len(paths), len(CAPITAL)))
    said = [*outcome.figures["warnings"], *on_basis(basis), *on_assessment(assessment, inputs.case)]
    capital = {name: assessment.figures[name] for name in CAPITAL} | {"regime": regime.name, "warnings": said}
    return replace(outcome, figures={**outcome.figures, **capital}, paths=paths)


def amounts(terms: Terms, names: Sequence[str]) -> dict[str, Any]:
    """Return each figure's weighted sum, and the half-width of its interval under `ci95`."""
    sums = {name: sum(weight * outcome.figures[name] for weight, outcome in terms) for name in names}
    return sums | {"ci95": {name: contrast(terms, name).ci95 for name in names}}


def less(after: Terms, before: Terms) -> Terms:
    return [*after, *((-weight, outcome) for weight, outcome in before)]


def differ(first: Outcome, last: Outcome, names: Sequence[str]) -> bool:
    """Whether any of these figures differs by more than rounding. The ratio follows own funds and the SCR."""
    gaps = (abs(first.figures[name] - last.figures[name]) for name in names if name != "ratio")
    return bool(max(gaps) > _ROUNDING * abs(first.figures["market_value"]))


def as_stored(outcome: Outcome, stored: Content | None, inputs: Inputs, names: Sequence[str]) -> Outcome:
    """Return the outcome with the figures that a run folder holds in place of today's."""
    if stored is None:
        return outcome
    held: Sequence[str] = VALUE
    if stored.kind == "solvency":
        # Under a regime that is not that of its date, its best estimate is on another curve than `alm value`'s.
        held = CAPITAL if chosen_basis(inputs)[0].changes else ("best_estimate", *CAPITAL)
    known = [name for name in names if name in held and stored.summary.get(name) is not None]
    paths, kept = outcome.paths.copy(), stored.tables.get("paths")
    figures = {**outcome.figures, **{name: stored.summary[name] for name in known}}
    if kept is not None and len(kept) == len(paths):
        paths[["best_estimate", "pvfp"]] = kept[["best_estimate", "pvfp"]].to_numpy()
        paths["cost_of_capital"] = kept.get("cost_of_capital", 0.0)
    else:  # the run kept no value by path, so today's stand in for its sampling error
        figures["unpaired"] = known
        for name in known:
            paths["pvfp" if name == "vif" else name] += stored.summary[name] - outcome.figures[name]
    return replace(outcome, figures=figures, paths=paths)
