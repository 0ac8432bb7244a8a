"""Instant moves of the market: of the curve, and of the volatility quotes."""

from collections.abc import Mapping
from dataclasses import replace

from esg.curves import Curve
from esg.economy import Market
from esg.sampling import Floats

TWIST_MATURITIES = (1, 20)


def moved_curve(curve: Curve, level: float, twist: float, key_rates: Mapping[int, float]) -> Curve:
    """Annual spot rates gain `level`. A twist takes half its size off at 1 year, and adds half from 20 years."""
    if level:
        curve = curve.shifted(level)
    if twist:
        curve = curve.shifted([-twist / 2, twist / 2], TWIST_MATURITIES)
    if key_rates:
        curve = curve.shifted(list(key_rates.values()), list(key_rates))
    return curve


def with_swaption_volatility(market: Market, rise: float) -> Market:
    """The quotes are first turned into normal volatilities, on the market's own curve."""
    quotes = market.swaptions.as_normal(market.curve)
    return replace(market, swaptions=replace(quotes, volatility=_raised(quotes.volatility, rise)))


def with_equity_volatility(market: Market, rise: float) -> Market:
    quotes = market.equity_options
    return replace(market, equity_options=replace(quotes, volatility=_raised(quotes.volatility, rise)))


def _raised(volatilities: Floats, rise: float) -> Floats:
    if not len(volatilities):
        raise ValueError("the case has no such quotes to move.")
    if volatilities.min() + rise <= 0:
        raise ValueError("it takes the lowest volatility to zero or below. Take a smaller fall.")
    return volatilities + rise
