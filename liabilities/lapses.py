"""Lapses (rachats): structural ones by seniority and product, and the corridor of dynamic ones."""

from dataclasses import dataclass

import numpy as np

from liabilities.columns import Column, Columns, Floats


@dataclass(frozen=True, eq=False)
class LapseTable(Columns):
    """A row holds from its seniority until the next. Rows with no product serve the products that have none."""

    seniority: Column
    lapse_rate: Column
    partial_lapse_rate: Column = 0.0
    product: Column = ""

    def lacks(self, products: Column) -> list[str]:
        """The products that no row serves."""
        return [] if "" in self.product else np.setdiff1d(products, self.product).tolist()

    def rates(self, products: Column, seniorities: Floats, years: int) -> tuple[Floats, Floats]:
        """(year, policy): total and partial rates, on the seniority at the start of each year."""
        total, partial = np.zeros((2, years, len(products)))
        served_by = np.where(np.isin(products, self.product), products, "")
        for product in np.intersect1d(served_by, self.product):
            rows = self.take(self.product == product)
            rows = rows.take(np.argsort(rows.seniority))
            policies = served_by == product
            attained = seniorities[policies] + np.arange(years)[:, None]
            row = np.maximum(np.searchsorted(rows.seniority, attained, side="right") - 1, 0)
            total[:, policies], partial[:, policies] = rows.lapse_rate[row], rows.partial_lapse_rate[row]
        return total, partial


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
