"""Lapses (rachats): structural ones by product, age and seniority, and the corridor of dynamic ones."""

from dataclasses import dataclass

import numpy as np

from liabilities.columns import Column, Columns, Floats


@dataclass(frozen=True, eq=False)
class LapseTable(Columns):
    """A row holds from its age until the next age and, within that band, from its seniority until the next.

    Rows with no product serve the products that have none.
    """

    seniority: Column
    lapse_rate: Column
    partial_lapse_rate: Column = 0.0
    product: Column = ""
    age: Column = 0.0

    def lacks(self, products: Column) -> list[str]:
        """The products that no row serves."""
        return [] if "" in self.product else np.setdiff1d(products, self.product).tolist()

    def rates(self, products: Column, seniorities: Floats, years: int, ages: Column = 0.0) -> tuple[Floats, Floats]:
        """(year, policy): total and partial rates, on the age and the seniority at the start of each year."""
        total, partial = np.zeros((2, years, len(products)))
        served_by = np.where(np.isin(products, self.product), products, "")
        ages, elapsed = np.broadcast_to(ages, len(products)), np.arange(years)[:, None]
        for product in np.intersect1d(served_by, self.product):
            rows, policies = self.take(self.product == product), served_by == product
            row = rows._row_of(ages[policies] + elapsed, seniorities[policies] + elapsed)
            total[:, policies], partial[:, policies] = rows.lapse_rate[row], rows.partial_lapse_rate[row]
        return total, partial

    def _row_of(self, ages: Floats, seniorities: Floats) -> Column:
        starts = np.unique(self.age)
        band, found = _band(starts, ages), np.zeros(ages.shape, int)
        for index, start in enumerate(starts):
            rows = np.flatnonzero(self.age == start)
            rows, inside = rows[np.argsort(self.seniority[rows])], band == index
            found[inside] = rows[_band(self.seniority[rows], seniorities[inside])]
        return found


def _band(starts: Floats, values: Floats) -> Column:
    """The last start that each value has reached. The first band also serves the values below it."""
    return np.maximum(np.searchsorted(starts, values, side="right") - 1, 0)


@dataclass(frozen=True)
class LapseCorridor:
    """The extra lapse rate, given the served rate less the expected one (ACPR 2013, orientations nationales, §2.4).

    It is `maximum` below `alpha`, zero from `beta` to `gamma`, `minimum` above `delta`, and linear in between.
    """

    alpha: float
    beta: float
    gamma: float
    delta: float
    minimum: float
    maximum: float

    def __post_init__(self) -> None:
        if not self.alpha < self.beta <= self.gamma < self.delta:
            raise ValueError("the thresholds must be in the order alpha < beta <= gamma < delta.")


ACPR_CORRIDORS = {
    "floor": LapseCorridor(-0.06, -0.02, 0.01, 0.02, -0.06, 0.20),
    "mean": LapseCorridor(-0.05, -0.01, 0.01, 0.03, -0.05, 0.30),
    "ceiling": LapseCorridor(-0.04, 0.0, 0.01, 0.04, -0.04, 0.40),
}
