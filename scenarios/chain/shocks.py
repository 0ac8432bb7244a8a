"""A case's `[shock]`, applied once its book has been set up on the unshocked market."""

from dataclasses import replace

from alm import Book
from esg.economy import Market
from esg.rates.swaptions import BASIS_POINT
from esg.shocks import moved_curve, with_equity_volatility, with_swaption_volatility
from scenarios.case.shock import Shock
from scenarios.common.findings import InputError, blaming

_QUOTE_SHOCKS = ("rates", "twist", "key_rates", "swaption_volatility_bp", "equity_volatility")


def apply_shock(shock: Shock, market: Market | None, book: Book | None) -> tuple[Market | None, Book | None]:
    """The market and the book after the shock. `market` is None when the case has a ready table.

    Bonds keep their coupons and spreads, so the new curve revalues them.
    """
    if shock == Shock():
        return market, book
    if market is None:
        if keys := [key for key in _QUOTE_SHOCKS if getattr(shock, key)]:
            advice = "a ready table cannot be shocked. Give a table of the shocked market in market.scenarios."
            raise InputError(*(f"shock.{key}: {advice}" for key in keys))
        return None, book and _revalued(book, shock, 0.0)
    shocked = _shocked_market(market, shock)
    if book is not None:
        book = book.with_funds_on_moved_curve(
            lambda years: shocked.curve.discount(years) / market.curve.discount(years)
        )
        maturity = book.assets.unit_bond_maturity()
        book = _revalued(book, shock, float(shocked.curve.discount(maturity) / market.curve.discount(maturity)) - 1)
    return shocked, book


def _shocked_market(market: Market, shock: Shock) -> Market:
    market = replace(market, curve=moved_curve(market.curve, shock.rates, shock.twist, shock.key_rates))
    if shock.swaption_volatility_bp:
        with blaming("shock.swaption_volatility_bp"):
            market = with_swaption_volatility(market, shock.swaption_volatility_bp * BASIS_POINT)
    if shock.equity_volatility:
        with blaming("shock.equity_volatility"):
            market = with_equity_volatility(market, shock.equity_volatility)
    return market


def _revalued(book: Book, shock: Shock, unit_bond_return: float) -> Book:
    return book.after_market_move(shock.equity, shock.property, shock.spreads, unit_bond_return)
