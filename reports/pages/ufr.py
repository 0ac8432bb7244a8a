"""The report on the sensitivity of solvency to the ultimate forward rate (UFR), compared with the UFR thesis (2018)."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from reports.document import Block
from reports.kit import Document, Headline, Lines, Section, Table, label_of, money_format, show
from reports.sections.wording import subtitle

_AMOUNTS = {"best_estimate": "Best estimate", "risk_margin": "Risk margin", "own_funds": "Own funds", "scr": "SCR"}
_AXIS: dict[str, Any] = {"x_label": "UFR", "x_format": ".1%"}


def build(summary: Mapping[str, Any], tables: Mapping[str, pd.DataFrame]) -> Document:
    table, thesis = tables["ufrs"], tables["thesis"]
    money = money_format(table[list(_AMOUNTS)].abs().max().max())
    ends = [(table.iloc[row], thesis.iloc[row]) for row in (0, -1)]
    headlines = [
        Headline(
            f"Ratio at a UFR of {show(ours['ufr'], '.2%')}",
            ours["ratio"],
            ".1%",
            half_width=ours["ratio_ci95"] or None,
            note=f"Thesis: {show(theirs['ratio'], '.0%')} at {show(theirs['ufr'], '.2%')}",
        )
        for ours, theirs in ends
    ]
    columns: dict[str, Any] = {"ufr": ("UFR", ".2%"), "origin": "From"}
    columns |= {name: (label, money) for name, label in _AMOUNTS.items()}
    columns |= {"ratio": ("Ratio", ".1%")} | ({"ratio_ci95": ("± 95%", ".1%")} if table["ratio_ci95"].any() else {})
    both = pd.concat([table[["ufr", "ratio"]], thesis[["ufr", "ratio"]].rename(columns={"ratio": "thesis"})])
    modules = {name: label_of(name) for name in ("market", "life", "health") if name in table} | {"scr": "SCR"}
    ratios: list[Block] = [
        "The assets keep their market values. At each UFR the curve is built again, and the whole standard formula is "
        "run on it. The thesis (ISFA and Humanis, 2018) values its own protection book, whose tables it does not give.",
        Lines(
            "Solvency ratio",
            both.sort_values("ufr"),
            "ufr",
            {"ratio": "This case", "thesis": "The thesis's book"},
            dots=["thesis"],
            format=".0%",
            **_AXIS,
        ),
        Lines("Gross modules and SCR", table, "ufr", modules, format=money, **_AXIS),
        Table("By UFR", table, columns),
    ]
    return Document(
        f"The UFR and solvency: {summary['case']}",
        subtitle(summary),
        headlines=headlines,
        sections=[Section("The ratio", ratios), _products(tables, money)],
        sheets=[Table("Thesis", thesis), Table("All figures", table)],
    )


def _products(tables: Mapping[str, pd.DataFrame], money: str) -> Section:
    wide = tables["products"].pivot(index="ufr", columns="product", values="best_estimate").sort_index(ascending=False)
    names = {f"product_{number}": label_of(name) for number, name in enumerate(wide)}
    wide = wide.set_axis(list(names), axis=1)
    curves = tables["curves"].pivot(index="maturity", columns="ufr", values="spot")
    curves = curves.iloc[:, sorted({0, len(curves.columns) // 2, len(curves.columns) - 1})].rename(
        columns="{:.2%}".format
    )
    return Section(
        "Best estimate by product",
        [
            Lines("Change in best estimate", (wide - wide.iloc[0]).reset_index(), "ufr", names, format=money, **_AXIS),
            Lines(
                "Spot rates by UFR",
                curves.reset_index(),
                "maturity",
                {name: name for name in curves},
                x_label="Maturity",
                format=".1%",
            ),
            Table(
                "Best estimates",
                wide.reset_index(),
                {"ufr": ("UFR", ".2%")} | {key: (name, money) for key, name in names.items()},
            ),
        ],
    )
