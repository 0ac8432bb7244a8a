"""The page of result tables, from the declarations in `scenarios.runs.meanings`."""

from collections.abc import Mapping

from alm import ACCOUNTS
from docgen.markdown import document, link, table
from scenarios.runs.meanings import TABLES
from scenarios.runs.meanings.terms import Meaning, Table, accounts

_INTRODUCTION = """
A run's tables are pandas frames in `run.tables`, and Parquet files in its [folder](../cases.md#run-folders).
`run.describe("yearly")` gives the text of this page for one table. An amount is in the case's unit of money, and a
decimal of 0.02 is 2%. In the name of a column, `*` stands for any text. A run has only the tables and columns that its
case calls for. The tables of the other functions, such as the studies, are not described here.
"""
_FUNCTIONS = {
    "solvency": "assess_solvency",
    "valuation": "value",
    "change": "compare",
    "business_plan": "project",
    "curve": "build_curve",
    "consolidation": "consolidate",
    "explanation": "explain",
    "calibration": "calibrate",
}
_HEADER = ("Column", "Unit", "Meaning")
_ACCOUNTS = "The yearly accounts"
_MOST_ITEMS_REPEATED = 10


def page() -> str:
    parts = [_INTRODUCTION]
    listed: list[tuple[str, Table]] = []
    for kind, tables in TABLES.items():
        function = _FUNCTIONS.get(kind, kind)
        parts.append(f"## `{function}`")
        for name, declared in tables.items():
            heading = f"`{name}` of `{function}`"
            parts += [f"### {heading}", declared.holds]
            if same := next((earlier for earlier, other in listed if other.columns == declared.columns), None):
                parts.append(f"It has the same columns as {link(same, same)}.")
            else:
                parts += _columns(declared)
                listed.append((heading, declared))
    items = [(f"`{name}`", item.step, item.nature, item.meaning) for name, item in ACCOUNTS.items()]
    parts += [
        f"## {_ACCOUNTS}",
        "These items are listed in the order of [the year's steps](../projection.md). A flow of the year and a closing "
        "balance are amounts, and a rate is a decimal.",
        table(("Column", "Step", "Nature", "Meaning"), items),
    ]
    return document("Result tables", parts)


def _columns(declared: Table) -> list[str]:
    """The long list of the yearly accounts is given once, at the end of the page."""
    every = accounts("flow", "balance", "rate")
    items = {name for name, meaning in declared.columns.items() if every.get(name) == meaning}
    if len(items) <= _MOST_ITEMS_REPEATED:
        return [_rows(declared.columns)]
    natures = {ACCOUNTS[name].nature for name in items}
    absent = [f"`{name}`" for name, item in ACCOUNTS.items() if item.nature in natures and name not in items]
    which = "flow" if natures == {"flow"} else "item"
    exceptions = f", except {' and '.join(absent)}" if absent else ""
    return [
        _rows({name: meaning for name, meaning in declared.columns.items() if name not in items}),
        f"It also has a column for each {which} of {link(_ACCOUNTS.lower(), _ACCOUNTS)}{exceptions}.",
    ]


def _rows(columns: Mapping[str, Meaning]) -> str:
    return table(_HEADER, ((f"`{name}`", *meaning) for name, meaning in columns.items()))
