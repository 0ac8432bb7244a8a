"""Units of investment funds. Each is one line of the statutory accounts, and its parts give its market risk."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from alm.assets.holdings import Holdings
from esg.sampling import Floats, Integers
from liabilities.columns import Column, Columns

KINDS = ("equity", "property", "bond", "cash")
LONGEST_DURATION = 50


@dataclass(frozen=True, eq=False)
class FundParts(Columns):
    """What funds hold, in the amounts that fall to the insurer. Every fund has at least one part."""

    fund: Column
    """The fund's row among the lines, from 0."""
    market_value: Column
    """Negative for a debt."""
    kind: Column = "equity"
    """Or "property", "bond", "cash"."""
    duration: Column = 0.0
    """A bond part follows the zero-coupon bond of this maturity, in years."""
    spread_duration: Column = 0.0
    """The modified duration on which a bond part bears spread risk."""
    category: Column = ""
    """A bond's sector, an equity's type, or "at_bank" for cash that bears a bank's default risk."""
    rating: Column = ""
    """A bond's rating, or "" if it has none."""
    issuer: Column = ""
    """The single name, for concentration risk."""
    currency: Column = "EUR"
    """The currency whose shock the part bears."""
    opaque: Column = 0.0
    """1 where nothing is looked through, so that the standard formula charges the part as equity of type 2."""


@dataclass(frozen=True, eq=False)
class Funds:
    """The funds held directly by the general fund."""

    lines: Holdings = field(default_factory=lambda: Holdings([], []))
    """One for each fund, oldest first. Its market value is the sum of its parts."""
    parts: FundParts = field(default_factory=lambda: FundParts([], []))
    """What looking through the funds finds."""

    def scaled(self, factors: Any) -> "Funds":
        """Each part's market value times a factor. A fund's debts cannot make it worth less than nothing."""
        if not len(self.lines):
            return self
        parts = replace(self.parts, market_value=self.parts.market_value * factors)
        return Funds(replace(self.lines, market_value=np.maximum(self._by_fund(parts.market_value), 0.0)), parts)

    def on_moved_curve(self, price_ratio: Callable[[Floats], Floats], *, opaque_too: bool = True) -> "Funds":
        """After the zero-coupon price of each maturity has been multiplied by `price_ratio(maturity)`."""
        moves = (self.parts.kind == "bond") & (opaque_too | (self.parts.opaque == 0))
        return self.scaled(np.where(moves, price_ratio(self.parts.duration), 1.0)) if moves.any() else self

    def mixes(self) -> Floats:
        """(fund, kind of `KINDS`): the shares of its value. A fund that is worth nothing counts as cash."""
        values = np.stack([self._by_fund(self.parts.market_value * (self._kinds() == kind)) for kind in KINDS], 1)
        values[values.sum(axis=1) <= 0] = np.equal(KINDS, "cash")
        return values / values.sum(axis=1, keepdims=True)

    def bond_maturities(self) -> Floats:
        """By fund, the mean duration of its bonds, to a quarter of a year. The yearly step sees none under 1."""
        values = self.parts.market_value * (self._kinds() == "bond")
        held, dated = self._by_fund(values), self._by_fund(values * np.maximum(self.parts.duration, 1.0))
        mean = np.divide(dated, held, out=np.ones(len(held)), where=held > 0)
        return np.clip(np.round(4 * mean) / 4, 1.0, LONGEST_DURATION)

    def part_book_values(self) -> Floats:
        """Each fund's book value, shared among its parts as its market value is."""
        whole, counts = self._by_fund(self.parts.market_value)[self._rows()], self._by_fund(None)[self._rows()]
        shares = np.divide(self.parts.market_value, whole, out=1 / counts, where=whole > 0)
        return self.lines.book_value[self._rows()] * shares

    def _kinds(self) -> Column:
        """Money-market paper earns the one-year rate, as cash does."""
        is_short = (self.parts.kind == "bond") & (np.maximum(self.parts.duration, self.parts.spread_duration) < 1)
        return np.where(is_short, "cash", self.parts.kind)

    def _rows(self) -> Integers:
        return self.parts.fund.astype(np.int64)

    def _by_fund(self, values: Any) -> Floats:
        return np.bincount(self._rows(), values, len(self.lines)).astype(float)
