"""The report on the ultimate forward rates (UFRs) that market quotes imply."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from reports.kit import Document, Headline, Lines, Section, Table
from reports.pages.curve import curve_section, curve_sheets, subtitle

_SERIES = {"price": "Price UFR", "yield": "Yield UFR", "forward": "Forward UFR"}


def build(summary: Mapping[str, Any], tables: Mapping[str, pd.DataFrame]) -> Document:
    implied = summary["market_ufrs"]
    headlines = [
        Headline(label, implied[basis]["ufr"], ".2%", tone="warning" if implied[basis]["warnings"] else "plain")
        for basis, label in _SERIES.items()
    ]
    method = (
        "Each UFR is the limit of the smoothest curve through the quotes, smoothness being measured on prices, yields "
        f"or forward rates (De Kort and Vellekoop), with α = {summary['market_alpha']:g}."
    )
    by_alpha = Lines("Against α", tables["by_alpha"], "alpha", _SERIES, x_label="α", format=".2%")
    by_point = Lines(
        "Against the last liquid point",
        tables["by_liquid_point"],
        "last_liquid_point",
        _SERIES,
        x_label="Years",
        format=".2%",
    )
    return Document(
        "Market-implied ultimate forward rates",
        subtitle(summary),
        headlines=headlines,
        sections=[
            Section("How far to trust them", [method, _conditioning(implied), by_alpha, by_point]),
            _over_time(tables["series"]) if "series" in tables else None,
            curve_section(summary, tables),
        ],
        sheets=curve_sheets(tables),
    )


def _conditioning(implied: Mapping[str, Any]) -> Table:
    frame = pd.DataFrame(
        {"label": label, **implied[basis], **dict(zip(("low", "high"), implied[basis]["fill_range"], strict=True))}
        for basis, label in _SERIES.items()
    )
    columns: dict[str, str | tuple[str, str]] = {
        "label": "",
        "ufr": ("UFR", ".3%"),
        "sensitivity": ("Move for 1 bp on a quote, bp", ".1f"),
        "low": ("Lowest over interpolations", ".3%"),
        "high": ("Highest over interpolations", ".3%"),
        "condition_number": ("Condition number", ".1e"),
    }
    caption = (
        "Unquoted swap maturities are interpolated linearly. The lowest and highest UFRs also cover two cubic "
        "interpolations and constant forward rates."
    )
    return Table("Conditioning", frame, columns, caption=caption)


def _over_time(series: pd.DataFrame) -> Section:
    columns: dict[str, str | tuple[str, str]] = {"date": "Date"}
    for basis, label in _SERIES.items():
        columns |= {basis: (label, ".3%"), f"{basis}_doubtful": "Doubtful"}
    chart = Lines("UFRs over time", series, "date", _SERIES, format=".2%", wide=True)
    return Section("Over time", [chart, Table("Dates, latest first", series[::-1], columns, page_rows=12)])
