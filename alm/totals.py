"""Blocks added up in order, so that the result depends on neither threads nor workers."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from alm.assets.bonds import OpeningPrices
from alm.assets.derivative_prices import Pricing
from alm.book import Book
from alm.loop.accounts import ACCOUNTS, EURO_BENEFITS
from alm.loop.batches import Parts
from alm.projection import FAN_ITEMS, Projection
from esg.sampling import Floats, Integers

QUANTILES = (0.05, 0.25, 0.5, 0.75, 0.95)
_ROUNDING = 1e-11


@dataclass(frozen=True, eq=False)
class Totals:
    """Means over all paths."""

    book: Book
    paths: int
    yearly: Mapping[str, Floats]
    deflated: Mapping[str, Floats]
    parts: Parts
    part_values: Floats
    """(benefits | guaranteed benefits | expenses | premiums, part)"""
    prices: OpeningPrices
    fan_paths: Mapping[str, Floats]
    """(path, year) for `FAN_ITEMS`, on the paths that kept them."""
    part_margins: Floats
    """As in `Projection`."""
    discounts: Floats
    """The mean deflator, by year from 0."""
    highest_rates: Floats
    pricing: Pricing | None = None
    """That of the derivatives, if the book has any."""

    def mean(self, *names: str, deflated: bool = False) -> Floats:
        """By year from 0, the sum of those items."""
        return np.sum([(self.deflated if deflated else self.yearly)[name] for name in names], axis=0)

    def value(self, *names: str) -> float:
        """The present value of those flows."""
        return float(self.mean(*names, deflated=True).sum())

    def expected(self, *names: str) -> Floats:
        """By year from 0, E[D × x] / E[D]: the certain amounts that have the same value as those items.

        A plain mean of risk-neutral paths has no such meaning, and paths with very high rates dominate it.
        """
        return self.mean(*names, deflated=True) / self.discounts

    def surplus_funds(self) -> float:
        """The part of the PPE that counts as own funds. It comes out of discretionary benefits, so they bound it."""
        return self._surplus_funds

    def surplus_funds_asked(self) -> float:
        policy = self.book.policy
        return (
            self._value_of_ppe()
            if policy.surplus_funds == "economic"
            else policy.surplus_funds_share * sum(self.book.ppe)
        )

    @cached_property
    def _surplus_funds(self) -> float:
        discretionary = self.value(*EURO_BENEFITS) - self.value("guaranteed_benefits")
        material = discretionary > _ROUNDING * self.book.reserves()
        return float(min(self.surplus_funds_asked(), discretionary)) if material else 0.0

    def _value_of_ppe(self) -> float:
        """Each vintage is credited when it is eight years old, then paid out as the reserves are, and discounted.

        The vintage due next year is left out: it is as good as owed.
        """
        paid, left = self.expected("deaths", "lapses", "annuities"), self.expected("pm")
        leaving = np.divide(paid, paid + left, out=np.ones_like(paid), where=paid + left > 0)
        leaving[-1] = 1.0
        last = int(np.argmax(leaving[1:] >= 1.0)) + 1
        worth = self.discounts.copy()  # of 1 credited in each year
        for year in range(last - 1, 0, -1):
            worth[year] = leaving[year] * self.discounts[year] + (1 - leaving[year]) * worth[year + 1]
        return float(sum(amount * worth[min(year, last)] for year, amount in enumerate(self.book.ppe[1:], start=2)))


def add_up(book: Book, projections: Iterable[Projection]) -> tuple[Totals, dict[str, Floats], Integers | None]:
    """The totals, then each path's present values and replicate."""
    sums = deflated_sums = part_sums = part_margins = deflators = np.zeros(())
    first, by_path, replicates, fans, highest_rates = None, [], [], [], []
    derivative_sums = np.zeros(())
    for projection in projections:
        if projection.deflated_sums is None:
            raise ValueError("the scenario table has no deflators, so it can project a book but not value it.")
        first = first or projection
        sums, deflated_sums = sums + projection.sums, deflated_sums + projection.deflated_sums
        part_sums, part_margins = part_sums + projection.part_sums, part_margins + projection.part_margins
        deflators = deflators + projection.deflator_sums
        if projection.pricing is not None:  # blocks that were priced apart each have their own
            derivative_sums = derivative_sums + projection.pricing.values * len(projection.present_values["pvfp"])
        highest_rates.append(projection.highest_rates)
        by_path.append(projection.present_values)
        if projection.replicate is not None:
            replicates.append(projection.replicate)
        if projection.accounts.keys() >= set(FAN_ITEMS):
            fans.append({name: projection.accounts[name] for name in FAN_ITEMS})
    if first is None:
        raise ValueError("the scenario table has no path.")
    present_values = _joined(by_path)
    paths = len(present_values["pvfp"])
    yearly, deflated = (dict(zip(ACCOUNTS, total.T / paths, strict=True)) for total in (sums, deflated_sums))
    totals = Totals(
        book,
        paths,
        yearly,
        deflated,
        first.parts,
        part_sums / paths,
        first.prices,
        _joined(fans),
        part_margins / paths,
        deflators / paths,
        np.hstack(highest_rates),
        first.pricing and replace(first.pricing, values=derivative_sums / paths),
    )
    return totals, present_values, np.concatenate(replicates) if replicates else None


def _joined(blocks: list) -> dict[str, Floats]:
    return {name: np.concatenate([block[name] for block in blocks]) for name in (blocks[0] if blocks else ())}
