"""The report that compares the geometric-annuity model with its paper, and with other rate models on a book."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from reports.kit import Document, Headline, Histogram, Lines, Section, Table, money_format

_YEARS = (1, 10, 30, 50)
_STATISTICS = {
    "mean": ("Mean", ".2%"),
    "deviation": ("Standard deviation", ".2%"),
    "negative": ("Share negative", ".1%"),
    "under_minus_2_percent": ("Share under −2%", ".1%"),
}
_SOURCES = {"": "The law", "published_": "Paper", "annuity_": "Annuity's yield", "table_": "Scenario table"}


def build(summary: Mapping[str, Any], tables: Mapping[str, pd.DataFrame]) -> Document:
    law, worst = summary["law"], summary["martingale"]
    errors = [
        ("Martingale error in price", worst["price_error"], ".3%", f"Limit {worst['price_limit']:.0%}"),
        ("Martingale error in rate, bp", worst["rate_error_bp"], ".1f", f"Limit {worst['rate_limit_bp']}"),
        ("In bp of the nominal, today", worst["nominal_bp"], ".1f", "The paper has under 12"),
    ]
    return Document(
        f"Geometric annuities: {summary['case']}",
        f"Bonnin and Laghraib's law on {law['curve']}, with {law['paths']:,} paths",
        headlines=[
            Headline(label, value, form, note=note, tone="good" if worst["passed"] else "bad")
            for label, value, form, note in errors
        ],
        sections=[
            _martingale(tables["martingale"], law),
            _inversions(tables["inversions"], law),
            _rates(tables["distribution"], tables["rates"], law),
            _valuations(tables["valuations"], summary) if summary["valuations"] else None,
        ],
        sheets=[Table("Every martingale error", tables["martingale"])],
    )


def _martingale(errors: pd.DataFrame, law: Mapping[str, Any]) -> Section:
    def chart(title: str, figure: str, form: str) -> Lines:
        wide = errors.pivot(index="maturity", columns="year", values=figure).add_prefix("year_").reset_index()
        series = {f"year_{year}": f"Year {year}" for year in _YEARS}
        return Lines(title, wide, "maturity", series, format=form, x_label="Maturity, years")

    text = (
        f"In each of {law['horizon']} years the annuities are drawn under that year's forward measure, and turned "
        f"into bonds by the {law['inversion']} inversion. A bond's mean price should be the one that today's curve "
        "implies (§7.1). The headlines give the largest errors over all years and maturities."
    )
    charts = [chart("Error in price", "price_error", ".2%"), chart("Error in rate, bp", "rate_error_bp", ".1f")]
    return Section("Martingale test", [text, *charts])


def _inversions(inversions: pd.DataFrame, law: Mapping[str, Any]) -> Section:
    columns: dict[str, Any] = {
        "inversion": "Inversion",
        "price_error": ("Error in price", ".3%"),
        "rate_error_bp": ("In rate, bp", ".1f"),
        "gap_to_fourier_bp": ("Gap to Fourier, bp of nominal", ".1f"),
        "martingale_error": ("Martingale error", ".3%"),
        "negative_prices": ("Paths with a negative price", ",d"),
    }
    caption = (
        f"The first two errors are on the forward curves of years 0 to {law['horizon']}, whose bonds are known. "
        f"The other figures are on the paths of year {law['horizon']}. Each error is the largest over maturities of 1 "
        "to 50 years."
    )
    return Section("The four inversions", [Table("Accuracy", inversions, columns, caption=caption)])


def _rates(distribution: pd.DataFrame, rates: pd.DataFrame, law: Mapping[str, Any]) -> Section:
    records = distribution.to_dict("records")
    rows = [
        {"figure": f"{label}, {record['maturity']}-year rate", "format": form}
        | {source: record.get(prefix + name) for prefix, source in _SOURCES.items()}
        for name, (label, form) in _STATISTICS.items()
        for record in records
    ]
    frame = pd.DataFrame(rows)
    columns = {"figure": ""} | {source: source for source in _SOURCES.values()}
    caption = (
        f"These are continuous zero rates, with a risk premium of {law['risk_premium']:g}. The paper's figures are "
        "from its Tables 3 and 4. The annuity's yield is the closed form for the annuity whose mean life is that "
        "maturity."
    )
    series = {f"rate_{record['maturity']}": f"{record['maturity']}-year rate" for record in records}
    return Section(
        f"Rates in year {law['horizon']}",
        [
            Table("Beside the paper", frame, columns, row_formats=list(frame["format"]), caption=caption),
            Histogram("Zero rates under the law", rates, series, x_format=".0%", bins=40, wide=True),
            "The paper's figures are for its own curve and volatilities, with no risk premium. Its 1-year rate has a "
            "larger standard deviation than those volatilities allow: Table 1 gives 1.4% for the annuity of mean "
            "life 1, and the 1-year rate follows that annuity's yield. Its larger share of negative rates comes from "
            "that larger standard deviation.",
            "The scenario table differs from the law on purpose. Its years are linked by the drift that excludes "
            "arbitrage, so a rate's variance is that of the distant forward rate that becomes this rate. It is also "
            "under the spot measure, with no risk premium, where mean rates are higher by their convexity.",
        ],
    )


def _valuations(valuations: pd.DataFrame, summary: Mapping[str, Any]) -> Section:
    money = money_format(valuations["best_estimate"].max())
    columns: dict[str, Any] = {
        "model": "Model",
        "swaption_rmse_bp": ("Swaption RMSE, bp", ".1f"),
        "best_estimate": ("Best estimate", money),
        "vif": ("VIF", money),
        "vif_ci95": ("± 95%", money),
        "tvog": ("TVOG", money),
        "leakage_bp": ("Leakage, bp", "+.1f"),
    }
    caption = (
        f"The book is valued on the case's own curve and {summary['simulation']['paths']:,} paths, with the same "
        "draws for each model. Volatilities from history fit today's curve but not the swaptions, so the value that "
        "they give is not market-consistent."
    )
    return Section("The book", [Table("By model of rates", valuations, columns, caption=caption)])
