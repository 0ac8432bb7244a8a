"""The backtest's report, which compares the change in VIF over reserves with the changes that insurers publish."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from reports.kit import Bars, Block, Document, Headline, Lines, Note, Section, Table, show
from reports.sections.wording import draws

CHANGE = "+.1%"
_YEARS = {
    "year": ("Year", "d"),
    "insurers": "Insurers",
    "mean": ("Mean", CHANGE),
    "standard_deviation": ("Standard deviation", ".1%"),
    "lowest": ("Lowest", CHANGE),
    "highest": ("Highest", CHANGE),
    "model": ("Model", CHANGE),
    "model_ci95": ("± 95%", ".1%"),
    "gap": ("Model less mean", CHANGE),
    "within_range": "Within the range",
    "within_one_deviation": "Within one standard deviation",
}
_INSURERS = {
    "insurer": "Insurer",
    "year": ("Year", "d"),
    "change": ("Change", CHANGE),
    "gap": ("Model less insurer", CHANGE),
}


def build(summary: Mapping[str, Any], tables: Mapping[str, pd.DataFrame]) -> Document:
    years, insurers = tables["years"], tables["insurers"]
    latest = max(summary["years"], key=lambda year: (year["model"] is not None, year["year"]))
    spread = f"From {show(latest['lowest'], CHANGE)} to {show(latest['highest'], CHANGE)}"
    series, ranges = {"mean": "Insurers' mean, and their range", "model": "Model"}, {"mean": ("lowest", "highest")}
    by_year = Lines(
        "Changes by year", years.astype({"year": str}), "year", series, ranges=ranges, format=CHANGE, wide=True
    )
    overall: list[Block] = [
        Note(summary["caution"], "warning"),
        by_year if len(years) > 1 else None,
        Table("The model and the insurers", years, _YEARS, caption=f"Insurers' figures: {summary['source']}."),
    ]
    levels = {name: latest[key] for key, name in (("model", "Model"), ("mean", "Mean")) if latest[key] is not None}
    ranked = insurers[insurers["year"] == latest["year"]].sort_values("change")
    detail: list[Block] = [
        Bars(
            f"Changes in {latest['year']}",
            ranked,
            "insurer",
            {"change": "Insurer"},
            horizontal=True,
            levels=levels,
            format=CHANGE,
        ),
        Table("Each insurer's gap", insurers, _INSURERS, wide=False),
    ]
    return Document(
        f"Backtest: {summary['case']}",
        f"The yearly change in VIF over reserves, beside insurers' published changes · {draws(summary)}",
        headlines=[
            Headline(f"Model, {latest['year']}", latest["model"], CHANGE, half_width=latest["model_ci95"]),
            Headline(f"Mean of {latest['insurers']} insurers", latest["mean"], CHANGE, note=spread),
            Headline(
                "Years within the insurers' range", f"{summary['years_within_range']} of {summary['years_compared']}"
            ),
        ],
        sections=[Section("By year", overall), Section("By insurer", detail)],
    )
