"""Long-term care (dépendance). Active lives pay premiums, and dependent lives receive an annuity."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from liabilities.protection.assumptions import LAST_AGE, Floats, Integers, Lives, RateTable, Stress, growth, remaining
from liabilities.protection.product import UNSTRESSED, Flows, Product


@dataclass(frozen=True, eq=False, kw_only=True)
class LongTermCare(Product):
    """Each year an active life is exposed to death, then to dependence, then to lapse with no surrender value.

    A newly dependent life gets the lump sum and a first annuity at that year's end, then the annuity at each
    year's end for life.
    """

    lives: Lives
    dependent: NDArray[np.bool_]
    seniorities: Integers
    """The number of years already spent in dependence."""
    premiums: Floats
    annuities: Floats
    lump_sums: Floats
    lapse_rates: Floats
    incidence: RateTable
    dependent_mortality: RateTable
    indexation: float = 0.0
    premium_indexation: float = 0.0
    revisable: bool = True

    def project(self, prices: Floats, stress: Stress = UNSTRESSED) -> Flows:
        lives, years = self.lives, self.lives.years
        surviving = 1 - lives.death_rates(stress)
        inception = stress.inception_rates(self.incidence.ahead(lives.ages, years))
        staying = surviving * (1 - inception) * (1 - stress.lapse_rates(self.lapse_rates)[:, None])
        active = remaining(staying)[0] * ~self.dependent[:, None] * (1 - stress.mass_lapse)
        entrants = active * surviving * inception

        since_entry = self._dependent_survival(np.arange(LAST_AGE + 1), 0, Stress(mortality=stress.mortality))[0]
        claimants = np.zeros_like(entrants)
        for year in range(years):
            entry_ages = np.minimum(lives.ages + year + 1, LAST_AGE)
            claimants[:, year:] += entrants[:, year, None] * since_entry[entry_ages, : years - year]
        opening, closing = self._dependent_survival(lives.ages, self.seniorities, stress) * self.dependent[:, None]

        index = growth(self.indexation, years, first=1)
        paid = claimants + closing * (stress.revision if self.revisable else 1.0)
        benefits = (self.annuities[:, None] * paid + self.lump_sums[:, None] * entrants) * index
        premiums = self.premiums[:, None] * active * growth(self.premium_indexation, years, first=0)
        policies = lives.counts[:, None] * (active + opening + np.pad(claimants[:, :-1], ((0, 0), (1, 0))))
        annuity_values = since_entry[lives.ages] @ (growth(self.indexation, years, first=0) * prices[:years])
        return Flows(
            premiums,
            benefits,
            self.expenses.paid(benefits, premiums, policies, stress),
            policies,
            sums_insured=(self.lump_sums + self.annuities * annuity_values) * ~self.dependent,
        )

    def _dependent_survival(self, ages: Integers, seniorities: Integers | int, stress: Stress) -> Floats:
        """Return the share of dependent lives that are alive at the start, and at the end, of each coming year."""
        years = self.lives.years
        deaths = stress.death_rates(self.dependent_mortality.ahead(ages, years, seniorities))
        return np.array(remaining((1 - deaths) * (ages[:, None] + np.arange(years) < LAST_AGE)))
