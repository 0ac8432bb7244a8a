"""The lives, tables and expenses of protection products, and their stresses. Arrays are by (model point, year)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]

LAST_AGE = 130
"""The highest age of any table."""


@dataclass(frozen=True)
class Stress:
    """A change of assumptions. Each field multiplies its assumption, unless its description says otherwise."""

    mortality: float = 1.0
    first_year_deaths: float = 0.0
    """An amount added to the first year's death rates."""
    first_year_inception: float = 1.0
    inception: float = 1.0
    recovery: float = 1.0
    """The factor on recovery rates that are below 50%."""
    persistence: float = 1.0
    """The factor on the probability of staying disabled, where that probability is 50% or less."""
    medical_costs: float = 1.0
    medical_inflation: float = 0.0
    """An amount added to the yearly inflation of medical costs."""
    expenses: float = 1.0
    expense_inflation: float = 0.0
    """An amount added to the yearly inflation of expenses."""
    revision: float = 1.0
    """The factor on annuities in payment that can be revised."""
    lapses: float = 1.0
    largest_lapse_cut: float = 1.0
    """The largest absolute fall in a lapse rate: 0.2 means 20 percentage points."""
    mass_lapse: float = 0.0
    """The share of the policies that lapse immediately."""
    expected_lapses: float = 1.0
    """The factor on the lapse assumption itself. `lapses` and its limit apply to the rates that it gives."""

    def death_rates(self, rates: Floats) -> Floats:
        """Return the stressed death rates. A rate of 1, at the end of a table, stays 1."""
        stressed = rates * self.mortality
        stressed[:, 0] += self.first_year_deaths
        return np.where(rates >= 1, 1.0, np.minimum(stressed, 1.0))

    def lapse_rates(self, rates: Floats) -> Floats:
        rates = np.minimum(rates * self.expected_lapses, 1.0)
        return np.clip(rates * self.lapses, rates - self.largest_lapse_cut, 1.0)

    def inception_rates(self, rates: Floats) -> Floats:
        factors = np.where(np.arange(rates.shape[1]) == 0, self.first_year_inception, self.inception)
        return np.minimum(rates * factors, 1.0)

    def recovery_rates(self, rates: Floats) -> Floats:
        return np.where(rates < 0.5, rates * self.recovery, 1 - np.minimum((1 - rates) * self.persistence, 1.0))


@dataclass(frozen=True, eq=False)
class RateTable:
    """Yearly rates or costs: `values[age, 0]` by attained age, or `values[age at entry, seniority]`."""

    values: Floats

    @classmethod
    def constant(cls, value: float) -> "RateTable":
        return cls(np.full((LAST_AGE + 1, 1), value))

    @classmethod
    def from_rows(cls, ages: Floats, values: Floats, seniorities: Floats | None = None) -> "RateTable":
        """Build a table that is linear between the listed ages and seniorities, and flat outside them."""
        if seniorities is None:
            return cls(_filled(ages, values, LAST_AGE + 1)[:, None])
        listed = np.unique(ages)
        width = max(int(seniorities.max()) + 1, 2)
        rows = np.array([_filled(seniorities[ages == age], values[ages == age], width) for age in listed])
        return cls(np.stack([_filled(listed, column, LAST_AGE + 1) for column in rows.T], axis=1))

    def ahead(self, ages: Integers, years: int, seniorities: Integers | int = 0) -> Floats:
        """Return the values of each coming year, for lives of these ages that entered the state `seniorities` years
        ago."""
        elapsed = np.arange(years)
        width = self.values.shape[1]
        if width == 1:
            return self.values[np.minimum(ages[:, None] + elapsed, LAST_AGE), 0]
        since = np.broadcast_to(seniorities, ages.shape)[:, None]
        return self.values[np.clip(ages[:, None] - since, 0, LAST_AGE), np.minimum(since + elapsed, width - 1)]


def _filled(positions: Floats, values: Floats, size: int) -> Floats:
    order = np.argsort(positions)
    return np.interp(np.arange(size), positions[order], values[order])


@dataclass(frozen=True, eq=False)
class Lives:
    ages: Integers
    counts: Floats
    table_rates: Floats
    """The life table's death rates by (model point, year). The number of columns sets the projection's length."""
    experience: float = 1.0
    """The ratio of expected deaths to those of the life table."""

    @property
    def years(self) -> int:
        return self.table_rates.shape[1]

    def death_rates(self, stress: Stress) -> Floats:
        return stress.death_rates(Stress(mortality=self.experience).death_rates(self.table_rates))


@dataclass(frozen=True)
class Expenses:
    on_claims: float = 0.0
    on_premiums: float = 0.0
    per_policy: float = 0.0
    inflation: float = 0.0

    def paid(self, claims: Floats, premiums: Floats, policies: Floats, stress: Stress) -> Floats:
        """Return each year's expenses. A stress on inflation raises them all, even those set as a share of a flow."""
        years = claims.shape[1]
        prices = growth(self.inflation, years, first=1)
        amounts = self.on_claims * claims + self.on_premiums * premiums + self.per_policy * prices * policies
        return amounts * stress.expenses * growth(self.inflation + stress.expense_inflation, years, first=1) / prices


def growth(rate: float, years: int, *, first: int) -> Floats:
    """Return the index (1 + rate) ** t at the start (`first=0`) or at the end (`first=1`) of each year."""
    return (1 + rate) ** np.arange(first, first + years, dtype=float)


def remaining(staying: Floats) -> tuple[Floats, Floats]:
    """Return the shares in force at the start and at the end of each year, from the yearly probabilities of staying."""
    closing: Floats = staying.cumprod(axis=1)
    return np.concatenate([np.ones_like(closing[:, :1]), closing[:, :-1]], axis=1), closing
