"""The report on leakage and sampling error, by generator and number of paths."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from reports.kit import Document, Headline, Lines, Section, Table, money_format

_GENERATORS = {"sobol": "Sobol", "mersenne": "Mersenne Twister"}


def build(summary: Mapping[str, Any], tables: Mapping[str, pd.DataFrame]) -> Document:
    results = tables["results"]
    named = results.assign(generator=results["generator"].map(_GENERATORS))
    money = money_format(results["best_estimate"].max())
    keys: dict[str, Any] = {"generator": "Generator", "paths": ("Paths", ",d")}
    leakage = keys | {
        "leakage_rms_bp": ("Root mean square", ".1f"),
        "leakage_largest_bp": ("Largest", ".1f"),
        "leakage_mean_bp": ("Mean", "+.1f"),
        "leakage_mean_ci95_bp": ("± 95%", ".1f"),
    }
    caption = "A mean leakage that is smaller than its interval shows no sign of bias."
    if "published_leakage_bp" in results:
        leakage["published_leakage_bp"] = ("Published", ".0f")
        caption += " The published figures are from one seed (Schaeffer 2022, §2.8)."
    errors = keys | {
        "best_estimate": ("Best estimate", money),
        "best_estimate_deviation": ("Its standard deviation", money),
        "vif": ("VIF", money),
        "vif_deviation": ("Standard deviation of the VIF", money),
        "vif_ci95": ("Reported ± 95%", money),
        "vif_coverage": ("Coverage", ".0%"),
    }
    coverage = (
        "Standard deviations are measured between seeds. Coverage is the share of seeds whose reported interval "
        "contains the mean VIF of the other seeds, and should be near 95%."
    )

    def chart(title: str, figure: str, form: str, **options: Any) -> Lines:
        wide = results.pivot(index="paths", columns="generator", values=figure).reset_index()
        return Lines(title, wide, "paths", _GENERATORS, format=form, x_label="Paths", x_format=",.0f", **options)

    usual = {"Usual limit (ACPR 2020)": summary["usual_uncertainty"]}
    return Document(
        f"Convergence: {summary['case']}",
        f"{summary['seeds']} seeds from {summary['simulation']['seed']}, over {summary['simulation']['horizon']} years",
        headlines=[
            Headline(f"Leakage, {row.generator}, bp", row.leakage_rms_bp, ".1f", note=f"RMS at {row.paths:,} paths")
            for row in named[named["paths"] == named["paths"].max()].itertuples()
        ],
        sections=[
            Section(
                "Leakage",
                [
                    Table("Leakage, bp", named, leakage, caption=caption),
                    chart("Leakage by paths", "leakage_rms_bp", ".1f", y_label="Root mean square, bp", wide=True),
                ],
            ),
            Section(
                "Sampling error",
                [
                    Table("Results across seeds", named, errors, caption=coverage),
                    chart("Standard deviation of the VIF", "vif_deviation", money),
                    chart("Best estimate, ± 95%", "best_estimate_uncertainty", ".2%", levels=usual),
                ],
            ),
        ],
        sheets=[Table("Every run", tables["runs"])],
    )
