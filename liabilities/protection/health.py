"""Lifetime cover of medical costs, which is backed by the ageing reserve (provision pour risques croissants, PRC)."""

from dataclasses import dataclass

from liabilities.protection.assumptions import Floats, Lives, RateTable, Stress, growth, remaining
from liabilities.protection.product import UNSTRESSED, Flows, Product


@dataclass(frozen=True, eq=False, kw_only=True)
class LifetimeHealth(Product):
    """A life in force at the start of year t costs `costs(age) × (1 + medical_inflation) ** t` at the end of that year.

    Only those who pay a premium can lapse, since nobody gives up a free cover.
    """

    lives: Lives
    costs: RateTable
    premiums: Floats
    lapse_rates: Floats
    medical_inflation: float = 0.0
    premium_indexation: float = 0.0

    def project(self, prices: Floats, stress: Stress = UNSTRESSED) -> Flows:
        lives, years = self.lives, self.lives.years
        paying = (self.premiums > 0)[:, None]
        lapses = stress.lapse_rates(self.lapse_rates)[:, None] * paying
        opening = remaining((1 - lives.death_rates(stress)) * (1 - lapses))[0] * (1 - stress.mass_lapse * paying)
        policies = lives.counts[:, None] * opening
        drift = growth(self.medical_inflation + stress.medical_inflation, years, first=1)
        benefits = policies * self.costs.ahead(lives.ages, years) * stress.medical_costs * drift
        premiums = self.premiums[:, None] * opening * growth(self.premium_indexation, years, first=0)
        return Flows(premiums, benefits, self.expenses.paid(benefits, premiums, policies, stress), policies)
