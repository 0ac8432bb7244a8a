"""Mortality tables, by age or by generation and age."""

import datetime
from dataclasses import dataclass
from typing import Any

import numpy as np

from liabilities.columns import Floats

_ROUNDING = 1e-9


def calendar_position(date: datetime.date | None) -> float:
    """The date in years, as `valuation_year` takes it: 2025.0 is 31 December 2025, and 2025.25 is 31 March 2026."""
    return date.year - 1 + ((date.month - 1) * 31 + date.day) / (12 * 31) if date else 0.0


def birth_years(ages: Floats, valuation_year: float) -> Any:
    return np.ceil(valuation_year - ages - _ROUNDING).astype(int)


@dataclass(frozen=True, eq=False)
class MortalityTable:
    """`rates[generation, age]` is the chance of dying within the year, from age 0. Past the table's end, all die.

    A generation is a year of birth, and a period table has one. A life born outside the table's generations takes
    the nearest one.
    """

    name: str
    rates: Floats
    first_generation: int = 0
    age_shifts: tuple[tuple[int, int], ...] = ()
    """(from this age, years to add): the correction that the law sets for cover on survival."""
    youngest_age: int = 0
    """Younger lives take this age's rate."""

    @classmethod
    def from_survivors(cls, name: str, survivors: Floats, **options: Any) -> "MortalityTable":
        """From l(x), by age from 0 on the last axis: q(x) = 1 − l(x+1) / l(x)."""
        alive = np.atleast_2d(np.asarray(survivors, dtype=float))
        if (np.diff(alive) > 0).any():
            raise ValueError("the number of survivors rises with age.")
        staying = np.divide(alive[:, 1:], alive[:, :-1], out=np.zeros_like(alive[:, 1:]), where=alive[:, :-1] > 0)
        return cls(name, 1 - staying, **options)

    def death_rates(self, ages: Floats, years: int, valuation_year: float = 0, *, shifted: bool = False) -> Floats:
        """(year, life): the chance of dying in each coming year. A fractional age lies between its two neighbours."""
        ages = np.asarray(ages, dtype=float)
        generation = np.clip(birth_years(ages, valuation_year) - self.first_generation, 0, len(self.rates) - 1)
        attained = ages + np.arange(years)[:, None]
        if shifted and self.age_shifts:
            starts, shifts = np.transpose(self.age_shifts)
            attained = attained + np.append(0, shifts)[np.searchsorted(starts, attained, side="right")]
        end = self.rates.shape[1]
        rates = np.pad(self.rates, ((0, 0), (0, 2)), constant_values=1.0)
        whole = np.minimum(attained, end).astype(int)
        younger, older = rates[generation, whole], rates[generation, whole + 1]
        return younger + (attained - whole) * (older - younger)


@dataclass(frozen=True, eq=False)
class BySex:
    """A table for each sex."""

    male: MortalityTable
    female: MortalityTable
    shifted: bool = False
    """Whether the tables' age shifts apply."""

    def death_rates(self, ages: Floats, female: Any, years: int, valuation_year: float) -> Floats:
        rates = np.empty((years, len(ages)))
        for table, lives in ((self.male, ~female), (self.female, female)):
            rates[:, lives] = table.death_rates(ages[lives], years, valuation_year, shifted=self.shifted)
        return rates
