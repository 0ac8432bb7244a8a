"""The scenario table, which the generator produces and the projection reads."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any, Protocol

import numpy as np

from esg.sampling import Floats, Integers

BLOCK_PATHS = 256
"""Paths are generated and projected in blocks of at most this many, whatever the number of threads."""


@dataclass(frozen=True)
class TableNeeds:
    """The maturities and series that a calculation needs from the table. The generator simulates only these."""

    maturities: int
    inflation: bool = False
    real_maturities: int = 0
    ratings: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class CreditPaths:
    """One rating's credit risk. `deflator × retained × zc × discount` is a martingale at a fixed maturity date."""

    retained: Floats
    """The share of a diversified holding that has survived default losses since year 0, by (path, year)."""
    discount: Floats
    """The price of a risky zero-coupon bond divided by the risk-free price, by (path, year, maturity − 1)."""


@dataclass(frozen=True, eq=False)
class ScenarioTable:
    """The economic scenarios, as arrays by path and by year from year 0.

    `equity` and `property` are total-return indices. `zc[p, t, m - 1]` is the price in year t of 1 paid m years
    later. `inflation` is the price index, and `real_zc` is the price of 1 indexed on inflation from year t. A
    real-world table may have no deflator.
    """

    deflator: Floats | None
    equity: Floats
    dividend_yield: Floats
    property: Floats
    rent_yield: Floats
    zc: Floats
    replicate: Integers | None = None
    inflation: Floats | None = None
    real_zc: Floats | None = None
    credit: Mapping[str, CreditPaths] = field(default_factory=dict)
    interpolated: tuple[int, ...] = ()
    """The maturities of `zc` that its file lacks, and that were filled in."""

    # Methods, since the field `property` hides the decorator of that name.
    def path_count(self) -> int:
        return self.zc.shape[0]

    def horizon(self) -> int:
        return self.zc.shape[1] - 1

    def maturities(self) -> int:
        return self.zc.shape[2]

    def take(self, paths: slice | Integers) -> "ScenarioTable":
        """The same table on some of its paths."""
        return _combine([self], lambda arrays: arrays[0][paths])

    def until(self, horizon: int) -> "ScenarioTable":
        """The same table up to an earlier horizon."""
        return _combine([self], lambda arrays: arrays[0][:, : horizon + 1] if arrays[0].ndim > 1 else arrays[0])

    def shortfalls(self, needs: TableNeeds, horizon: int) -> list[str]:
        """List, in words, everything that is needed from this table and that it lacks."""
        real_maturities = 0 if self.real_zc is None else self.real_zc.shape[2]
        lacks = []
        if self.horizon() < horizon:
            lacks.append(f"it stops at year {self.horizon()}, and the horizon is {horizon}")
        if self.maturities() < needs.maturities:
            lacks.append(f"its maturities stop at zc_{self.maturities()}, and zc_{needs.maturities} is needed")
        if needs.inflation and self.inflation is None:
            lacks.append("it has no inflation column, and the price index is needed")
        if real_maturities < needs.real_maturities:
            lacks.append(f"it has {real_maturities} real maturities, and real_zc_{needs.real_maturities} is needed")
        for rating in needs.ratings:
            if rating not in self.credit or self.credit[rating].discount.shape[2] < needs.maturities:
                lacks.append(f"it lacks the credit columns of rating {rating} up to {needs.maturities} years")
        return lacks

    def forward(self, needs: TableNeeds, horizon: int) -> "ScenarioTable | None":
        """Return the single path that follows today's forward rates, with no volatility and the mean yields.

        The result is None when the curves of year 0 are too short to give that path.
        """
        years = np.arange(horizon + 1)

        def roll(prices: Floats, maturities: int) -> tuple[Floats, Floats]:
            curve = np.concatenate([[1.0], prices[0, 0]])
            ahead = years[:, None] + np.arange(1, maturities + 1)
            return curve[None, years], (curve[ahead] / curve[years, None])[None]

        try:
            deflator, zc = roll(self.zc, needs.maturities)
            credit = {name: CreditPaths(*roll(self.credit[name].discount, needs.maturities)) for name in needs.ratings}
            inflation = real_zc = None
            if self.real_zc is not None and (needs.inflation or needs.real_maturities):
                real_deflator, real_zc = roll(self.real_zc, needs.real_maturities)
                inflation = real_deflator / deflator
        except IndexError:
            return None
        if inflation is None and needs.inflation and self.inflation is not None and self.deflator is not None:
            inflation = (self.deflator * self.inflation)[:, years].mean(axis=0) / deflator
        dividends, rents = (part[:, years].mean(axis=0)[None] for part in (self.dividend_yield, self.rent_yield))
        growth = 1 / deflator
        return ScenarioTable(deflator, growth, dividends, growth, rents, zc, None, inflation, real_zc, credit)


def concatenate(tables: Sequence[ScenarioTable]) -> ScenarioTable:
    """The paths of several tables, one after the other."""
    return _combine(tables, np.concatenate)


def _combine(tables: Sequence[ScenarioTable], operation: Callable[[list[Any]], Any]) -> ScenarioTable:
    def merged(parts: Sequence[Any], name: str) -> Any:
        return None if getattr(parts[0], name) is None else operation([getattr(part, name) for part in parts])

    names = [item.name for item in fields(ScenarioTable) if item.name not in ("credit", "interpolated")]
    arrays = {name: merged(tables, name) for name in names}
    credit = {}
    for rating in tables[0].credit:
        parts = [table.credit[rating] for table in tables]
        credit[rating] = CreditPaths(merged(parts, "retained"), merged(parts, "discount"))
    return ScenarioTable(**arrays, credit=credit, interpolated=tables[0].interpolated)


class PathSource(Protocol):
    """A table that is served block by block, so that memory depends on the block size and not on the number of
    paths."""

    def block_sizes(self) -> Sequence[int]: ...

    def block(self, index: int) -> ScenarioTable:
        """Return one block of paths. It is safe to call this from several threads at once."""

    def forward(self) -> ScenarioTable | None:
        """Return the one-path forward scenario, or None if it cannot be built."""


@dataclass(frozen=True, eq=False)
class StoredPaths:
    """A table in memory, as a `PathSource`."""

    table: ScenarioTable
    needs: TableNeeds

    def block_sizes(self) -> list[int]:
        paths = self.table.path_count()
        return [min(BLOCK_PATHS, paths - start) for start in range(0, paths, BLOCK_PATHS)]

    def block(self, index: int) -> ScenarioTable:
        return self.table.take(slice(index * BLOCK_PATHS, (index + 1) * BLOCK_PATHS))

    def forward(self) -> ScenarioTable | None:
        return self.table.forward(self.needs, self.table.horizon())
