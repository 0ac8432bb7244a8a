"""What the real-world pages share."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from reports.kit import Block, Fan, Table

SCENARIO_LABELS = {
    "short_rate": "One-year rate",
    "long_rate": "Ten-year rate",
    "inflation": "Inflation",
    "real_rate": "Real one-year rate",
    "equity_return": "Equity return",
    "property_return": "Property return",
}
_BANDS = {"0.5% to 99.5%": ("q005", "q995"), "5% to 95%": ("q05", "q95"), "25% to 75%": ("q25", "q75")}


def fan(title: str, fans: pd.DataFrame, quantity: str, form: str = ".1%") -> Fan | None:
    rows = fans[fans["quantity"] == quantity]
    series = {"mean": "Mean", "q50": "Median"}
    chart = Fan(title, rows, "year", series, bands=_BANDS, dashed=["q50"], format=form, x_format="d", x_label="Year")
    return chart if len(rows) else None


def parameter_table(parameters: pd.DataFrame) -> Table:
    columns: dict[str, str | tuple[str, str]] = {"model": "Model"} if parameters["model"].nunique() > 1 else {}
    columns |= {"parameter": "Parameter", "source": "From", "value": ("Value", ".4f")}
    if parameters["estimate"].notna().any():
        columns |= {"estimate": ("Estimate", ".4f"), "standard_error": ("Standard error", ".4f")}
    if (parameters["source"] != "default").any():
        columns["default"] = ("Default", ".4f")
    return Table("Parameters", parameters, columns, wide=len(columns) > 4)


def origin(model: Mapping[str, Any]) -> str:
    """Where a model's parameters come from."""
    history, overrides = model["history"], ", ".join(model["overrides"])
    source = model["defaults"]
    if history:
        source = f"estimated on {history['file']}, {history['first']} to {history['last']}"
    text = f"Parameters of the {model['title']} model: {source}."
    return f"{text} Set by the case: {overrides}." if overrides else text


def described(scenarios: Mapping[str, Any]) -> list[Block]:
    """A case's scenarios, in words."""
    models = filter(None, (scenarios, scenarios["equity"]))
    return [" ".join(scenarios["assumptions"]), " ".join(map(origin, models))]
