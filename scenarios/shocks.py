"""A case's `[shock]`, applied once its book has been set up on the unshocked market."""

from dataclasses import replace

import numpy as np

from alm import Book
from esg.curves import Curve
from esg.economy import Market
from esg.rates.swaptions import BASIS_POINT
from scenarios.case.shock import Shock
from scenarios.findings import InputError

TWIST_MATURITIES = (1, 20)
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
        maturity = book.assets.unit_bond_maturity()
        book = _revalued(book, shock, float(shocked.curve.discount(maturity) / market.curve.discount(maturity)) - 1)
    return shocked, book


def _shocked_market(market: Market, shock: Shock) -> Market:
    market = replace(market, curve=_shocked_curve(market.curve, shock))
    if shock.swaption_volatility_bp:
        quotes = market.swaptions.as_normal(market.curve)
        volatility = _bumped(quotes.volatility, shock.swaption_volatility_bp * BASIS_POINT, "swaption_volatility_bp")
        market = replace(market, swaptions=replace(quotes, volatility=volatility))
    if shock.equity_volatility:
        volatility = _bumped(market.equity_options.volatility, shock.equity_volatility, "equity_volatility")
        market = replace(market, equity_options=replace(market.equity_options, volatility=volatility))
    return market


def _shocked_curve(curve: Curve, shock: Shock) -> Curve:
    if shock.rates:
        curve = curve.shifted(shock.rates)
    if shock.twist:
        curve = curve.shifted([-shock.twist / 2, shock.twist / 2], TWIST_MATURITIES)
    if shock.key_rates:
        curve = curve.shifted(list(shock.key_rates.values()), list(shock.key_rates))
    return curve


def _bumped(volatilities: np.ndarray, bump: float, key: str) -> np.ndarray:
    if not len(volatilities):
        raise InputError(f"shock.{key}: the case has no such quotes to move.")
    if volatilities.min() + bump <= 0:
        raise InputError(f"shock.{key}: it takes the lowest volatility to zero or below. Take a smaller fall.")
    return volatilities + bump


def _revalued(book: Book, shock: Shock, unit_bond_return: float) -> Book:
    book = book.with_spread_widening(shock.spreads) if shock.spreads else book
    mix = book.assets.unit_linked
    unit_return = mix.equity * shock.equity + mix.property * shock.property + mix.bonds * unit_bond_return
    return book.with_asset_losses(equity=-shock.equity, property=-shock.property, unit_linked=-unit_return)
