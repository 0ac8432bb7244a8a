"""Model points, and the assumptions on which they run off."""

from collections.abc import Mapping
from dataclasses import dataclass, field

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
    surrenderable: Column = 1.0
    """0 for a contract with no surrender right (Code des assurances L132-23): it has no lapse of any kind."""
    group_pension: Column = 0.0
    """1 for the management of a group pension fund, whose mass lapse is 70% (Regulation 2015/35, 142(6))."""
    commission_rate: Column = 0.0
    """Paid to distributors each year, on the opening reserves in euros and in units."""
    premium_commission_rate: Column = 0.0
    retrocession_rate: Column = 0.0
    """The part of the funds' own yearly charge on units that their managers pay back to the insurer."""
    surrender_penalty: Column = 0.0
    """The share of a surrendered reserve that the insurer keeps."""
    penalty_term: Column = np.nan
    """The years for which the penalty still applies. By default, it ends ten years after the issue (R132-5-3)."""
    death_floor: Column = 0.0
    """The least that the units pay on death (garantie plancher), usually the premiums invested in them."""
    death_floor_age: Column = np.inf
    """The age at which that cover ends."""
    unit_expense_share: Column = np.nan
    """The share of the expenses per policy that the units bear. By default it is their share of the reserves."""
    annuitant_alive: Column = 1.0
    """The share of an annuity's `count` whose annuitant is alive. Spouses outlive the others."""
    spouse_alive: Column = 1.0
    """The share of an annuity's `count` whose spouse is alive."""
    overhead_weight: Column = np.nan
    """The amount in euros whose run-off the overheads follow. By default it is the reserve."""
    unit_overhead_weight: Column = np.nan
    """The same, for the units."""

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
    expected_lapses: float = 1.0
    """A factor on the lapse assumption itself. `lapse` and its limits apply to the rates that it gives."""

    def then(self, other: "Stress") -> "Stress":
        """Both stresses at once."""
        return Stress(
            mortality=self.mortality * other.mortality,
            catastrophe=self.catastrophe + other.catastrophe,
            lapse=self.lapse * other.lapse,
            mass_lapse=self.mass_lapse + other.mass_lapse * (1 - self.mass_lapse),
            revision=self.revision + other.revision * (1 + self.revision),
            expenses=self.expenses * other.expenses,
            expense_inflation=self.expense_inflation + other.expense_inflation * (1 + self.expense_inflation),
            expected_lapses=self.expected_lapses * other.expected_lapses,
        )


@dataclass(frozen=True, eq=False)
class Liabilities:
    points: ModelPoints
    mortality: BySex = BySex(TH00_02, TH00_02)  # noqa: RUF009 (frozen)
    annuity_mortality: BySex | None = None
    """By default, the same as for savings."""
    valuation_year: float = 0
    """Places each life in a table by generation. A whole number stands for the end of that year."""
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
    fixed_expenses: float = 0.0
    """Yearly overheads, in today's money. They grow as expenses per policy do, and are paid while any policy lasts."""
    fixed_expenses_run_off: bool = False
    """Whether overheads fall with the expected run-off of the policies, as when new business takes over its share."""
    dynamic_lapses_by_product: Mapping[str, LapseCorridor | None] = field(default_factory=dict)
    """The products that do not follow `dynamic_lapses`."""
    dynamic_lapses_take_units: bool = False
    """Whether a dynamic lapse takes the whole contract, or only its part in euros."""
    assumed_served_rate: float = np.nan
    """Last year's served rate where a model point gives none. NaN stands for the scenario's opening market rate."""

    def corridor_of(self, product: str) -> LapseCorridor | None:
        return self.dynamic_lapses_by_product.get(product, self.dynamic_lapses)

    def has_dynamic_lapses(self) -> bool:
        return self.dynamic_lapses is not None or any(self.dynamic_lapses_by_product.values())
