"""A valuation's tables, each as its columns. They regroup the totals, and hold no rule."""

from collections.abc import Callable
from typing import Any

import numpy as np

from alm.loop.accounts import ACCOUNTS, EURO_BENEFITS
from alm.totals import QUANTILES, Totals

Table = dict[str, Any]

_SPLIT = ("guaranteed", "discretionary", "expenses", "premiums")
_RELEASES = ("ppe_expired", "ppe_drawn")


def _years(totals: Totals) -> Table:
    return {"year": np.arange(len(totals.mean("pm")))}


def yearly(totals: Totals) -> Table:
    """Mean accounts. A rate is the mean over the paths whose fund is still open."""
    still_open = np.where(totals.mean("fund_open") > 0, totals.mean("fund_open"), np.nan)
    rates = {name for name, item in ACCOUNTS.items() if item.nature in ("rate", "years")} - {"fund_open"}
    means = {name: totals.mean(name) / (still_open if name in rates else 1) for name in ACCOUNTS}
    for name in rates - {"unrealised_gain_rate", "market_rate", "bond_duration"}:
        means[name][0] = np.nan
    return _years(totals) | {name: mean for name, mean in means.items() if name != "dated_outgo"}


def deflated(totals: Totals) -> Table:
    flows = [name for name, item in ACCOUNTS.items() if item.nature == "flow" and name != "dated_outgo"]
    return _years(totals) | {name: totals.mean(name, deflated=True) for name in flows}


def fans(totals: Totals) -> Table:
    """Quantiles by year, over the paths whose fund is still open."""
    paths = dict(totals.fan_paths)
    still_open, rows = paths.pop("fund_open").T > 0, []
    for name, values in paths.items():
        by_year = np.sort(np.where(still_open, values.T, np.inf), axis=1)
        for year, count in enumerate(still_open.sum(axis=1)):
            if count and (year or name not in ("asset_yield", "served_rate")):
                sample = by_year[year, :count]
                quantiles = np.interp(np.multiply(QUANTILES, count - 1), np.arange(count), sample)
                rows.append((name, year, sample.mean(), *quantiles))
    names = ("quantity", "year", "mean", *(f"q{100 * level:02.0f}" for level in QUANTILES))
    return dict(zip(names, zip(*rows, strict=True), strict=True))


def balance_sheet(totals: Totals) -> Table:
    """The mean statutory balance sheet, before any liquidation, and the assets' market value."""
    mean = totals.mean
    liabilities = ("pm", "unit_reserve", "ppe", "capitalisation_reserve", "pre", "own_funds")
    return _years(totals) | {
        "cash": mean("cash"),
        "bonds": mean("bonds_book_value"),
        "equity": mean("equity_book_value"),
        "property": mean("property_book_value"),
        **({"funds": mean("funds_book_value")} if len(totals.book.assets.funds.lines) else {}),
        **({"derivatives": mean("derivatives_book_value")} if totals.pricing else {}),
        "pdd": 0 - mean("pdd"),
        "unit_linked_assets": mean("unit_reserve"),
        "total_assets": mean("book_value"),
        **{name: mean(name) for name in liabilities},
        "total_liabilities": mean(*liabilities),
        "market_value": mean("market_value"),
    }


def income_statement(totals: Totals) -> Table:
    """The mean statutory income statement, charges negative. Each total is the sum of the lines above it."""
    mean = totals.mean
    benefits = mean("deaths", "lapses", "annuities", "social_levies")
    table = _years(totals) | {
        "premiums": mean("premiums"),
        "financial_income": mean("financial_income"),
        "benefits": 0 - benefits,
        "change_in_pm": benefits
        + mean("premium_loadings", "mortality_result", "surrender_penalties")
        - mean("premiums", "interest", *_RELEASES),
        "change_in_ppe": mean(*_RELEASES) - mean("ppe_allocated"),
        "expenses": 0 - mean("expenses"),
        "unit_linked_margin": mean("unit_loadings") - mean("unit_expenses", "death_floor_cost"),
        "result_before_tax": mean("result_before_tax"),
        "tax": mean("reserve_tax_credit") - mean("tax"),
        "result": mean("result"),
    }
    return {name: column[1:] for name, column in table.items()}


