"""Sick leave cover (arrêt de travail): next year's claims, and the invalidity annuities already in payment."""

from dataclasses import dataclass

import numpy as np

from liabilities.protection.assumptions import Floats, Integers, Lives, RateTable, Stress, growth, remaining
from liabilities.protection.product import UNSTRESSED, Flows, Product


@dataclass(frozen=True, eq=False, kw_only=True)
class Incapacity(Product):
    """One year of incapacity cover (incapacité), valued as non-life business.

    Claims = loss ratio × premium, and are paid according to the payment pattern. Claims already incurred are taken
    to be a year old, and follow the pattern from its second year.
    """

    premiums: Floats
    loss_ratios: Floats
    outstanding_claims: Floats
    pattern: Floats
    """The share of a year's claims paid in that year and in each later one."""

    def __post_init__(self) -> None:
        if abs(self.pattern.sum() - 1) > 1e-3:
            raise ValueError(f"The payment pattern adds up to {self.pattern.sum():.2%}. It must add up to 100%.")

    def project(self, prices: Floats, stress: Stress = UNSTRESSED) -> Flows:
        first_year = np.eye(1, len(self.pattern))[0]
        written = self.premiums * (1 - stress.mass_lapse)
        premiums = np.outer(written, first_year)
        claims = np.outer(written * self.loss_ratios, self.pattern / self.pattern.sum()) + self.incurred_claims()
        policies = (premiums > 0).astype(float)
        return Flows(premiums, claims, self.expenses.paid(claims, premiums, policies, stress), policies)

    def incurred_claims(self) -> Floats:
        """Return the payments on claims already incurred, by model point and year."""
        later = np.append(self.pattern[1:], 0.0)
        return np.outer(self.outstanding_claims, later / later.sum() if later.any() else np.eye(1, len(later))[0])


@dataclass(frozen=True, eq=False, kw_only=True)
class Invalidity(Product):
    """Annuities (invalidité) paid at each year's end until death, recovery or retirement.

    `exits` holds all causes, as continuation tables (lois de maintien) do: 1 − exit = (1 − death) × (1 − recovery).
    """

    lives: Lives
    seniorities: Integers
    annuities: Floats
    exits: RateTable
    retirement_age: int = 62
    indexation: float = 0.0
    revisable: bool = True

    def project(self, prices: Floats, stress: Stress = UNSTRESSED) -> Flows:
        lives, years = self.lives, self.lives.years
        exits = self.exits.ahead(lives.ages, years, self.seniorities)
        deaths = np.minimum(lives.death_rates(UNSTRESSED), exits)
        recoveries = np.divide(exits - deaths, 1 - deaths, out=np.zeros_like(exits), where=deaths < 1)
        opening, closing = remaining((1 - stress.death_rates(deaths)) * (1 - stress.recovery_rates(recoveries)))
        before_retirement = lives.ages[:, None] + np.arange(years) < self.retirement_age
        annuities = self.annuities * (stress.revision if self.revisable else 1.0)
        benefits = np.outer(annuities, growth(self.indexation, years, first=1)) * closing * before_retirement
        policies = lives.counts[:, None] * opening * before_retirement
        premiums = np.zeros_like(benefits)
        return Flows(premiums, benefits, self.expenses.paid(benefits, premiums, policies, stress), policies)
