"""The report on the regulatory UFR over the coming years."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from reports.kit import Document, Headline, Lines, Section, Table, show


def build(summary: Mapping[str, Any], tables: Mapping[str, pd.DataFrame]) -> Document:
    parameters, path, first = summary["parameters"], tables["path"], summary["path"][0]
    method = (
        "The target is the mean of past real rates, rounded to 5 bp towards last year's figure, plus inflation "
        f"of {show(parameters['expected_inflation'], '.0%')}. Each year the UFR moves 15 bp towards it, unless it is "
        f"closer than that. The coming years' real rates are taken to be {show(parameters['future_real_rate'], '.2%')}."
    )
    real_rates = {"real_rate": "Real rate of the year", "mean": "Mean to date"}
    columns: dict[str, str | tuple[str, str]] = {
        "year": ("Year", "d"),
        "real_rate": ("Expected real rate", ".2%"),
        "target": ("Target", ".2%"),
        "ufr": ("UFR", ".2%"),
    }
    charts = [
        Lines(
            "UFR and target",
            path,
            "year",
            {"ufr": "UFR", "target": "Target"},
            dashed=["target"],
            format=".2%",
            x_format="d",
        ),
        Lines("Real rates", tables["history"], "year", real_rates, format=".1%", x_format="d"),
    ]
    return Document(
        "The ultimate forward rate over the coming years",
        summary["file"],
        headlines=[
            Headline(f"UFR in {first['year'] - 1}", parameters["current_ufr"], ".2%"),
            Headline(f"Target for {first['year']}", first["target"], ".2%"),
            Headline(f"UFR in {first['year']}", first["ufr"], ".2%"),
        ],
        sections=[Section("The path", [method, *charts, Table("Year by year", path, columns, page_rows=100)])],
    )
