"""The inputs of a valuation that no file shows: the policies in short, the fund's rules, and what is not quoted."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from reports.kit import Block, Table, facts

Settings = Mapping[str, str]

_RULES = {
    "assets.reinvestment_maturity": ("Maturity of new bonds, years", "d"),
    "liabilities.expense_rate": ("Expenses on reserves", ".2%"),
    "policy.tax.rate": ("Tax rate", ".2%"),
}
_RULES_IF_USED = {
    "liabilities.expense_per_policy": ("Expenses per policy", ",g"),
    "liabilities.claim_expense_rate": ("Expenses on claims", ".2%"),
    "assets.expense_rate": ("Expenses on assets", ".2%"),
    "liabilities.social_levy_rate": ("Social levies", ".1%"),
    "solvency.cost_of_capital": ("Cost of capital", ".2%"),
}
_UNQUOTED = {
    "esg.dividends.mean": ("Mean dividend yield", ".2%"),
    "esg.property.volatility": ("Volatility of property", ".1%"),
    "esg.property.rent_yield": ("Rent yield", ".2%"),
}
_POLICIES = {
    "age": ("Age", ".1f"),
    "seniority": ("Seniority", ".1f"),
    "guaranteed_rate": ("Guaranteed rate (TMG)", ".2%"),
    "loading": ("Loading", ".2%"),
    "profit_share": ("Profit share (PB)", ".1%"),
    "lapse_rate": ("Lapse rate", ".1%"),
}
_UNITS = {"EUR": "euros", "kEUR": "thousands of euros", "MEUR": "millions of euros", "bnEUR": "billions of euros"}


def settings_of(tables: Mapping[str, pd.DataFrame]) -> Settings:
    return dict(tables["settings"].itertuples(index=False))


def unit_of(settings: Settings) -> str:
    return _UNITS.get(settings.get("money_unit", ""), "")


def assumptions(settings: Settings) -> list[Block]:
    tables = dict.fromkeys(settings.get(f"liabilities.mortality.{sex}", "") for sex in ("male", "female"))
    dynamic = any(key.startswith("liabilities.dynamic_lapses.") for key in settings)
    rules = {"Mortality": " and ".join(tables), "Dynamic lapses": dynamic} | _numbers(settings, _RULES)
    rules |= {label: value for label, value in _numbers(settings, _RULES_IF_USED).items() if value[0]}
    if any(key.startswith("assets.reinvestment") and key.endswith(".weight") for key in settings):
        rules[_RULES["assets.reinvestment_maturity"][0]] = "A ladder"
    unquoted = _numbers(settings, _UNQUOTED)
    if model := settings.get("esg.dividends.model"):
        unquoted = {"Dividends": {"cir": "CIR process"}.get(model, "Constant"), **unquoted}
    caption = "Assumptions or estimates: no market quote gives them."
    return [
        facts("Main rules", rules, caption="Model points may have expenses of their own."),
        facts("Dividends and property", unquoted, caption=caption) if unquoted else None,
    ]


def policies(opening: pd.DataFrame | None, money: str) -> Table | None:
    if opening is None or opening.empty:
        return None
    reserves = {"reserve": ("Reserves in euros", money), "unit_reserve": ("Unit-linked reserves", money)}
    columns: dict[str, Any] = {"product": "Product", "model_points": "Model points", **reserves}
    columns = {name: label for name, label in columns.items() if opening[name].astype(bool).any()}
    columns |= {name: label for name, label in _POLICIES.items() if opening[name].notna().any()}
    return Table("Opening policies", opening, columns, caption="Ages and rates are means, weighted by reserves.")


def _numbers(settings: Settings, wanted: Mapping[str, tuple[str, str]]) -> dict[str, Any]:
    return {label: (float(settings[key]), form) for key, (label, form) in wanted.items() if key in settings}
