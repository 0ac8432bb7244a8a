"""The figures that an analysis of change follows, and their weighted sums with intervals."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from scenarios.chain import Inputs
from scenarios.chain.capital.curves import chosen_basis
from scenarios.runs.stored import Content
from scenarios.tasks.campaigns.comparison import SOLVENCY_FIGURES, Outcome, contrast, solvency_contrast

VALUE = ("best_estimate", "vif")
CAPITAL = SOLVENCY_FIGURES

Terms = list[tuple[float, Outcome]]
"""A weighted sum of valuations."""

_ROUNDING = 1e-7
"""A calibration stops a little differently from one machine to another."""


def figures_of(outcome: Outcome) -> dict[str, Any]:
    """Where the capital was calculated, own funds are those eligible to cover the SCR, as in `alm solvency`."""
    return {**outcome.figures, **outcome.figures.get("solvency", {})}


def amounts(terms: Terms, names: Sequence[str]) -> dict[str, Any]:
    """Return each figure's weighted sum, and the half-width of its interval under `ci95`."""
    sums = {name: sum(weight * figures_of(outcome)[name] for weight, outcome in terms) for name in names}
    return sums | {
        "ci95": {name: (contrast if name in VALUE else solvency_contrast)(terms, name).ci95 for name in names}
    }


def less(after: Terms, before: Terms) -> Terms:
    return [*after, *((-weight, outcome) for weight, outcome in before)]


def differ(first: Outcome, last: Outcome, names: Sequence[str]) -> bool:
    """Whether any of these figures differs by more than rounding. The ratio follows own funds and the SCR."""
    gaps = (abs(figures_of(first)[name] - figures_of(last)[name]) for name in names if name != "ratio")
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
    figures = {**outcome.figures, **{name: stored.summary[name] for name in known if name in VALUE}}
    figures["solvency"] = figures.get("solvency", {}) | {
        name: stored.summary[name] for name in known if name in CAPITAL
    }
    paths, kept = outcome.paths.copy(), stored.tables.get("paths")
    if kept is not None and len(kept) == len(paths):
        paths[["best_estimate", "pvfp"]] = kept[["best_estimate", "pvfp"]].to_numpy()
        paths["cost_of_capital"] = kept.get("cost_of_capital", 0.0)
    else:  # the run kept no value by path, so today's stand in for its sampling error
        figures["unpaired"] = known
    return replace(outcome, figures=figures, paths=paths)
