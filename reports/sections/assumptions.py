"""The report's summary of the policies, the fund's rules, and the assumptions that have no market quote."""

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
    "liabilities.fixed_expenses": ("Fixed overheads", ",.12g"),
    "liabilities.commission_rate": ("Commissions on reserves", ".2%"),
    "liabilities.premium_commission_rate": ("Commissions on premiums", ".2%"),
    "liabilities.retrocession_rate": ("Retrocessions on units", ".2%"),
    "assets.expense_rate": ("Expenses on assets", ".2%"),
    "liabilities.social_levy_rate": ("Social levies", ".1%"),
    "solvency.cost_of_capital": ("Cost of capital", ".2%"),
}
_SHARING = {
    "policy.legal_minimum.financial_share": ("Legal minimum, share of financial income", ".0%"),
    "policy.target_rate.market_share": ("Target rate, share of the market rate", ".0%"),
    "policy.target_rate.smoothing": ("Target rate, weight of last year's rate", ".0%"),
    "policy.target_rate.margin_share": ("Share of the margin given up for the target rate", ".0%"),
    "policy.ppe_cap": ("Ceiling of the PPE, over reserves", ".1%"),
    "policy.dividends.payout": ("Share of the result paid out", ".0%"),
    "policy.dividends.own_funds_cap": ("Ceiling of own funds, over reserves", ".1%"),
}
_SWITCHES = {
    "policy.deaths_earn_interest": "Deaths earn the year's interest",
    "policy.sell_to_pay": "Assets are sold to pay benefits",
    "policy.own_funds_keep_gains": "Gains behind own funds are the shareholder's",
    "policy.ppe_runs_off": "The PPE runs off with the reserves",
    "policy.dividends.release_own_funds": "Own funds run off with the reserves",
    "policy.ppe_before_shareholder": "The PPE pays guarantees before the shareholder",
}
FORMULAS = {"target_rate": "Target rate", "dynamic_lapse": "Dynamic lapse rate", "equity_weight": "Weight of equity"}
_REPLACED_BY_FORMULA = ("policy.target_rate.market_share", "policy.target_rate.smoothing")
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
    formulas = {key: text for key in FORMULAS if (text := settings.get(f"policy.formulas.{key}"))}
    if "target_rate" in formulas:
        settings = {key: value for key, value in settings.items() if key not in _REPLACED_BY_FORMULA}
    corridor = any(key.startswith("liabilities.dynamic_lapses.") for key in settings)
    dynamic = "By formula" if "dynamic_lapse" in formulas else corridor
    rules = {"Mortality": " and ".join(tables), "Dynamic lapses": dynamic} | _numbers(settings, _RULES)
    rules |= {label: value for label, value in _numbers(settings, _RULES_IF_USED).items() if value[0]}
    if any(key.startswith("assets.reinvestment") and key.endswith(".weight") for key in settings):
        rules[_RULES["assets.reinvestment_maturity"][0]] = "A ladder"
    unquoted = _numbers(settings, _UNQUOTED)
    if model := settings.get("esg.dividends.model"):
        unquoted = {"Dividends": {"cir": "CIR process"}.get(model, "Constant"), **unquoted}
    sharing = _numbers(settings, _SHARING)
    sharing |= {label: settings[key] == "True" for key, label in _SWITCHES.items() if key in settings}
    caption = "These are assumptions or estimates, as no market quote gives them."
    return [
        facts("Main rules", rules, caption="Model points may have expenses of their own."),
        facts("Management rules", sharing, caption="The workbook lists every setting.") if sharing else None,
        facts("Dividends and property", unquoted, caption=caption) if unquoted else None,
        formula_texts(formulas) if formulas else None,
    ]


def formula_texts(formulas: Mapping[str, str]) -> Table:
    """One row for each line of a formula, as its author wrote it."""
    rows = [
        ("" if number else FORMULAS[key], line)
        for key, text in formulas.items()
        for number, line in enumerate(text.strip().splitlines())
    ]
    frame, columns = pd.DataFrame(rows, columns=["rule", "formula"]), {"rule": "Rule", "formula": "Formula"}
    caption = "Each replaces the fund's built-in rule. A product that has a rule of its own keeps it."
    return Table("Rules written as formulas", frame, columns, caption=caption, page_rows=len(rows))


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
