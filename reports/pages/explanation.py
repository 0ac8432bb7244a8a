"""The report that follows one path of a projection, year by year."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from reports.kit import Document, Headline, Lines, Section, Table, amount_format
from reports.sections.assumptions import FORMULAS, formula_texts

_RATES = {"asset_yield": "Asset yield", "served_rate": "Served", "target_rate": "Target", "market_rate": "Market"}
_FORMATS = {"rate": ".2%", "years": ".1f"}
_RESERVES = {"ppe": "PPE", "capitalisation_reserve": "Capitalisation reserve", "pre": "PRE", "pdd": "PDD"}


def build(summary: Mapping[str, Any], tables: Mapping[str, pd.DataFrame]) -> Document:
    accounts, items, values = tables["accounts"], tables["items"], summary["present_values"]
    money, used = amount_format(accounts["market_value"][0]), set(items["name"])
    charts = [
        Lines(title, frame, "year", shown, x_label="Year", format=form)
        for title, frame, series, form in (
            ("Rates", accounts[1:], _RATES, ".1%"),
            ("Reserves", accounts, _RESERVES, money),
        )
        if (shown := {name: label for name, label in series.items() if name in used})
    ]
    steps = []
    for step, lines in items.groupby("step", sort=False):
        columns = {line.name: (line.meaning, _FORMATS.get(str(line.nature), money)) for line in lines.itertuples()}
        steps.append(Table(str(step), accounts, {"year": ("Year", "d"), **columns}))
    decisions = Table("Decisions", tables["decisions"], {"year": ("Year", "d"), "decision": "Decision"})
    labels = {"best_estimate": "Best estimate on this path", "pvfp": "PVFP on this path"} if values else {}
    return Document(
        f"{summary['case']}: path {summary['path']}",
        "The accounts of one scenario, year by year and step by step",
        headlines=[Headline(label, values[name], money) for name, label in labels.items()],
        sections=[
            Section("What was decided", [*charts, decisions]),
            Section("The accounts", steps),
            *_formulas(summary, tables),
        ],
    )


def _formulas(summary: Mapping[str, Any], tables: Mapping[str, pd.DataFrame]) -> list[Section]:
    if "formulas" not in tables:
        return []
    blocks = [formula_texts(summary["formulas"])]
    for (key, subject), rows in tables["formulas"].groupby(["formula", "subject"], sort=False):
        rows = rows[rows["quantity"] != "year"].drop_duplicates(["year", "quantity"])
        by_year = rows.pivot(index="year", columns="quantity", values="value").reset_index()
        columns = {
            name: (name, "g" if name in ("age", "seniority") or name.startswith("product") else ".3%")
            for name in rows["quantity"].unique()
        }
        blocks.append(Table(f"{FORMULAS[key]}, for {subject}", by_year, {"year": ("Year", "d"), **columns}))
    return [Section("The formulas", blocks)]
