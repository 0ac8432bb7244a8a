"""The report on the history of the indicator, which is the VIF over the reserves."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from reports.kit import Bars, Block, Document, Headline, Lines, Note, Section, Table, money_format
from reports.sections.wording import draws, long_date

_MOST_CURVES = 8


def build(summary: Mapping[str, Any], tables: Mapping[str, pd.DataFrame]) -> Document:
    dates, curves = tables["dates"], tables["curves"]
    first, last = summary["dates"][0], summary["dates"][-1]
    money = money_format(last["market_value"])
    published = {"published_index": "Published"} if summary["source"] else {}
    columns = {
        "date": "Date",
        "rate_10y": ("10-year rate", ".2%"),
        "best_estimate": ("Best estimate", money),
        "vif": ("VIF", money),
        "vif_ci95": ("± 95%", money),
        "indicator": ("VIF / PM", ".2%"),
        "change": ("Change since the date before", "+.1%"),
        "index": ("Index", ".1f"),
        "index_ci95": ("± 95%", ".1f"),
        **published,
    }
    stand_ins = dates[dates["stand_ins"] != ""]
    results: list[Block] = [
        Bars(
            "Index of the indicator",
            dates,
            "date",
            {"index": "Ours", **published},
            half_widths={"index": "index_ci95"},
            format=".1f",
            wide=True,
        ),
        Table("By date", dates, columns, caption=f"Published: {summary['source']}." if published else ""),
    ]
    markets = [
        Note("Some dates use quotes of another day, so the index omits the changes in those quotes.", "warning")
        if len(stand_ins)
        else None,
        Lines(
            "Spot curves",
            curves,
            "maturity",
            {date: date for date in curves.columns[1:][-_MOST_CURVES:]},
            format=".2%",
            x_label="Maturity",
            wide=True,
        ),
        Table("Stand-in quotes", stand_ins, {"date": "Date", "stand_ins": "Inputs"}) if len(stand_ins) else None,
    ]
    return Document(
        f"History of the indicator: {summary['case']}",
        f"VIF over reserves, with {long_date(last['date'])} at 100 · {draws(summary)}",
        headlines=[
            Headline(f"Index at {first['date']}", first["index"], ".1f", half_width=first["index_ci95"]),
            Headline(f"VIF / PM at {last['date']}", last["indicator"], ".2%"),
            Headline(f"VIF at {last['date']}", last["vif"], money, half_width=last["vif_ci95"]),
        ],
        sections=[Section("The indicator", results), Section("Markets", markets)],
    )
