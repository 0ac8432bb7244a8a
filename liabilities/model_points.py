"""Model points, and the assumptions on which they run off."""

from dataclasses import dataclass

import numpy as np

from liabilities.columns import Column, Columns
from liabilities.french_tables import TH00_02
from liabilities.lapses import LapseCorridor, LapseTable
from liabilities.mortality import BySex


@dataclass(frozen=True, eq=False)
class ModelPoints(Columns):
    """Groups of like policies. Amounts are the group's total, whatever its `count`; NaN means not given."""

    reserve: Column
    """The reserve in euros (provision mathématique)."""
    age: Column
    guaranteed_rate: Column
    """Taux minimum garanti; for an annuity, its technical rate."""
    loading: Column
    profit_share: Column
    id: Column = ""
    product: Column = ""
    kind: Column = "savings"
    """Or "annuity"."""
    sex: Column = "M"
    count: Column = 1.0
    seniority: Column = 0.0
    term: Column = np.inf
    lapse_rate: Column = np.nan
    """Where it is not given, the lapse table serves, and so for `partial_lapse_rate`."""
    partial_lapse_rate: Column = np.nan
    guarantee: Column = "net"
    """Or "gross", when the loading comes out of the guaranteed rate."""
    guarantee_term: Column = np.inf
    """The years for which the rate is still guaranteed. After them it is zero."""
    served_rate: Column = np.nan
    """The rate served in the year just ended."""
    premium: Column = 0.0
    premium_term: Column = np.inf
    premium_loading: Column = 0.0
    unit_reserve: Column = 0.0
    unit_loading: Column = 0.0
    unit_premium_share: Column = 0.0
    expense_rate: Column = 0.0
    expense_per_policy: Column = 0.0
    claim_expense_rate: Column = 0.0
    annuity: Column = np.nan
    """The yearly amount, paid in arrears. Where it is not given, it is what the reserve buys."""
    deferral: Column = 0.0
    reversion: Column = 0.0
    spouse_age: Column = np.nan
    """The spouse is of the other sex and, unless this says otherwise, of the same age."""

    def is_annuity(self) -> Column:
        return self.kind == "annuity"


@dataclass(frozen=True, eq=False)
class NewBusiness:
    """Policies written on the valuation date. Their reserves are their first premiums, net of the loading."""

    points: ModelPoints
    acquisition_cost: float = 0.0

    def first_premiums(self) -> float:
        return float(((self.points.reserve + self.points.unit_reserve) / (1 - self.points.premium_loading)).sum())

    def first_margin(self) -> float:
        """The loadings on the first premiums, less the cost of writing the policies."""
        reserves = float((self.points.reserve + self.points.unit_reserve).sum())
        return self.first_premiums() - reserves - self.acquisition_cost


@dataclass(frozen=True, eq=False)
class Stress:
    """Departures from the expected experience. The first five may differ by model point."""

    mortality: Column = 1.0
    """A factor on death rates. Annuities stay reserved on the unstressed table."""
    catastrophe: Column = 0.0
    """Added to the first year's death rates."""
    lapse: Column = 1.0
    """A factor on lapse rates, which stay under 100% and fall by 20 points at most (Regulation 2015/35, 142)."""
    mass_lapse: Column = 0.0
    """The share of savings policies that leave at once."""
    revision: Column = 0.0
    """The rise in annuities."""
    expenses: float = 1.0
    expense_inflation: float = 0.0
    """The extra yearly growth of all expenses."""


@dataclass(frozen=True, eq=False)
class Liabilities:
    points: ModelPoints
    mortality: BySex = BySex(TH00_02, TH00_02)  # noqa: RUF009 (frozen)
    annuity_mortality: BySex | None = None
    """By default, the same as for savings."""
    valuation_year: int = 0
    """Places each life in a table by generation."""
    lapses: LapseTable | None = None
    dynamic_lapses: LapseCorridor | None = None
    expense_inflation: float = 0.0
    """The yearly growth of expenses per policy, on top of the price index if they follow it."""
    indexed_expenses: bool = False
    social_levy_rate: float = 0.0
    """Prélèvements sociaux, taken each year from the interest credited to euro savings."""
    stress: Stress = Stress()
    new_business: NewBusiness | None = None
    """Outside the book, until `Book.with_new_business` brings it in."""
