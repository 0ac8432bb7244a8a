"""The synthetic book of the `insurer` case: invented, and shaped like a mid-sized French life insurer's, in euros.

`python -m benchmarks.insurer_book` writes the bundled tables again. The benchmarks make larger ones of the same totals.
"""

import datetime
from dataclasses import fields
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from alm import BondLines, Bonds, OpeningPrices
from scenarios.case.documents import BUNDLED_CASES
from scenarios.chain import open_case

DATE = datetime.date(2025, 9, 30)
EURO_RESERVES, UNIT_RESERVES = 10e9, 3e9
BONDS, EQUITY, PROPERTY = 8.85e9, 1.2e9, 0.7e9
"""At book value."""

# Product: share of the model points, seniorities, guaranteed rates, loading, profit share.
_PRODUCTS = {
    "legacy": (0.10, (25, 40), (0.015, 0.025, 0.035), 0.005, 0.95),
    "classic": (0.30, (8, 25), (0.0, 0.0, 0.005, 0.01), 0.006, 0.90),
    "multi-support": (0.35, (0, 15), (0.0,), 0.007, 0.85),
    "retirement plan": (0.10, (0, 15), (0.0,), 0.0075, 0.85),
    "unit-linked": (0.05, (0, 10), (0.0,), 0.0, 0.0),
    "annuity": (0.10, (0, 20), (0.0, 0.005, 0.0125, 0.02), 0.005, 0.90),
}
# Issuer, sector, rating, share of the lines, spread over swaps.
_ISSUERS = (
    ("State A", "government", "AA", 0.24, 0.006),
    ("State B", "government", "AAA", 0.06, -0.001),
    ("State C", "government", "BBB", 0.07, 0.007),
    ("Covered bank", "covered", "AAA", 0.08, None),
    ("Company AA", "corporate", "AA", 0.13, None),
    ("Company A", "corporate", "A", 0.24, None),
    ("Company BBB", "corporate", "BBB", 0.18, None),
)
# Years since purchase, and the level of long rates that this book assumes for then.
_PAST_RATES = ((0, 2, 3, 4, 6, 8, 11, 14, 20), (0.029, 0.030, 0.018, 0.002, 0.004, 0.010, 0.018, 0.032, 0.040))


def write_tables(folder: Path, points: int = 1000, bonds: int = 300, seed: int = 2025) -> None:
    draws = np.random.default_rng(seed).spawn(4)
    tables = {
        "model_points": _model_points(draws[0], points),
        "bonds": _bonds(draws[1], bonds),
        "equity": _holdings(draws[2], "Equity fund", 20, EQUITY, 0.30),
        "property": _holdings(draws[3], "Building", 8, PROPERTY, 0.20),
    }
    tables["equity"]["equity_type"] = np.where(np.arange(20) % 5 == 4, "type2", "type1")
    for name, table in tables.items():
        table.to_csv(folder / f"{name}.csv", index=False, float_format="%.12g", lineterminator="\n")


def _spread_over(weights: Any, total: float) -> Any:
    return np.round(weights / weights.sum() * total)


def _model_points(draw: np.random.Generator, count: int) -> pd.DataFrame:
    shares, seniorities, guarantees, loadings, profit_shares = zip(*_PRODUCTS.values(), strict=True)
    index = np.sort(draw.choice(len(_PRODUCTS), count, p=shares))
    product = np.array(list(_PRODUCTS))[index]
    annuity, plan, units_only = (product == name for name in ("annuity", "retirement plan", "unit-linked"))
    in_units = np.where(plan | (product == "multi-support"), draw.uniform(0.15, 0.6, count), units_only)
    seniority = draw.integers(*np.transpose(seniorities)[:, index])
    age = np.clip(draw.normal(50, 12, count) + 0.7 * seniority, 25 + seniority, 95)
    age = np.select([annuity, plan], [draw.uniform(52, 90, count), draw.uniform(35, 62, count)], age).round()
    size = draw.lognormal(0, 0.7, count) * np.where(annuity, 0.6, 1)
    euros, units = _spread_over(size * (1 - in_units), EURO_RESERVES), _spread_over(size * in_units, UNIT_RESERVES)
    guaranteed = np.array([draw.choice(guarantees[position]) for position in index])
    paying = plan | ((in_units > 0) & (draw.random(count) < 0.3))
    married = annuity & (draw.random(count) < 0.5)

    def only(rows: Any, values: Any) -> Any:
        return np.where(rows, values, np.nan)

    columns = {
        "id": [f"MP{number:05}" for number in range(1, count + 1)],
        "product": product,
        "kind": np.where(annuity, "annuity", "savings"),
        "reserve": euros,
        "unit_reserve": only(in_units > 0, units),
        "count": np.ceil((euros + units) / draw.uniform(25e3, 60e3, count)),
        "age": age,
        "sex": draw.choice(["M", "F"], count),
        "seniority": seniority,
        "term": only(plan, 65 - age),
        "guaranteed_rate": guaranteed,
        "guarantee": np.where((in_units > 0) & (seniority < 8), "gross", "net"),
        "guarantee_term": only((product == "classic") & (guaranteed > 0), draw.integers(1, 9, count)),
        "loading": np.array(loadings)[index],
        "profit_share": np.array(profit_shares)[index],
        "served_rate": np.maximum(guaranteed, 0.025),
        "premium": only(paying, np.round((euros + units) * 0.04)),
        "premium_term": only(paying, np.where(plan, 64 - age, 8)),
        "premium_loading": only(paying, 0.015),
        "unit_loading": only(in_units > 0, 0.008),
        "unit_premium_share": only(paying, in_units.round(2)),
        "deferral": only(annuity & (age < 65), 65 - age),
        "reversion": only(married, 0.6),
        "spouse_age": only(married, age + draw.integers(-4, 5, count)),
    }
    return pd.DataFrame(columns)


