"""The holdings and lines of a savings book for the standard formula, and the book after each shock."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from alm import statements
from alm.assets.bonds import OpeningPrices
from alm.assets.funds import Funds
from alm.book import Book
from alm.figures import Valuation
from alm.solvency.investments import Holding
from alm.solvency.position import FLOWS, Business, Line, Loss, Sampling
from alm.solvency.regulation.underwriting import GROUP_PENSION_MASS_LAPSE
from alm.totals import Totals
from esg.curves import Curve
from esg.sampling import Floats
from liabilities import Stress, protection

_ROUNDING = 1e-9


@dataclass(frozen=True)
class UnitFund:
    """The look-through description of the unit-linked fund. A label is empty when it was not given."""

    equity_type: str = ""
    bond_sector: str = ""
    bond_rating: str = ""


def holdings_of(book: Book, prices: OpeningPrices, fund: UnitFund) -> tuple[Holding, ...]:
    """List the bonds, equity, property and parts of funds in the book's order, then the parts behind units."""
    assets, bonds = book.assets, book.assets.bonds
    labels = (bonds.lines.sector, bonds.lines.rating, bonds.lines.issuer, bonds.lines.currency, bonds.durations(prices))
    columns: dict[str, tuple[np.ndarray, ...]] = {"bond": (bonds.market_values(prices), bonds.book_values(), *labels)}
    for kind, lines in (("equity", assets.equity), ("property", assets.property)):
        unrated = np.full(len(lines), "")
        columns[kind] = (lines.market_value, lines.book_value, lines.equity_type, unrated, lines.issuer, lines.currency)
    held = [
        Holding(kind, *row)  # type: ignore[arg-type]
        for kind, arrays in columns.items()
        for row in zip(*(array.tolist() for array in arrays), strict=True)
    ]
    units, mix, maturity = _units(book), assets.unit_linked, assets.unit_bond_maturity()
    duration = maturity * prices.nominal[maturity - 1] ** (1 / maturity)
    parts = (
        Holding("equity", units * mix.equity, category=fund.equity_type),
        Holding("property", units * mix.property),
        Holding("bond", units * mix.bonds, category=fund.bond_sector, rating=fund.bond_rating, duration=duration),
        Holding("cash", units * mix.cash),
    )
    return (
        *held,
        *_looked_through(assets.funds),
        *(replace(part, book_value=part.market_value, unit_linked=True) for part in parts if part.market_value),
    )


def _looked_through(funds: Funds) -> list[Holding]:
    """DR 84. What cannot be looked through is equity of type 2 (DR 168(3))."""
    parts, opaque = funds.parts, funds.parts.opaque > 0
    kind, category = np.where(opaque, "equity", parts.kind), np.where(opaque, "type2", parts.category)
    labels = (category, parts.rating, parts.issuer, parts.currency, parts.spread_duration)
    columns = (array.tolist() for array in (kind, parts.market_value, funds.part_book_values(), *labels))
    return [replace(Holding(*row), in_fund=True) for row in zip(*columns, strict=True)]


def after_falls(book: Book, holdings: Sequence[Holding], falls: Floats) -> Book:
    """Return the book after each holding, in the order of `holdings_of`, has lost the given share of its value."""
    assets = book.assets
    sizes = np.cumsum([len(assets.bonds.lines), len(assets.equity), len(assets.property), len(assets.funds.parts)])
    bonds, equity, estate, in_funds, in_units = np.split(falls, sizes)
    book = book.with_fund_parts_scaled(1 - in_funds)
    lost = in_units @ np.array([holding.market_value for holding in holdings[sizes[-1] :]])
    return book.with_asset_losses(bonds=bonds, equity=equity, property=estate, unit_linked=lost / (_units(book) or 1.0))


def after_rate_move(book: Book, before: OpeningPrices, after: OpeningPrices) -> Book:
    """Revalue the bonds within funds and behind units after a move in rates.

    The general fund's direct bonds need no change here, because the projection values their flows on the new curve.
    """
    book = book.with_funds_on_moved_curve(
        lambda years: after.discount(years) / before.discount(years), opaque_too=False
    )
    index = book.assets.unit_bond_maturity() - 1
    fall = 1 - after.nominal[index] / before.nominal[index]
    return book.with_asset_losses(unit_linked=book.assets.unit_linked.bonds * fall)


def at_same_market_values(book: Book, before: OpeningPrices, after: OpeningPrices) -> Book:
    """Rescale the bonds so that they keep their market values on another discount curve.

    A change in the regulatory curve, on the same market, does not change the price of any asset.
    """
    held, repriced = (book.assets.bonds.market_values(prices) for prices in (before, after))
    return book.with_asset_losses(bonds=1 - np.divide(held, repriced, out=np.ones_like(held), where=repriced != 0))


def exposed_points(base: Valuation, risk: str, revisable_annuities: bool) -> np.ndarray:
    """Mark the model points that are exposed to the given life risk."""
    points = base.totals.book.liabilities.points
    annuities, everyone = points.is_annuity(), np.ones(len(points), bool)
    if risk == "life_revision":
        return annuities & (points.deferral == 0) & revisable_annuities
    if risk == "life_expense":
        return everyone & (base.totals.value("expenses", "asset_expenses", "unit_expenses") > 0)
    if risk.startswith("life_lapse"):
        return ~annuities & (points.surrenderable > 0)
    return everyone & (risk != "life_disability")


