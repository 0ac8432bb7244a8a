"""The report that compares the two integrated real-world models, Ahlgrim and Brennan-Xia."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from reports.kit import Document, Headline, Lines, Section, Table, facts
from reports.real_world import SCENARIO_LABELS, origin, parameter_table

_DIFFERENCES = (
    "In both models, inflation reverts to a mean, and the nominal rate is inflation plus a real rate. Ahlgrim's real "
    "short rate follows a long rate that moves too, and the model covers property and dividends. Brennan and Xia "
    "have one real rate, but give the price index shocks of its own beyond expected inflation, which makes it more "
    "volatile. Their prices of risk give long bonds a term premium, and give the model a deflator. Neither model is "
    "fitted to a market curve here."
)
_BANDS = "Lines are means; bands hold 90% of the paths."


def build(summary: Mapping[str, Any], tables: Mapping[str, pd.DataFrame]) -> Document:
    models, simulation = summary["models"], summary["simulation"]
    titles = {model["model"]: model["title"] for model in models}
    columns: dict[str, str | tuple[str, str]] = {"quantity": "", "year": ("Year", "d")}
    for moment in ("mean", "deviation"):
        columns |= {f"{name}_{moment}": (f"{title}, {moment}", ".2%") for name, title in titles.items()}
    implied = [
        facts(f"What {model['title']} implies", {name: (value, ".3f") for name, value in model["implied"].items()})
        for model in models
    ]
    charts = [_both(str(name), fans, titles) for name, fans in tables["fans"].groupby("quantity", sort=False)]
    moments = Table("Means and standard deviations", tables["moments"].replace({"quantity": SCENARIO_LABELS}), columns)
    return Document(
        " and ".join(titles.values()),
        f"{simulation['paths']:,} real-world paths of {simulation['horizon']} years",
        headlines=[
            Headline(f"{model['title']}: {label}", model["implied"][key], ".2%")
            for key, label in (("mean_nominal_rate", "long-run short rate"), ("equity.premium", "equity premium"))
            for model in models
        ],
        sections=[
            Section("The projections", [f"{_DIFFERENCES} {_BANDS}", *charts, moments]),
            Section("The parameters", [" ".join(map(origin, models)), *implied, parameter_table(tables["parameters"])]),
        ],
    )


def _both(quantity: str, fans: pd.DataFrame, titles: Mapping[str, str]) -> Lines:
    wide = fans.pivot(index="year", columns="model", values=["mean", "q05", "q95"])
    wide.columns = [name if figure == "mean" else f"{name}_{figure}" for figure, name in wide.columns]
    ranges = {name: (f"{name}_q05", f"{name}_q95") for name in titles}
    title = SCENARIO_LABELS[quantity]
    return Lines(title, wide.reset_index(), "year", titles, ranges=ranges, format=".1%", x_format="d", x_label="Year")
