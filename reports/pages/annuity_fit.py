"""The report on the geometric-annuity model estimated on a history of curves."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from reports.kit import Document, Headline, Lines, Section, Table

_FACTORS = ("Level", "Slope", "Curvature")
_VOLATILITIES = {"volatility": "Instantaneous volatility", "asymptotic_volatility": "Asymptotic volatility"}


def build(summary: Mapping[str, Any], tables: Mapping[str, pd.DataFrame]) -> Document:
    history, lives, windows = summary["history"], tables["lives"], tables["windows"]
    ten = lives.set_index("life").loc[10]
    shares = [
        {"factor": factor} | {name: values[place] for name, values in summary["variance_shares"].items()}
        for place, factor in enumerate(_FACTORS)
    ]
    share_columns: dict[str, Any] = {"factor": "Factor", "returns": ("Returns", ".2%"), "levels": ("Levels", ".2%")}
    return Document(
        f"Geometric annuities on {history['file']}",
        f"{history['observations']:,} {history['frequency']} curves of {history['rates']}, "
        f"{history['first']} to {history['last']}",
        headlines=[
            *(
                Headline(label, ten[key], ".2%", note=f"Mean life 10. The paper has {ten[f'published_{key}']:.2%}")
                for key, label in _VOLATILITIES.items()
            ),
            Headline("Explained by three factors", sum(summary["variance_shares"]["returns"]), ".2%"),
        ],
        sections=[
            Section(
                "Volatilities",
                [
                    "The instantaneous volatility is that of an annuity's log returns, and the asymptotic one that of "
                    "its log price. The paper's values are Bonnin and Laghraib's estimates on daily swap curves from "
                    f"June 2004. The curves here stop at {history['maturities'][-1]:g} years, and are held flat "
                    "beyond.",
                    _volatility(lives, "volatility", "standard_error"),
                    _volatility(lives, "asymptotic_volatility", "asymptotic_standard_error"),
                ],
            ),
            Section(
                "Factors",
                [
                    _loadings("Loadings of returns", lives, "loading"),
                    _loadings("Loadings of price levels", lives, "asymptotic_loading"),
                    Table("Shares of the variance", pd.DataFrame(shares), share_columns),
                ],
            ),
            Section("Stability across windows", [_by_window(windows, key) for key in _VOLATILITIES]),
        ],
        sheets=[Table("By mean life", lives)],
    )


def _volatility(lives: pd.DataFrame, key: str, error: str) -> Lines:
    return Lines(
        _VOLATILITIES[key],
        lives,
        "life",
        {key: "Estimate", f"published_{key}": "Paper"},
        dashed=[f"published_{key}"],
        half_widths={key: error},
        format=".1%",
        x_label="Mean life, years",
        caption="The band is one standard error.",
    )


def _loadings(title: str, lives: pd.DataFrame, key: str) -> Lines:
    series = {f"{key}_{place}": factor for place, factor in enumerate(_FACTORS, 1)}
    published = {name: f"published_{name}" for name in series}
    options: dict[str, Any] = {"format": ".2f", "x_label": "Mean life, years", "caption": "Dots show the paper."}
    return Lines(title, lives, "life", series, quotes=published, **options)


def _by_window(windows: pd.DataFrame, key: str) -> Table:
    columns: dict[str, Any] = {"first": "From", "last": "To"}
    columns |= {name: (f"Life {name.rpartition('_')[2]}", ".2%") for name in windows if name.startswith(key)}
    if key == "volatility":
        columns |= {"first_factor_share": ("First factor", ".1%"), "explained": ("Three factors", ".2%")}
    return Table(f"{_VOLATILITIES[key]} by window", windows, columns)