def opening_assets(totals: Totals) -> Table:
    assets, units = totals.book.assets, totals.book.liabilities.points.unit_reserve.sum()
    funds = assets.funds.lines
    priced = totals.pricing
    classes = {
        "cash": (assets.cash, assets.cash),
        "equity": (assets.equity.book_value.sum(), assets.equity.market_value.sum()),
        "bonds": (assets.bonds.book_values().sum(), assets.bonds.market_values(totals.prices).sum()),
        "property": (assets.property.book_value.sum(), assets.property.market_value.sum()),
        **({"funds": (funds.book_value.sum(), funds.market_value.sum())} if len(funds) else {}),
        **({"derivatives": (assets.derivatives.book_value.sum(), priced.values.sum())} if priced else {}),
        **({"unit_linked": (units, units)} if units else {}),
    }
    book_values, market_values = np.transpose(list(classes.values()))
    weights = market_values / (market_values.sum() or 1.0)
    return {"asset_class": list(classes), "book_value": book_values, "market_value": market_values, "weight": weights}


def opening_liabilities(totals: Totals) -> Table:
    """The model points by product. Means are weighted by reserves; a lapse rate left to the lapse table gives NaN."""
    points = totals.book.liabilities.points
    names, group = np.unique(points.product, return_inverse=True)
    weights = points.reserve + points.unit_reserve

    def summed(values: Any) -> Any:
        return np.bincount(group, values, len(names))

    whole = np.where(summed(weights) > 0, summed(weights), np.nan)
    means = ("age", "seniority", "guaranteed_rate", "loading", "profit_share", "lapse_rate")
    return {
        "product": names,
        "model_points": summed(None),
        **{name: summed(getattr(points, name)) for name in ("reserve", "unit_reserve")},
        **{name: summed(weights * getattr(points, name)) / whole for name in means},
    }


def bonds(totals: Totals) -> Table:
    """The opening lines, with accrued interest. `adjustment` is the share added to the promised flows."""
    held = totals.book.assets.bonds
    given = ("id", "kind", "rating", "issuer", "sector", "currency", "nominal", "coupon", "maturity")
    return {name: getattr(held.lines, name) for name in (*given, "accrued_interest")} | {
        "book_value": held.book_values(),
        "market_value": held.market_values(totals.prices),
        "duration": held.durations(totals.prices),
        "adjustment": held.scale - 1,
    }


def model_points(totals: Totals) -> Table:
    """The best estimate of each part of each model point. Surplus funds come out of the discretionary benefits."""
    parts, points = totals.parts, totals.book.liabilities.points
    benefits, guaranteed, expenses, premiums = totals.part_values
    discretionary = benefits - guaranteed
    if totals.surplus_funds():
        discretionary = discretionary * (1 - totals.surplus_funds() / discretionary.sum())
    table = {
        "row": parts.rows,
        "id": points.id[parts.rows],
        "product": points.product[parts.rows],
        "line": parts.line,
        "reserve": parts.reserve,
        **dict(zip(_SPLIT, (guaranteed, discretionary, expenses, 0 - premiums), strict=True)),
        "best_estimate": guaranteed + discretionary + expenses - premiums,
    }
    return {name: column[np.argsort(parts.rows, kind="stable")] for name, column in table.items()}


def products(totals: Totals) -> Table:
    points = model_points(totals)
    keys, group = np.unique(np.stack([points["product"], points["line"]], axis=1), axis=0, return_inverse=True)
    sums = {name: np.bincount(group.ravel(), points[name]) for name in ("reserve", *_SPLIT, "best_estimate")}
    return {"product": keys[:, 0], "line": keys[:, 1], **sums}


def cash_flows(totals: Totals, deflated: bool = False) -> Table:
    """Mean flows by year and line of business, premiums negative, before any surplus funds."""

    def mean(*names: str) -> Any:
        return totals.mean(*names, deflated=deflated)

    guaranteed, years = mean("guaranteed_benefits"), _years(totals)["year"]
    euros = (guaranteed, mean(*EURO_BENEFITS) - guaranteed, mean("expenses", "asset_expenses"), 0 - mean("premiums"))
    units = (mean("unit_benefits"), np.zeros(len(years)), mean("unit_expenses"), 0 - mean("unit_premiums"))
    return {
        "year": np.tile(years, 2),
        "line": np.repeat(["with_profit", "unit_linked"], len(years)),
        **dict(zip(_SPLIT, np.hstack([euros, units]), strict=True)),
    }


def best_estimate_split(totals: Totals) -> dict[str, float]:
    flows = cash_flows(totals, deflated=True)
    split = {name: float(flows[name].sum()) for name in _SPLIT}
    return split | {"discretionary": split["discretionary"] - totals.surplus_funds()}


TABLES: dict[str, Callable[[Totals], Table]] = {
    table.__name__: table
    for table in (
        yearly,
        deflated,
        fans,
        balance_sheet,
        income_statement,
        opening_assets,
        opening_liabilities,
        bonds,
        model_points,
        products,
    )
} | {"cash_flows": cash_flows, "deflated_cash_flows": lambda totals: cash_flows(totals, deflated=True)}
