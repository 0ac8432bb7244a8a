"""The report on the equity-rate correlation in periods of rising and of falling rates."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import pandas as pd

from reports.kit import COLOURS, Custom, Document, Headline, Lines, Section, Table, label_of, show

if TYPE_CHECKING:
    from matplotlib.axes import Axes

TITLE = "Equity-rate correlation by regime"
DATES = {"start": "From", "end": "To"}
CHANGE = ("Change in the rate", "+.2%")
LEVELS = ("Correlation of levels", "+.2f")
CORRELATION = ("Correlation of changes", "+.2f")


def build(summary: Mapping[str, Any], tables: Mapping[str, pd.DataFrame]) -> Document:
    if "series" not in tables:
        return Document(TITLE, "Published periods", sections=[_published(tables["published"])])
    estimates = [(f"{label_of(row['direction'])} rates", row) for row in summary["regimes"]]
    headlines = [
        Headline(label, row["correlation"], "+.2f", note=_interval(row))
        for label, row in [*estimates, ("Whole history", summary["overall"])]
    ]
    if (p_value := summary["p_value"]) is not None:
        verdict = "Yes" if p_value < 0.05 else "Not shown"
        headlines.append(Headline("Do the regimes differ?", verdict, note=f"Fisher's test: p = {p_value:.3f}"))
    return Document(
        TITLE,
        f"{label_of(summary['frequency'])} changes from {summary['start']} to {summary['end']}",
        headlines=headlines,
        sections=[_history(summary, tables["series"], tables["periods"]), _published(tables["published"])],
        sheets=[Table("Regimes", tables["regimes"])],
    )


def _interval(row: Mapping[str, Any]) -> str:
    return f"95%: {show(row['low'], '+.2f')} to {show(row['high'], '+.2f')}, on {row['observations']} changes"


def _history(summary: Mapping[str, Any], series: pd.DataFrame, periods: pd.DataFrame) -> Section:
    def paint(axes: "Axes") -> None:
        axes.plot(series["date"], series["rate"], label="Rate")
        for rank, period in enumerate(periods[periods["direction"] == "rising"].itertuples()):
            span = pd.Timestamp(period.start), pd.Timestamp(period.end)
            axes.axvspan(*span, color=COLOURS[1], alpha=0.2, linewidth=0, label=None if rank else "Rising")

    columns = {
        "direction": "Rates",
        "rate_change": CHANGE,
        "observations": "Changes",
        "correlation": CORRELATION,
        "low": ("95%, low", "+.2f"),
        "high": ("95%, high", "+.2f"),
        "level_correlation": LEVELS,
    }
    window = f"Over the last {summary['window']} changes"
    return Section(
        "Periods",
        [
            f"A period ends at a peak or trough from which the rate then moves by {summary['threshold']:.2%}. The "
            "correlation is between changes in the rate and log returns of the index, as in a scenario generator. "
            "Periods can be identified only with hindsight, and the intervals assume that the changes are "
            "independent and normal.",
            Custom("The rate and its regimes", series, paint, format=".2%"),
            Lines("Rolling correlation", series, "date", {"rolling": window}, format="+.2f"),
            Table("Periods", periods, {**DATES, **columns}),
        ],
    )


def _published(published: pd.DataFrame) -> Section:
    columns = {"published_rate_change": ("Published change", "+.1%"), "published": ("Published correlation", "+.2f")}
    if "correlation" in published:
        columns |= {"rate_change": CHANGE, "level_correlation": LEVELS, "correlation": CORRELATION}
    text = (
        "Schaeffer (2022, §4.3.9) correlates the 10-year rate with the Euro Stoxx 50 over ten chosen periods, and does "
        "not say whether on levels or on changes. Two trending series give a high correlation of levels even when "
        "they are unrelated, so such a figure should not be used in a scenario generator."
    )
    return Section("Beside the published periods", [text, Table("Published periods", published, {**DATES, **columns})])
