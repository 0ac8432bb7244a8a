"""The report on the choice of the rate model's shift, with the range that each criterion accepts."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import pandas as pd

from reports.kit import COLOURS, Block, Custom, Document, Headline, Lines, Section, Table, label_of, show
from reports.sections.wording import model_name, subtitle

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_CRITERIA = {
    "name": "Criterion",
    "rule": "Threshold",
    "low": ("From", ".1%"),
    "high": ("To", ".1%"),
    "published_low": ("Published, from", ".0%"),
    "published_high": ("Published, to", ".0%"),
}
_GAPS = {
    "gap_at_the_money_bp": "At the money",
    "gap_low_strikes_bp": "Low strikes",
    "gap_high_strikes_bp": "High strikes",
}


def build(summary: Mapping[str, Any], tables: Mapping[str, pd.DataFrame]) -> Document:
    every, criteria = summary["intersection"], tables["criteria"].assign(name=lambda frame: frame["name"].map(label_of))
    accepted = "None" if every["low"] is None else f"{show(every['low'], '.1%')} to {show(every['high'], '.1%')}"
    published = f"Published: {every['published_low']:.0%} to {every['published_high']:.0%}"
    verdict = "Inside that interval" if summary["shift_accepted"] else "Outside that interval"

    def paint(axes: "Axes") -> None:
        for prefix, label, colour, offset in (
            ("", "Ours", COLOURS[0], -0.14),
            ("published_", "Published", COLOURS[1], 0.14),
        ):
            low, high = (criteria[prefix + end].astype(float) for end in ("low", "high"))
            axes.barh(criteria.index + offset, high - low, 0.26, low, color=colour, label=label)
        axes.set_yticks(criteria.index, criteria["name"])
        axes.invert_yaxis()
        axes.grid(axis="y", visible=False)
        axes.grid(axis="x", visible=True)

    caption = f"Published: {summary['source']}, on other quotes and with thresholds that it does not state."
    intervals: list[Block] = [
        Custom("Accepted shifts", criteria, paint, x_format=".0%", x_label="Shift", wide=True, height=2.6),
        Table("Criteria", criteria, _CRITERIA, row_styles=[""] * (len(criteria) - 1) + ["total"], caption=caption),
    ]
    return Document(
        f"Choice of the {model_name(summary['model'])}'s shift: {summary['case']}",
        subtitle(summary),
        headlines=[
            Headline("Shifts that meet all four criteria", accepted, note=published),
            Headline("The case's shift", summary["shift"], ".1%", note=verdict),
            Headline("Best fit to all strikes", summary["best_fit_shift"], ".1%"),
            Headline("Shifts tried", summary["settings"]["shifts"], note="Each refitted, on the same draws"),
        ],
        sections=[Section("Intervals", intervals), _evidence(summary["settings"], tables["shifts"])],
        sheets=[Table("Every shift", tables["shifts"])],
    )


def _evidence(limits: Mapping[str, float], shifts: pd.DataFrame) -> Section:
    def chart(title: str, series: Mapping[str, str], levels: Mapping[str, float], **options: Any) -> Lines:
        return Lines(title, shifts, "shift", series, levels=levels, x_label="Shift", x_format=".1%", **options)

    def quantiles(*levels: int) -> dict[str, str]:
        return {f"q{level:02}_{years}y": f"{level}%, {years}-year rate" for level in levels for years in (1, 10)}

    fit_limit = {"Limit": shifts["rmse_bp"].min() * (1 + limits["fit_margin"])}
    floors = {"Upper limit": limits["negative_ceiling"], "Lower limit": limits["min_rate"]}
    return Section(
        "Evidence",
        [
            chart(
                "Calibration", {"rmse_bp": "All strikes"}, fit_limit, y_label="Root mean square error, bp", format=".2f"
            ),
            chart(
                "Market consistency",
                _GAPS,
                {"Limit": limits["max_gap_bp"]},
                y_label="Mean absolute gap, bp",
                format=".2f",
            ),
            chart(
                "Explosion",
                quantiles(99, 95),
                {"Limit": limits["max_rate"]},
                y_label="Highest quantile over the years",
                format=".1%",
                log_y=True,
            ),
            chart("Negative rates", quantiles(1, 5), floors, y_label="Lowest quantile over the years", format=".2%"),
        ],
    )
