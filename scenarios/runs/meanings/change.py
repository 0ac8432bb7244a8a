"""The tables of an analysis of change."""

from scenarios.runs.meanings.terms import Meaning, Table, amount, decimal, text, varying
from scenarios.runs.meanings.valuation import ROLL

_FIGURES = {
    "best_estimate": (amount, "the best estimate"),
    "vif": (amount, "the VIF"),
    "own_funds": (amount, "the own funds that are eligible to cover the SCR"),
    "scr": (amount, "the SCR"),
    "ratio": (decimal, "the solvency ratio"),
}


def _with_intervals(sentence: str) -> dict[str, Meaning]:
    columns = {}
    for name, (unit, figure) in _FIGURES.items():
        columns[name] = unit(sentence.format(figure))
        columns[f"{name}_ci95"] = unit("The half-width of its 95% interval.")
    return columns


CHANGE = {
    "steps": Table(
        "The steps in which something changed, in order. They add up to the whole change.",
        {"name": text("The name of the step."), **_with_intervals("The change in {}.")},
    ),
    "levels": Table(
        "The figures of the old closing, then those after each step. The last row is the new closing.",
        {"name": text('The name of the step, or "old".'), **_with_intervals("The value of {}.")},
    ),
    "changed_inputs": Table(
        "Each key that differs, and each total of the tables that differ.",
        {
            "key": text("The dotted key of the case."),
            "step": text("The step that takes this change. It is empty if the key moves no figure."),
            "total": text("For a table: `rows`, a column that is summed, `mean_` and a column, or a spot rate."),
            "old": varying("The old value, if it is a number."),
            "new": varying("The new value, if it is a number."),
            "old_text": text("The old value, if it is not a number."),
            "new_text": text("The new value, if it is not a number."),
        },
    ),
    "expected_accounts": Table(
        "The accounts of the old closing on the forward path, in the years that the unwinding covers in whole or part.",
        ROLL["accounts"].columns,
    ),
}
