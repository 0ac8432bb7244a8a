"""The report on the analysis of change between two closings."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from reports.kit import Block, Document, Headline, Section, Table, Waterfall, facts, label_of, money_format
from reports.sections.wording import draws

_STEPS = {
    "version": ("Version of vifalm", "The old run's inputs, valued again by this version."),
    "model": ("Model", "The old closing with the new models, draws and grouping."),
    "format": ("Format", "The old closing with the default rules of the new case's format."),
    "regime": ("Regime", "The old closing under the Solvency II rules of the new one."),
    "unwinding": ("Unwinding and flows", "Time passes on the forward path, and the expected flows are paid."),
    "new_business": ("New business", "The policies written since the old closing, with their reserves in cash."),
    "liabilities": ("Liabilities", "The actual policies and provisions, in place of the expected ones."),
    "assets": ("Assets", "The actual assets and their prices, in place of the expected ones."),
    "assumptions": ("Assumptions", "Mortality, lapses, expenses and tax."),
    "management": ("Management rules", "Profit sharing, investment and dividends."),
    "curve": ("Curve", "The actual curve and its VA, in place of the expected ones."),
    "scenarios": ("Scenario table", "The whole market, which a ready table does not split."),
    "swaptions": ("Swaption volatilities", "The rate model is fitted to the new quotes."),
    "equity_options": ("Equity volatilities", "The equity model is fitted to the new quotes."),
    "inflation": ("Inflation", "The new inflation swaps."),
    "credit": ("Credit spreads", "The new spreads of the scenario table."),
    "correlations": ("Correlations", "The new correlations of the generator."),
    "symmetric_adjustment": ("Symmetric adjustment", "The new adjustment of the equity shock."),
    "shock": ("Shock", "The new case's [shock]."),
    "other": ("Other", "What no other step explains."),
    "closing_version": ("Version of the new run", "From this version's figures back to those that the new run holds."),
}
_LABELS = {name: label for name, (label, _) in _STEPS.items()}
_VALUE = {"best_estimate": "Best estimate", "vif": "VIF"}
_CAPITAL = {"own_funds": "Own funds", "scr": "SCR", "ratio": "Solvency ratio"}
_METHOD = (
    "Each step changes one cause and keeps the earlier changes, so an interaction counts in the later step. The steps "
    "add up to the whole change. Their intervals are those of differences taken path by path, on shared draws."
)
_RATIO = "Own funds are those eligible to cover the SCR. A change in the ratio is in percentage points."
_ENDS = ("Old closing", "New closing")


def build(summary: Mapping[str, Any], tables: Mapping[str, pd.DataFrame]) -> Document:
    old, new, total = summary["old"], summary["new"], summary["total"]
    figures = {name: label for name, label in (_VALUE | _CAPITAL).items() if name in total}
    money = money_format(new["market_value"], *filter(None, tables["steps"]["vif_ci95"].dropna()))
    forms = {name: ".1%" if name == "ratio" else money for name in figures}
    first, last = (" at ".join(filter(None, [side["case"], side["date"]])) for side in (old, new))
    steps = tables["steps"].assign(name=tables["steps"]["name"].map(_LABELS))
    walk = pd.DataFrame([_row(_ENDS[0], old), *steps.to_dict("records"), _row(_ENDS[1], new)])

    def blocks(labels: Mapping[str, str], title: str) -> list[Block]:
        columns: dict[str, Any] = {"name": "Step"}
        for name, label in labels.items():
            columns |= {name: (label, forms[name]), f"{name}_ci95": ("± 95%", forms[name])}
        rows = pd.concat([walk, pd.DataFrame([_row("Whole change", total)])], ignore_index=True)
        table = Table(title, rows, columns, row_styles=["total", *[""] * len(steps), "total", "muted"])
        return [table, *(_waterfall(walk, name, label, forms[name]) for name, label in labels.items() if len(steps))]

    meanings = pd.DataFrame([_STEPS[name] for name in tables["steps"]["name"]], columns=["step", "meaning"])
    return Document(
        "Analysis of change",
        f"From {first} to {last} · {draws(summary)}",
        headlines=[
            Headline(f"{label}: change", total[name], "+" + forms[name], half_width=total["ci95"][name])
            for name, label in figures.items()
        ],
        sections=[
            Section("Best estimate and VIF", [_METHOD, *blocks(_VALUE, "Walk of the value"), _flows(summary, money)]),
            Section("Solvency", [_RATIO, *blocks(_CAPITAL, "Walk of the capital")]) if "ratio" in total else None,
            Section(
                "What changed",
                [
                    Table("The steps", meanings, {"step": "Step", "meaning": "What it changes"})
                    if len(steps)
                    else None,
                    *_inputs(tables["changed_inputs"]),
                ],
            ),
        ],
        sheets=[
            Table(title, tables[name])
            for name, title in (("levels", "Figures after each step"), ("expected_accounts", "Expected accounts"))
            if name in tables
        ],
    )


def _row(label: str, amounts: Mapping[str, Any]) -> dict[str, Any]:
    widths = amounts["ci95"]
    return (
        {"name": label} | {name: amounts[name] for name in widths} | {f"{name}_ci95": widths[name] for name in widths}
    )


def _waterfall(walk: pd.DataFrame, name: str, label: str, form: str) -> Waterfall:
    """Steps that are small beside the closings would not show, so they are drawn from zero, with their sum."""
    title, interval = f"Walk of the {label if label.isupper() else label.lower()}", f"{name}_ci95"
    steps = walk.iloc[1:-1]
    if steps[name].abs().max() >= 0.1 * walk[name].abs().max():
        return Waterfall(title, walk, "name", name, half_width=interval, format=form, height=3.6)
    changes = pd.concat([steps, pd.DataFrame({"name": ["Whole change"], name: steps[name].sum()})], ignore_index=True)
    caption = "The chart starts from the old closing, as zero."
    return Waterfall(
        title, changes, "name", name, totals=(-1,), half_width=interval, format=form, height=3.6, caption=caption
    )


def _flows(summary: Mapping[str, Any], money: str) -> Block:
    if not (flows := summary["expected_flows"]):
        return None
    caption = "The unwinding takes these flows out of the closing. They are not discounted."
    amounts = {label_of(name): (amount, money) for name, amount in flows.items()}
    return facts("Flows expected in the period", amounts, wide=True, caption=caption)


def _inputs(changes: pd.DataFrame) -> list[Block]:
    if changes.empty:
        return ["The two closings have the same inputs."]
    shown = changes.assign(step=changes["step"].map(_LABELS).fillna("None"), total=changes["total"].map(label_of))
    is_text = (shown["old_text"] != "") | (shown["new_text"] != "")
    numbers, texts, named = shown[~is_text], shown[is_text], {"key": "Key", "step": "Step"}
    columns = named | {"total": "Total", "old": "Old", "new": "New"}
    caption = "A table shows its rows, the sum of each amount, and plain means of other numbers. A dash is not given."
    tables = (
        Table("Numbers and tables that differ", numbers, columns, row_formats=[""] * len(numbers), caption=caption),
        Table("Other keys that differ", texts, named | {"old_text": "Old", "new_text": "New"}),
    )
    return [table for table in tables if len(table.frame)]
