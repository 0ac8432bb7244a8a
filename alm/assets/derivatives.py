"""Derivatives held to their maturity: their terms, what they pay on a path, and the formulas that value them there.

A line is a strip of legs, each fixed at one year-end. A cap, a floor or a swap has a leg a year, paid a year after it
is fixed. Any other option is settled in cash when it expires.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from esg.options import bachelier_time_value, black_time_value
from esg.sampling import Floats, Integers
from esg.table import ScenarioTable
from liabilities.columns import Column, Columns

SIDES = {
    **dict.fromkeys(("cap", "payer_swaption", "equity_call"), 1.0),
    **dict.fromkeys(("floor", "swap", "receiver_swaption", "equity_put"), -1.0),
}
"""Each kind, and whether it gains from a rise of its underlying."""
YEARLY = ("cap", "floor", "swap")
ON_EQUITY = ("equity_put", "equity_call")
_SMALLEST_PRICE = 1e-280


@dataclass(frozen=True, eq=False)
class Derivatives(Columns):
    """The general fund's derivatives. NaN means not given."""

    notional: Column
    """Negative for an option that was sold, or a swap that pays its strike."""
    strike: Column
    """A rate, or for an equity option a share of the price index before any shock."""
    maturity: Column
    """The years left: to the last payment, or to the expiry of a swaption or an equity option."""
    book_value: Column
    """The premium that is still to be amortised."""
    kind: Column = "cap"
    """Or "floor", "swap", "payer_swaption", "receiver_swaption", "equity_put", "equity_call"."""
    tenor: Column = 1.0
    """In years, of the par rate that a cap, a floor or a swap reads, or of a swaption's swap."""
    market_value: Column = np.nan
    """The inventory's value, which is only compared with that on the scenarios."""
    id: Column = ""
    """The line's name in the results."""
    counterparty: Column = ""
    """Lines with the same counterparty are netted for its default risk."""
    rating: Column = ""
    """The counterparty's."""
    collateral: Column = 0.0
    """The risk-adjusted value of the collateral received."""
    index_level: Column = 1.0
    """The equity price index at the opening, which a shock moves."""
    adjustment: Column = 0.0
    """A certain amount added to each year's pay-off, which keeps the line's price when the curve's rules change."""

    def __post_init__(self) -> None:
        super().__post_init__()
        if unknown := sorted(set(self.kind.tolist()) - set(SIDES)):
            raise ValueError(f"a derivative is of the kind {unknown[0]!r}, which is not one of {', '.join(SIDES)}.")
        if not ((self.maturity > 0) & (self.tenor >= 1) & (self.tenor % 1 == 0)).all():
            raise ValueError("a derivative needs a maturity above zero, and a tenor of a whole number of years.")

    def last_years(self) -> Integers:
        return np.ceil(self.maturity).astype(int)

    def on_equity(self) -> Any:
        return np.isin(self.kind, ON_EQUITY)

    def are_plain_swaps(self) -> Any:
        """Those that a curve prices without any volatility."""
        return (self.kind == "swap") & (self.tenor == 1)

    def maturities_needed(self) -> int:
        """The fewest zero-coupon prices that give the pay-offs and the plain swaps' values."""
        needed = np.where(self.are_plain_swaps(), self.last_years(), np.where(self.on_equity(), 1, self.tenor))
        return int(needed.max(initial=1))

    def reach(self) -> int:
        """The longest maturity that the formulas read. A shorter curve is extended at its last forward rate."""
        beyond = np.where(self.on_equity(), 0, self.tenor - np.isin(self.kind, YEARLY))
        return int((self.last_years() + beyond).max(initial=1))

    def amortised_costs(self, horizon: int) -> Floats:
        """By year from 0, the book value of all lines, each falling in a straight line to its maturity."""
        return (self.book_value * np.maximum(1 - np.arange(horizon + 1)[:, None] / self.maturity, 0.0)).sum(axis=1)

    def after_equity_move(self, change: float) -> "Derivatives":
        return replace(self, index_level=self.index_level * (1 + change))

    def strips(self) -> list["Strip"]:
        columns = (self.kind, self.notional, self.strike, self.maturity, self.tenor.astype(int), self.index_level)
        return [Strip(*terms) for terms in zip(*(column.tolist() for column in columns), strict=True)]


NO_DERIVATIVES = Derivatives([], [], [], [])


