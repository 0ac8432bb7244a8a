"""One fund's statutory balance sheet at the valuation date, with the rules that will move it."""

from collections.abc import Callable
from dataclasses import astuple, dataclass, replace
from typing import Any

import numpy as np

from alm.assets.portfolio import Assets
from alm.formulas.reading import quantities_read
from alm.policy import PPE_VINTAGES, Policy
from esg.sampling import Floats
from esg.table import TableNeeds
from liabilities.model_points import Liabilities, Stress

_ROUNDING = 1e-5


@dataclass(frozen=True, eq=False)
class Book:
    assets: Assets
    liabilities: Liabilities
    policy: Policy = Policy()  # noqa: RUF009 (frozen)
    ppe: tuple[float, ...] = (0.0,) * PPE_VINTAGES
    """The profit-sharing reserve (provision pour participation aux excédents), oldest vintage first."""
    capitalisation_reserve: float = 0.0
    pre: float = 0.0
    """The provision for unrealised losses (provision pour risque d'exigibilité)."""
    gains_carried: float = 0.0
    """The gains of the sales that closed last year. They stand within own funds until they enter this year's income."""
    bond_gains_carried: float = 0.0
    """The same, on the bonds whose gains go to the capitalisation reserve."""

    def __post_init__(self) -> None:
        assets, points = self.assets, self.liabilities.points
        mixes = [assets.allocation, assets.unit_linked, *(weights for _, weights in assets.allocation_path)]
        totals = [*(sum(astuple(mix)) for mix in mixes), sum(rung.weight for rung in assets.reinvestment)]
        problems = [problem for total in totals if (problem := weights_problem(total))]
        if len(self.ppe) != PPE_VINTAGES:
            problems.append(f"the PPE has {len(self.ppe)} vintages, and {PPE_VINTAGES} are needed.")
        if sum(self.ppe) > 0 and not points.reserve.any():
            problems.append("there is a PPE, and no reserve in euros to receive it.")
        if self.liabilities.fixed_expenses and not self.reserves():
            problems.append("fixed_expenses are shared out over the policy reserves, and the book has none.")
        owed = assets.book_value() - self.own_funds() + self.gains_carried + self.bond_gains_carried
        if problem := cover_problem(assets.book_value(), owed):
            problems.append(problem)
        if problems:
            raise ValueError("\n".join(problems))

    def reserves(self) -> float:
        """The policy reserves, in euros and in units."""
        points = self.liabilities.points
        return float(points.reserve.sum() + points.unit_reserve.sum())

    def book_value(self) -> float:
        """Of all assets, those behind units included."""
        return self.assets.book_value() + float(self.liabilities.points.unit_reserve.sum())

    def own_funds(self) -> float:
        """What the statutory balance sheet leaves."""
        return self.book_value() - self.reserves() - sum(self.ppe) - self.capitalisation_reserve - self.pre

    def opening_ppe_ratio(self) -> float:
        """The share of the reserves in euros under which the PPE does not run off."""
        if self.policy.opening_ppe_ratio is not None:
            return self.policy.opening_ppe_ratio
        return float(sum(self.ppe) / (self.liabilities.points.reserve.sum() or 1.0))

    def needs(self) -> TableNeeds:
        """What the projection reads in a scenario table."""
        bonds = self.assets.bonds
        maturities = [int(bonds.last_years().max(initial=1)), *(rung.maturity for rung in self.assets.reinvestment)]
        maturities += [self.assets.longest_purchase(), self.assets.derivatives.maturities_needed()]
        maturities.append(int(np.ceil(self.assets.funds.bond_maturities().max(initial=1))))
        if self.follows_market_rate():
            maturities.append(self.policy.market_rate_maturity)
        real_maturities = int(bonds.last_years()[bonds.lines.kind == "inflation_linked"].max(initial=0))
        inflation = self.liabilities.indexed_expenses or real_maturities > 0
        inflation |= "inflation" in quantities_read(self.policy.formulas)
        return TableNeeds(max(maturities), inflation, real_maturities, self.assets.ratings())

    def follows_market_rate(self) -> bool:
        read = quantities_read(self.policy.formulas) & {"market_rate", "last_market_rate", "last_served_rate", "gap"}
        return self.policy.has_target() or self.liabilities.has_dynamic_lapses() or bool(read)

    def with_asset_losses(
        self, *, equity: Any = 0.0, property: Any = 0.0, bonds: Any = 0.0, unit_linked: float = 0.0
    ) -> "Book":
        """The book after each class, or each line, has lost that share of its market value."""
        assets, points = self.assets, self.liabilities.points
        assets = replace(
            assets,
            equity=replace(assets.equity, market_value=assets.equity.market_value * (1 - np.asarray(equity))),
            property=replace(assets.property, market_value=assets.property.market_value * (1 - np.asarray(property))),
            bonds=assets.bonds.scaled(1 - np.asarray(bonds)),
        )
        points = replace(points, unit_reserve=points.unit_reserve * (1 - unit_linked))
        return replace(self, assets=assets, liabilities=replace(self.liabilities, points=points))

    def with_spread_widening(self, spread: Any) -> "Book":
        """The book after the bonds held have been discounted at that much more, continuously compounded."""
        bonds = self.assets.bonds
        factors = np.exp(-np.reshape(spread, (-1, 1)) * np.arange(bonds.flows.shape[1]))
        return replace(self, assets=replace(self.assets, bonds=bonds.scaled(factors)))

    def with_fund_parts_scaled(self, factors: Any) -> "Book":
        """The book after the market value of each part of its funds has been multiplied by a factor."""
        return replace(self, assets=replace(self.assets, funds=self.assets.funds.scaled(factors)))

    def with_funds_on_moved_curve(self, price_ratio: Callable[[Floats], Floats], *, opaque_too: bool = True) -> "Book":
        """A new curve revalues the direct bonds by itself. Those within funds are moved here."""
        funds = self.assets.funds.on_moved_curve(price_ratio, opaque_too=opaque_too)
        return replace(self, assets=replace(self.assets, funds=funds))

    def after_market_move(self, equity: float, property: float, spreads: float, unit_bonds: float) -> "Book":
        """The book after these returns, and after that widening of spreads. Units move as their mix does."""
        book, mix = self.with_spread_widening(spreads) if spreads else self, self.assets.unit_linked
        units = mix.equity * equity + mix.property * property + mix.bonds * unit_bonds
        parts = self.assets.funds.parts
        moves = {"equity": 1 + equity, "property": 1 + property, "bond": np.exp(-spreads * parts.spread_duration)}
        book = book.with_fund_parts_scaled(np.select([parts.kind == kind for kind in moves], list(moves.values()), 1.0))
        return book.with_asset_losses(equity=-equity, property=-property, unit_linked=-units).with_index_move(equity)

    def with_index_move(self, change: float) -> "Book":
        """The book after the index behind its equity options has moved by that share."""
        if not change or not self.assets.derivatives.on_equity().any():
            return self
        return replace(self, assets=replace(self.assets, derivatives=self.assets.derivatives.after_equity_move(change)))

    def with_stress(self, stress: Stress) -> "Book":
        return replace(self, liabilities=replace(self.liabilities, stress=stress))

    def with_new_business(self) -> "Book":
        """The book after its new business has been written, the euro reserves arriving as cash."""
        if (written := self.liabilities.new_business) is None:
            return self
        assets = replace(self.assets, cash=self.assets.cash + float(written.points.reserve.sum()))
        points = self.liabilities.points.followed_by(written.points)
        return replace(self, assets=assets, liabilities=replace(self.liabilities, points=points, new_business=None))


def weights_problem(total: float) -> str | None:
    return f"the weights sum to {total:.6g}, and must sum to 1." if abs(total - 1) > _ROUNDING else None


def cover_problem(book_value: float, reserves: float) -> str | None:
    if book_value >= reserves * (1 - _ROUNDING):
        return None
    return (
        f"the book value of the assets, {book_value:,.2f}, is {reserves - book_value:,.2f} short of the reserves, "
        f"{reserves:,.2f} (policy reserves, PPE, capitalisation reserve and PRE). Add the missing assets, or check "
        "that all amounts are in the same unit."
    )
