"""The general fund's assets, and its investment rules."""

from dataclasses import astuple, dataclass, replace
from typing import Literal, get_args

import numpy as np

from alm.assets.bonds import Bonds
from alm.assets.derivatives import NO_DERIVATIVES, Derivatives
from alm.assets.funds import Funds
from alm.assets.holdings import Holdings
from esg.sampling import Floats

SaleOrder = Literal["fifo", "pro_rata", "losses_first", "gains_first"]
SALE_ORDERS = get_args(SaleOrder)


@dataclass(frozen=True)
class Weights:
    """An asset allocation, as shares of market value."""

    cash: float = 0.0
    equity: float = 0.0
    bonds: float = 0.0
    property: float = 0.0


@dataclass(frozen=True)
class Rung:
    """One bond of the reinvestment ladder, which is bought at par.

    If it has a rating, it earns that rating's spread and bears its defaults in the scenario table.
    """

    maturity: int
    weight: float = 1.0
    rating: str = ""


@dataclass(frozen=True, eq=False)
class Assets:
    cash: float
    bonds: Bonds
    equity: Holdings
    property: Holdings
    allocation: Weights
    reinvestment: tuple[Rung, ...] = (Rung(10),)
    allocation_path: tuple[tuple[int, Weights], ...] = ()
    """Pairs of a year and its target weights. The target is linear between them, from `allocation` in year 0."""
    corridor: Weights = Weights()
    """How far the weights of cash, equity and property may differ from their targets. Bonds take the rest."""
    expense_rate: float = 0.0
    """The yearly investment expenses, as a share of the opening market value."""
    unit_linked: Weights = Weights(equity=1.0)
    """The allocation of the unit-linked fund, which is held apart from the general fund."""
    derivatives: Derivatives = NO_DERIVATIVES
    """They are held to maturity, outside the allocation."""
    sale_order: SaleOrder = "fifo"
    """Which lines of bonds, equity and property are sold first."""
    target_duration: float | None = None
    """In years. New money then buys the maturities that bring the bonds nearest to it, and not the ladder's."""
    longest_maturity: int = 30
    """Of the bonds that a target duration may buy."""
    funds: Funds = Funds()  # noqa: RUF009 (frozen)
    """Units of investment funds, each one line of the accounts."""

    def book_value(self) -> float:
        lines = (
            self.bonds.book_values(),
            self.equity.book_value,
            self.property.book_value,
            self.funds.lines.book_value,
        )
        return self.cash + float(sum(values.sum() for values in lines) + self.derivatives.book_value.sum())

    def longest_purchase(self) -> int:
        return self.longest_maturity if self.target_duration else max(rung.maturity for rung in self.reinvestment)

    def with_derivatives_sold(self, proceeds: float) -> "Assets":
        """The derivatives turned into that much cash. The gain on the sale is the first year's income.

        It waits as the book value of a line with no notional, so that the opening own funds do not move.
        """
        waiting = Derivatives([0.0], 0.0, 1.0, self.derivatives.book_value.sum() - proceeds)
        return replace(self, cash=self.cash + proceeds, derivatives=waiting)

    def targets(self, horizon: int) -> Floats:
        """Return the target weights by (year from 0, asset class), with the classes in the order of `Weights`."""
        years, weights = zip((0, self.allocation), *sorted(self.allocation_path, key=lambda at: at[0]), strict=True)
        by_class = np.transpose([astuple(step) for step in weights])
        targets = np.stack([np.interp(np.arange(horizon + 1), years, path) for path in by_class], axis=1)
        return targets / targets.sum(axis=1, keepdims=True)

    def unit_bond_maturity(self) -> int:
        """Return the maturity of the unit-linked fund's zero-coupon bonds, which is the ladder's mean maturity."""
        return max(round(sum(rung.weight * rung.maturity for rung in self.reinvestment)), 1)

    def ratings(self) -> tuple[str, ...]:
        """Return the ratings whose spreads and defaults are read from the scenario table."""
        return tuple(sorted({*self.bonds.credit.tolist(), *(rung.rating for rung in self.reinvestment)} - {""}))
