"""Whole life assurance (vie entière), with premiums, surrenders and profit sharing."""

from dataclasses import dataclass

import numpy as np

from liabilities.protection.assumptions import Floats, Lives, Stress, remaining
from liabilities.protection.product import UNSTRESSED, Flows, Product


@dataclass(frozen=True, eq=False, kw_only=True)
class WholeLife(Product):
    """The sum assured is paid at the end of the year of death; survivors may then surrender.

    The surrender value is the policy's reserve, `sum × A − net premium × ä` on the life table and the technical
    rate, less a penalty. Each year that reserve earns a bonus of `profit_share × forward rate − technical rate`,
    if positive, which buys paid-up cover. The bonus follows the forward curve, so it has no time value.
    """

    lives: Lives
    sums_assured: Floats
    premiums: Floats
    premium_terms: Floats
    """The number of yearly premiums still to pay. It is infinite when premiums are due for life."""
    technical_rates: Floats
    lapse_rates: Floats
    premium_loading: float = 0.0
    surrender_penalty: float = 0.0
    profit_share: float = 0.0

    def project(self, prices: Floats, stress: Stress = UNSTRESSED) -> Flows:
        lives, years = self.lives, self.lives.years
        due = self.premiums[:, None] * (np.arange(years) < self.premium_terms[:, None])
        assurance, premium_value = self._contractual_values(due * (1 - self.premium_loading))
        deaths = lives.death_rates(stress)
        lapses = (1 - deaths) * stress.lapse_rates(self.lapse_rates)[:, None]
        opening = remaining(1 - deaths - lapses)[0] * (1 - stress.mass_lapse)

        def surrender_values(sums: Floats) -> Floats:
            return np.maximum(sums * assurance - premium_value, 0.0) * (1 - self.surrender_penalty)

        def paid(sums: Floats) -> Floats:
            return opening * (deaths * sums[:, 1:] + lapses * surrender_values(sums)[:, 1:])

        guaranteed = np.repeat(self.sums_assured[:, None], years + 1, axis=1)
        benefits = paid(self._with_bonuses(prices, assurance, premium_value))
        premiums, policies = opening * due, opening * lives.counts[:, None]
        today = surrender_values(guaranteed)[:, 0]
        return Flows(
            premiums,
            benefits,
            self.expenses.paid(benefits, premiums, policies, stress),
            policies,
            discretionary=benefits - paid(guaranteed) if self.profit_share else None,
            paid_at_once=stress.mass_lapse * today,
            surrender_values=today,
            sums_insured=self.sums_assured,
        )

    def _contractual_values(self, net_premiums: Floats) -> tuple[Floats, Floats]:
        """Return, at each date, the value A of 1 paid at death and the value of the future net premiums.

        Both use the contract's life table and technical rate, so no stress changes them.
        """
        deaths, discount = self.lives.table_rates, 1 / (1 + self.technical_rates)
        assurance = np.ones((len(deaths), self.lives.years + 1))
        premium_value = np.zeros_like(assurance)
        for year in reversed(range(self.lives.years)):
            surviving = 1 - deaths[:, year]
            assurance[:, year] = discount * (deaths[:, year] + surviving * assurance[:, year + 1])
            premium_value[:, year] = net_premiums[:, year] + discount * surviving * premium_value[:, year + 1]
        return assurance, premium_value

    def _with_bonuses(self, prices: Floats, assurance: Floats, premium_value: Floats) -> Floats:
        """Return the sums assured at each date, including the paid-up cover that bonuses have bought."""
        sums = np.repeat(self.sums_assured[:, None], self.lives.years + 1, axis=1)
        for date in range(1, self.lives.years + 1) if self.profit_share else ():
            bonus = np.maximum(self.profit_share * (prices[date - 1] / prices[date] - 1) - self.technical_rates, 0.0)
            reserve = np.maximum(sums[:, date - 1] * assurance[:, date] - premium_value[:, date], 0.0)
            sums[:, date] = sums[:, date - 1] + bonus * reserve / assurance[:, date]
        return sums
