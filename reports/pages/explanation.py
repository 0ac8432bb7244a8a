"""The report that follows one path of a projection, year by year."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from reports.kit import Document, Headline, Lines, Section, Table, amount_format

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
        sections=[Section("What was decided", [*charts, decisions]), Section("The accounts", steps)],
    )
