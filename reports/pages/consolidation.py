"""The report on several funds that are valued on one scenario table."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from reports.kit import Bars, Document, Headline, Section, Table, label_of, money_format
from reports.sections.statements import amounts, line_label, statement
from reports.sections.wording import subtitle

_STATEMENTS = ("balance_sheet", "income_statement")


def build(summary: Mapping[str, Any], tables: Mapping[str, pd.DataFrame]) -> Document:
    money, funds, products = money_format(summary["market_value"]), tables["funds"], tables["products"]
    figures = {
        "best_estimate": ("Best estimate", money),
        "vif": ("Value in force (VIF)", money),
        "leakage_bp": ("Leakage, bp", ".1f"),
    }
    by_fund: dict[str, Any] = {
        "fund": "Fund",
        "market_value": ("Market value", money),
        "best_estimate": ("Best estimate", money),
        "ci95_best_estimate": ("± 95%", money),
        "vif": ("VIF", money),
        "ci95_vif": ("± 95% on the VIF", money),
        "tax": ("Tax", money),
        "own_funds": ("Own funds", money),
        "leakage_bp": ("Leakage, bp", ".1f"),
    }
    split = ("reserve", "guaranteed", "discretionary", "expenses", "premiums", "best_estimate")
    by_product = {"fund": "Fund", "product": "Product", "line": "Line"} | {
        name: (line_label(name), money) for name in split
    }
    splits = [
        Table(
            title, amounts(summary[key], label, summary[total]), {"line": "", "amount": ("Amount", money)}, wide=False
        )
        for title, key, label, total in (
            ("Best estimate, all funds", "best_estimate_split", "Best estimate", "best_estimate"),
            ("VIF by source, all funds", "vif_by_source", "VIF", "vif"),
        )
    ]
    return Document(
        f"Consolidation of {len(funds)} {'funds' if len(funds) > 1 else 'fund'}",
        subtitle(summary),
        headlines=[
            Headline(label, summary[key], form, half_width=summary["ci95"][key])
            for key, (label, form) in figures.items()
        ],
        sections=[
            Section(
                "Funds",
                [
                    "Each fund keeps its own assets, profit sharing and tax. The funds' results are added path by "
                    "path, and the intervals are those of these totals.",
                    Table("Figures by fund", funds, by_fund),
                    Bars("VIF by fund", funds, "fund", {"vif": "VIF"}, horizontal=True, format=money),
                    *splits,
                    Table(
                        "Best estimate by product", products.assign(line=products["line"].map(line_label)), by_product
                    ),
                ],
            ),
            Section("Consolidated accounts", [statement(label_of(name), tables[name], money) for name in _STATEMENTS]),
        ],
        sheets=[
            statement(f"{label_of(name)}, every year", tables[name], money, every_year=True) for name in _STATEMENTS
        ],
    )
