"""Everything that a case names, read and checked."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from alm import Book, OpeningPrices
from esg.credit import SpreadProcess
from esg.curves import Curve
from esg.economy import Market
from esg.settings import MAX_HORIZON
from esg.table import CreditPaths, ScenarioTable, TableNeeds
from liabilities import ModelPoints
from liabilities.protection import Product
from scenarios.book import load_book
from scenarios.book.grouping import grouped_book
from scenarios.book.protection import load_protection
from scenarios.case.case import Case
from scenarios.chain.market import load_market
from scenarios.chain.settings import findings_on_settings
from scenarios.common.findings import Findings, InputError
from scenarios.exchange import load_table


@dataclass(frozen=True, eq=False)
class Inputs:
    """A case with its files read. It has either a `market` for the generator, or a ready `table`."""

    case: Case
    market: Market | None
    table: ScenarioTable | None
    book: Book | None
    warnings: tuple[str, ...] = ()
    protection: Mapping[str, Product] = field(default_factory=dict)
    policies: ModelPoints | None = None
    """The book's rows as they were read, when the case groups them."""
    va_2027: float | None = None
    """The volatility adjustment that `solvency.va_2027` gives."""

    def required_book(self) -> Book:
        if self.book is None:
            raise InputError(f"{self.case.name}: the case has no book. Give it [assets] and [liabilities].")
        return self.book

    def required_market(self) -> Market:
        if self.market is None:
            raise InputError(
                f"{self.case.name}: this needs market quotes to fit the generator to, and the case gives a ready table "
                "in market.scenarios. Remove that key, and give market.curve."
            )
        return self.market

    def curve(self) -> Curve:
        """The curve of the valuation date."""
        if self.table is None:
            return self.required_market().curve
        return Curve.from_discount_factors(np.arange(1, self.table.maturities() + 1), self.table.zc[0, 0])

    def is_certain(self) -> bool:
        """Protection products alone depend on no scenario, so they need neither the generator nor its quotes."""
        return bool(self.protection) and self.case.liabilities is None and self.table is None

    def opening_prices(self) -> OpeningPrices:
        return _opening_prices(self.case, self.market, self.table)

    def today(self) -> ScenarioTable:
        """A table of the opening prices alone, from which `forward` rolls out the one certain path."""
        prices, one = self.opening_prices(), np.ones((1, self.case.simulation.horizon + 1))
        real = None if prices.real is None else prices.real[None, None]
        credit = {rating: CreditPaths(one, discount[None, None]) for rating, discount in prices.credit.items()}
        return ScenarioTable(one, one, 0 * one, one, 0 * one, prices.nominal[None, None], None, None, real, credit)

    def on_curve(self, curve: Curve) -> "Inputs":
        """The same book and volatility quotes on another curve, to which the generator will be refitted."""
        return replace(self, market=replace(self.required_market(), curve=curve))


def read_inputs(case: Case, findings: Findings, **curve_changes: Any) -> Inputs:
    """The case as its files state it, before its own VA and its `[shock]`, which `load_inputs` adds."""
    market = table = book = None
    if case.market.scenarios is not None:
        with findings.collecting("market.scenarios"):
            table = load_table(case.market.scenarios, findings, case.valuation_date)
    elif case.market.curve is not None:
        market = load_market(case, findings, **curve_changes)
    else:
        findings.errors.append(
            f"{case.name}, key market: give market.curve with the volatility quotes, or a ready table in "
            'market.scenarios, or start from a bundled market with extends = "market-2020-12-31".'
        )
    if case.assets is not None or case.liabilities is not None:
        with findings.collecting(case.name):
            book = load_book(case, _opening_prices(case, market, table), findings)
    protection = load_protection(case, book.own_funds() if book else None, findings)
    if table is not None:
        table = _fitted_to_case(table, case, book, findings)
    elif book is not None and market is not None and case.market.inflation_swaps is None:
        needs = book.needs()
        if needs.inflation or needs.real_maturities:
            findings.errors.append(f"{case.name}, key market.inflation_swaps: the book needs inflation. Give quotes.")
    findings.raise_errors()
    findings.warnings += findings_on_settings(case, book)
    policies = None
    if book is not None and case.grouping is not None and len(book.liabilities.points):
        policies, book = book.liabilities.points, grouped_book(book, case.grouping, findings)
    return Inputs(case, market, table, book, tuple(dict.fromkeys(findings.warnings)), protection, policies)


def _opening_prices(case: Case, market: Market | None, table: ScenarioTable | None) -> OpeningPrices:
    """The opening prices. If the market cannot be read, flat prices still let the book's own faults be found."""
    if table is not None:
        return OpeningPrices.of(table)
    market = market or Market(Curve.flat(0.0))
    years = np.arange(1.0, MAX_HORIZON + 1)
    nominal = market.curve.discount(years)
    real = None if market.inflation_swaps is None else nominal * market.inflation_swaps.forward_index(years)
    spreads = {rating: SpreadProcess.of(rating, case.esg.credit) for rating in case.esg.credit.spreads}
    credit = {rating: spread.discounts(np.array(spread.initial), len(years)) for rating, spread in spreads.items()}
    return OpeningPrices(nominal, real, credit)


def _fitted_to_case(table: ScenarioTable, case: Case, book: Book | None, findings: Findings) -> ScenarioTable:
    """The ready table up to the case's horizon. A shorter table is accepted if there is no book to project."""
    horizon = case.simulation.horizon
    if case.assets is not None and case.market.scenarios is not None:
        # A faulty book still needs the bonds that it buys.
        needs = book.needs() if book else TableNeeds(int(np.max(case.assets.reinvestment_maturity)))
        name = case.market.scenarios.file.name
        findings.errors.extend(f"{name}: the table is too short: {lack}." for lack in table.shortfalls(needs, horizon))
    return table.until(horizon)