def _bonds(draw: np.random.Generator, count: int) -> pd.DataFrame:
    market = open_case("market-2025-09-30")
    years = np.arange(1.0, 32)
    discount = market.curve().discount(years)
    prices = OpeningPrices(discount, discount * market.required_market().inflation_swaps.forward_index(years))
    issuers = pd.DataFrame(_ISSUERS, columns=["issuer", "sector", "rating", "share", "spread"])
    table = issuers.iloc[draw.choice(len(issuers), count, p=issuers["share"])].reset_index(drop=True)
    state = (table["sector"] == "government").to_numpy()
    held = np.sort(np.minimum(draw.exponential(5, count), 20))[::-1]
    days = np.clip(draw.gamma(2, np.where(state, 5.5, 3.2)) * 365, 30, 30 * 365).astype(int)
    odd = draw.random(count)
    kind = np.select(
        [state & (odd < 0.15), ~state & (odd < 0.08), odd > 0.96],
        ["inflation_linked", "floating", "zero_coupon"],
        "fixed",
    )
    spread = table["spread"].fillna(table["rating"].map(market.case.esg.credit.spreads)).to_numpy(float)
    bought_at = np.interp(held, *_PAST_RATES) + spread
    coupon = np.select(
        [kind == "floating", kind == "inflation_linked", kind == "zero_coupon"],
        [spread, np.maximum(bought_at - 0.018, 0.001), 0],
        bought_at,
    )
    coupon = np.round(coupon * 800) / 800
    index_ratio = np.where(kind == "inflation_linked", (1.02**held).round(4), 1)
    cost = np.where(kind == "zero_coupon", (1 + bought_at) ** (-days / 365), draw.normal(1, 0.012, count)) * index_ratio
    size = draw.lognormal(0, 0.5, count) * np.where(state, 1.6, 1)
    nominal = np.round(size * BONDS / (size * cost).sum(), -3)
    table = table.drop(columns=["share", "spread"]).assign(
        issuer=np.where(state, table["issuer"], table["issuer"] + [f" {name}" for name in draw.integers(1, 25, count)]),
        kind=kind,
        nominal=nominal,
        coupon=coupon,
        frequency=np.where(kind == "floating", 4, 1),
        index_ratio=index_ratio,
        book_value=np.round(nominal * cost),
    )
    terms = {column.name: table[column.name] for column in fields(BondLines) if column.name in table}
    priced = Bonds.fit(BondLines(**terms, maturity=days / 365), prices)
    own_spread = spread + draw.normal(0, 0.001, count)
    priced = priced.scaled(np.exp(-own_spread[:, None] * np.arange(priced.flows.shape[1])))
    table.insert(0, "id", [f"B{number:05}" for number in range(1, count + 1)])
    return table.assign(
        market_value=np.round(priced.market_values(prices) - priced.lines.accrued_interest, -2),
        maturity_date=[DATE + datetime.timedelta(int(left)) for left in days],
    )


def _holdings(draw: np.random.Generator, name: str, count: int, book_value: float, volatility: float) -> pd.DataFrame:
    """Older lines have gained more. One that has lost over a fifth is already written down."""
    cost = draw.lognormal(0, 0.4, count)
    growth = draw.lognormal(np.linspace(0.3, 0, count), volatility)
    carried = np.where(growth < 0.8, growth, 1)
    cost *= book_value / (cost * carried).sum()
    names = [f"{name} {number}" for number in range(1, count + 1)]
    values = {"book_value": carried, "impairment": 1 - carried, "market_value": growth}
    return pd.DataFrame({"id": names, "issuer": names, **{key: np.round(cost * part) for key, part in values.items()}})


if __name__ == "__main__":
    write_tables(BUNDLED_CASES / "insurer")
