"""Blocks added up in order, so that the result depends on neither threads nor workers."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from alm.assets.bonds import OpeningPrices
from alm.book import Book
from alm.loop.accounts import ACCOUNTS
from alm.loop.layout import Parts
from alm.projection import FAN_ITEMS, Projection
from esg.sampling import Floats, Integers

QUANTILES = (0.05, 0.25, 0.5, 0.75, 0.95)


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

    def mean(self, *names: str, deflated: bool = False) -> Floats:
        """By year from 0, the sum of those items."""
        return np.sum([(self.deflated if deflated else self.yearly)[name] for name in names], axis=0)

    def value(self, *names: str) -> float:
        """The present value of those flows."""
        return float(self.mean(*names, deflated=True).sum())

    def surplus_funds(self) -> float:
        return float(self.book.policy.surplus_funds_share * sum(self.book.ppe))


def add_up(book: Book, projections: Iterable[Projection]) -> tuple[Totals, dict[str, Floats], Integers | None]:
    """The totals, then each path's present values and replicate."""
    sums = deflated_sums = part_sums = np.zeros(())
    first, by_path, replicates, fans = None, [], [], []
    for projection in projections:
        if projection.deflated_sums is None:
            raise ValueError("the scenario table has no deflators, so it can project a book but not value it.")
        first = first or projection
        sums, deflated_sums = sums + projection.sums, deflated_sums + projection.deflated_sums
        part_sums = part_sums + projection.part_sums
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
    totals = Totals(book, paths, yearly, deflated, first.parts, part_sums / paths, first.prices, _joined(fans))
    return totals, present_values, np.concatenate(replicates) if replicates else None


def _joined(blocks: list) -> dict[str, Floats]:
    return {name: np.concatenate([block[name] for block in blocks]) for name in (blocks[0] if blocks else ())}
