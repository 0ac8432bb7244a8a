"""The report on a book that is valued both with real-world deflators and on risk-neutral scenarios."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from reports.kit import Document, Headline, Lines, Section, Table, facts, money_format
from reports.real_world import described, parameter_table

_MEASURES = {"real_world": "Real world, deflated", "risk_neutral": "Risk-neutral"}
_METHOD = (
    "The same economy is run twice on the same draws: with its risk premiums and state-price deflators, then without "
    "premiums and discounted at the one-year rate. The two must agree within sampling error. Deflators grow more "
    "skewed with time and with the prices of risk, so the real-world value has the wider interval, and that interval "
    "is itself uncertain."
)


def build(summary: Mapping[str, Any], tables: Mapping[str, pd.DataFrame]) -> Document:
    best, scenarios, simulation = summary["best_estimate"], summary["scenarios"], summary["simulation"]
    money = money_format(best["risk_neutral"])
    columns: dict[str, str | tuple[str, str]] = {"figure": ""}
    for name, label in (_MEASURES | {"difference": "Difference"}).items():
        columns |= {name: (label, money), f"{name}_ci95": ("±", money)}
    values = tables["values"].replace({"figure": {"best_estimate": "Best estimate", "pvfp": "PVFP"}})
    deflators = Lines(
        "Mean deflator",
        tables["deflators"],
        "year",
        _MEASURES | {"market": "Market price"},
        dashed=["market"],
        half_widths={name: f"{name}_ci95" for name in _MEASURES},
        format=".2f",
        x_format="d",
        x_label="Year",
        wide=True,
    )
    implied = {name: (value, ".3f") for name, value in scenarios["implied"].items()}
    model = [parameter_table(tables["parameters"]), facts("What the parameters imply", implied) if implied else None]
    return Document(
        f"Deflators: {summary['case']}",
        f"{simulation['paths']:,} paths of {scenarios['title']} scenarios, over {simulation['horizon']} years",
        headlines=[
            *(
                Headline(label, best[name], money, half_width=best[f"{name}_ci95"], note="Best estimate")
                for name, label in _MEASURES.items()
            ),
            Headline(
                "Within three standard errors",
                "yes" if summary["agree"] else "no",
                tone="good" if summary["agree"] else "bad",
            ),
        ],
        sections=[
            Section("The two measures", [_METHOD, Table("Values", values, columns | {"agree": "Agree"}), deflators]),
            Section("The scenarios", [*described(scenarios), *model]),
        ],
    )