def made_dearer(book: Book, before: Floats, after: Floats) -> np.ndarray:
    """Mark the model points whose best estimate rises by more than a rounding error."""
    points = book.liabilities.points
    return after - before > _ROUNDING * (points.reserve + points.unit_reserve + np.abs(before))


def stress_on(points: np.ndarray, stress: protection.Stress, group_pensions: np.ndarray | float = 0.0) -> Stress:
    """Return the stress that applies a scenario of the regulation to the marked model points only."""
    mass_lapse = np.where(group_pensions, GROUP_PENSION_MASS_LAPSE, stress.mass_lapse) if stress.mass_lapse else 0.0
    return Stress(
        mortality=np.where(points, stress.mortality, 1.0),
        catastrophe=points * stress.first_year_deaths,
        lapse=np.where(points, stress.lapses, 1.0),
        mass_lapse=points * mass_lapse,
        revision=points * (stress.revision - 1),
        expenses=stress.expenses,
        expense_inflation=stress.expense_inflation,
    )


def best_estimates_by_point(valuation: Valuation) -> np.ndarray:
    totals = valuation.totals
    benefits, _, expenses, premiums = totals.part_values
    return np.bincount(totals.parts.rows, benefits + expenses - premiums, len(totals.book.liabilities.points))


def lines_of(valuation: Valuation, curve: Curve | None = None) -> tuple[Line, ...]:
    """Return the Solvency II lines: the euro fund with its annuities, the unit-linked savings, then any protection.

    Yearly amounts are E[D × x] / P(0, t), so that discounting them on the valuation's curve gives their present
    value.
    """
    totals, book, lines = valuation.totals, valuation.totals.book, []
    points, flows = statements.model_points(totals), statements.cash_flows(totals, deflated=True)
    prices = totals.discounts if curve is None else curve.discount(np.arange(len(totals.discounts), dtype=float))
    funds: tuple[tuple[str, Business, str, float], ...] = (
        ("euro_fund", "with_profit", "pm", sum(book.ppe) + book.pre),
        ("unit_linked", "unit_linked", "unit_reserve", 0.0),
    )
    for name, business, account, other_provisions in funds:
        own = (points["line"] == "unit_linked") == (business == "unit_linked")
        if own.any():
            signs = {kind: -1.0 if kind == "premiums" else 1.0 for kind in FLOWS}
            payable = points["reserve"] * (own & (points["line"] != "annuity"))
            on_death = np.maximum(
                payable, (business == "unit_linked") * own * book.liabilities.points.death_floor[points["row"]]
            )
            lines.append(
                Line(
                    name,
                    business,
                    provision=float(points["reserve"][own].sum() + other_provisions),
                    values={kind: sign * float(points[kind][own].sum()) for kind, sign in signs.items()},
                    flows={
                        kind: sign * (flows[kind][flows["line"] == business] / prices)[1:]
                        for kind, sign in signs.items()
                    },
                    in_force=(totals.mean(account, deflated=True) / prices)[:-1],
                    capital_at_risk=float(np.maximum(on_death - points["best_estimate"], 0.0)[payable > 0].sum()),
                    surrender_value=float(payable @ book.liabilities.points.surrenderable[points["row"]]),
                    margins=(_deflated_margins(totals, business) / prices)[1:],
                )
            )
    return (*lines, *getattr(valuation, "lines", ()))


def _deflated_margins(totals: Totals, business: Business) -> Floats:
    """Return the mean deflated margins by year from 0, before tax and without the income on own funds."""
    deflated = totals.deflated
    on_units = deflated["unit_loadings"] - deflated["unit_expenses"] - deflated["death_floor_cost"]
    return (
        on_units
        if business == "unit_linked"
        else deflated["result_before_tax"] - deflated["own_funds_income"] - on_units
    )


def sampling_of(valuation: Valuation) -> Sampling | None:
    """Return the deviations by path from the means, or None for a book with no savings, which is not simulated."""
    if not len(valuation.totals.book.liabilities.points):
        return None
    by_path = (valuation.present_values[name] for name in ("best_estimate", "discretionary_benefits"))
    best_estimate, discretionary = (paths - paths.mean() for paths in by_path)
    return Sampling(best_estimate, discretionary, valuation.replicate)


def loss_between(before: Valuation, lines_before: Sequence[Line], after: Valuation) -> Loss:
    """Return the loss between two valuations on the same draws.

    Surplus funds keep their amount before the shock: a change in them would only move own funds between items.
    """
    moved = after.surplus_funds - before.surplus_funds
    rise = {
        name: after.present_values[name] - before.present_values[name] + moved
        for name in ("best_estimate", "discretionary_benefits")
    }
    net = before.market_value - after.market_value + rise["best_estimate"]
    pairs = zip(lines_before, lines_of(after), strict=True)
    by_line = {old.name: new.best_estimate - old.best_estimate for old, new in pairs}
    if moved:
        by_line["euro_fund"] += moved
    old, new = before.totals.pricing, after.totals.pricing
    return Loss(net - rise["discretionary_benefits"], net, by_line, new.values - old.values if old and new else 0.0)


def _units(book: Book) -> float:
    return float(book.liabilities.points.unit_reserve.sum())
