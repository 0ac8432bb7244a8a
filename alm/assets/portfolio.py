"""The general fund's assets, and its investment rules."""

from dataclasses import astuple, dataclass

import numpy as np

from alm.assets.bonds import Bonds
from alm.assets.funds import Funds
from alm.assets.holdings import Holdings
from esg.sampling import Floats


@dataclass(frozen=True)
class Weights:
    """Shares of market value."""

    cash: float = 0.0
    equity: float = 0.0
    bonds: float = 0.0
    property: float = 0.0


@dataclass(frozen=True)
class Rung:
    """One of the bonds that new money buys, at par. With a rating, it bears the table's spread and defaults."""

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
    """(year, weights): the target moves in a straight line from `allocation`, at year 0, through each."""
    corridor: Weights = Weights()
    """How far cash, equity and property may stray from their targets. Bonds take the rest."""
    expense_rate: float = 0.0
    """Investment expenses, on the opening market value."""
    unit_linked: Weights = Weights(equity=1.0)
    """The mix of the fund behind unit-linked savings, which is held apart."""
    funds: Funds = Funds()  # noqa: RUF009 (frozen)
    """Units of investment funds, each one line of the accounts."""

    def book_value(self) -> float:
        lines = (
            self.bonds.book_values(),
            self.equity.book_value,
            self.property.book_value,
            self.funds.lines.book_value,
        )
        return self.cash + float(sum(values.sum() for values in lines))

    def targets(self, horizon: int) -> Floats:
        """(year from 0, class): the target weights, in the order of `Weights`."""
        years, weights = zip((0, self.allocation), *sorted(self.allocation_path, key=lambda at: at[0]), strict=True)
        by_class = np.transpose([astuple(step) for step in weights])
        targets = np.stack([np.interp(np.arange(horizon + 1), years, path) for path in by_class], axis=1)
        return targets / targets.sum(axis=1, keepdims=True)

    def unit_bond_maturity(self) -> int:
        """The bonds behind units are zero-coupons of the ladder's mean maturity."""
        return max(round(sum(rung.weight * rung.maturity for rung in self.reinvestment)), 1)

    def ratings(self) -> tuple[str, ...]:
        """The ratings whose credit risk is read in the table."""
        return tuple(sorted({*self.bonds.credit.tolist(), *(rung.rating for rung in self.reinvestment)} - {""}))