@dataclass(frozen=True, eq=False)
class Underlyings:
    """What these derivatives read in a block of paths, by (path, year)."""

    block: ScenarioTable
    lines: Derivatives

    @cached_property
    def prices(self) -> Floats:
        """Zero-coupon prices, by maturity from 0."""
        reach = self.lines.reach()
        given = self.block.zc[:, : self.lines.last_years().max() + 1, :reach]
        prices = np.concatenate([np.ones((*given.shape[:2], 1)), given], axis=2)
        if (missing := reach - given.shape[2]) > 0:
            steps = (prices[..., -1:] / prices[..., -2:-1]) ** np.arange(1, missing + 1)
            prices = np.concatenate([prices, prices[..., -1:] * steps], axis=2)
        return np.maximum(prices, _SMALLEST_PRICE)

    @cached_property
    def _later_prices(self) -> Floats:
        """The sum of the prices beyond each maturity. Adding from the far end keeps them exact at very high rates."""
        sums = np.zeros_like(self.prices)
        sums[..., :-1] = np.cumsum(self.prices[..., :0:-1], axis=2)[..., ::-1]
        return sums

    def annuity(self, years: Any, start: Any, length: Any) -> Floats:
        """The price in each of these years of 1 a year for `length` years, the first `start` + 1 years ahead."""
        return self._later_prices[:, years, start] - self._later_prices[:, years, start + length]

    @cached_property
    def price_index(self) -> Floats:
        """Equity without its dividends, from 1."""
        kept = 1 - self.block.dividend_yield
        kept[:, 0] = 1.0
        return self.block.equity / self.block.equity[:, :1] * np.cumprod(kept, axis=1)


class Strip(NamedTuple):
    """One line."""

    kind: str
    notional: float
    strike: float
    maturity: float
    tenor: int
    index_level: float

    @property
    def lag(self) -> int:
        """The years from a leg's fixing to its payment."""
        return int(self.kind in YEARLY)

    def legs(self) -> tuple[Integers, Floats]:
        """Each leg's year of fixing, and its notional.

        A last broken year pays pro rata. An expiry between two year-ends is shared between them, and one within the
        first year waits for its end.
        """
        last = int(np.ceil(self.maturity))
        if self.lag:
            return np.arange(last), self.notional * np.minimum(self.maturity - np.arange(last), 1.0)
        if last == 1 or last == self.maturity:
            return np.array([last]), np.array([self.notional])
        return np.array([last - 1, last]), self.notional * np.array([last - self.maturity, self.maturity - last + 1])

    def forward(self, market: Underlyings, years: Any, fixings: Any, payout: float = 0.0) -> tuple[Floats, Floats]:
        """In each of these years, the underlying's forward for that fixing, and the price of a pay-off of 1."""
        ahead = fixings - years
        to_fixing = market.prices[:, years, ahead]
        if self.kind in ON_EQUITY:
            return self.index_level * market.price_index[:, years] * (1 - payout) ** ahead / to_fixing, to_fixing
        annuity = np.maximum(market.annuity(years, ahead, self.tenor), _SMALLEST_PRICE)
        rate = (to_fixing - market.prices[:, years, ahead + self.tenor]) / annuity
        return rate, market.prices[:, years, ahead + 1] if self.lag else annuity

    def _exercised(self, underlying: Floats) -> Floats:
        gain = SIDES[self.kind] * (underlying - self.strike)
        return gain if self.kind == "swap" else np.maximum(gain, 0.0)

    def payoffs(self, market: Underlyings) -> Floats:
        """(path, year from 0)"""
        fixings, notionals = self.legs()
        due = fixings + self.lag <= market.block.horizon()
        underlying, unit = self.forward(market, fixings[due], fixings[due])
        paid = np.zeros(market.block.equity.shape)
        paid[:, fixings[due] + self.lag] = notionals[due] * self._exercised(underlying) * (1.0 if self.lag else unit)
        return paid

    def formula(self, market: Underlyings, volatilities: Floats, payout: float) -> Floats:
        """(path, year from 0): the value of the later legs by Bachelier's formula, or by Black's for equity.

        `volatilities` are by the years left to a fixing, from 0, and the last one stands for all later fixings.
        """
        fixings, notionals = self.legs()
        years, leg = np.nonzero(np.arange(market.block.horizon() + 1)[:, None] < fixings + self.lag)
        forward, unit = self.forward(market, years, fixings[leg], payout)
        worth, ahead = self._exercised(forward), fixings[leg] - years
        deviation = volatilities[np.minimum(ahead, len(volatilities) - 1)] * np.sqrt(ahead)
        if volatilities.any() and self.kind in ON_EQUITY:
            worth += forward * black_time_value(self.strike / np.maximum(forward, _SMALLEST_PRICE), deviation)
        elif volatilities.any() and self.kind != "swap":
            worth += bachelier_time_value(self.strike - forward, deviation)
        values, starts = np.zeros(market.block.equity.shape), np.unique(years, return_index=True)[1]
        values[:, : len(starts)] = np.add.reduceat(notionals[leg] * unit * worth, starts, axis=1)
        return values
