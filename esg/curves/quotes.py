"""The instruments that a curve is fitted to, and their cash flows."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from esg.curves.compounding import Compounding, Floats, from_continuous, to_continuous
from esg.curves.schedules import SAME_DATE, Schedule, dated_schedule, regular_schedule

LONGEST_MATURITY = 200.0
_HIGHEST_RATE = 1.0
_MOST_PAYMENT_DATES = 20_000

ErrorMeasure = Literal["price", "yield"]


class CashFlows(NamedTuple):
    times: Floats
    amounts: Floats
    """The amounts paid, with a row per instrument and a column per time."""
    prices: Floats

    def discounted(self, yields: Floats) -> Floats:
        """Return the amounts, each discounted at its own instrument's continuous yield."""
        return self.amounts * np.exp(-np.outer(yields, self.times) * (self.amounts != 0))

    def weighted(self, errors: ErrorMeasure) -> "CashFlows":
        """Scale each instrument so that the error on its price equals, to first order, the error to be minimised."""
        if errors not in ("price", "yield"):
            raise ValueError(f'a fit minimises errors in "price" or in "yield", not "{errors}".')
        sensitivities = self.discounted(self.yields()) @ self.times
        scales = sensitivities if errors == "yield" else np.full_like(sensitivities, sensitivities.mean())
        return CashFlows(self.times, self.amounts / scales[:, None], self.prices / scales)

    def yields(self) -> Floats:
        """Return the continuous yields to maturity, found by Newton's method on the logarithm of the price."""
        yields = np.zeros_like(self.prices)
        with np.errstate(all="ignore"):
            for _ in range(50):
                values = self.discounted(yields)
                step = np.log(values.sum(axis=1) / self.prices) * values.sum(axis=1) / (values @ self.times)
                yields += step
                if np.abs(step).max() < 1e-12:
                    return yields
        raise ValueError("a quote has no yield to maturity. Check the quotes and their unit.")


@dataclass(frozen=True)
class Quotes:
    """Instruments of one kind, by increasing maturity, for a nominal of 1. Build them with the class methods."""

    kind: Literal["swap", "zero", "bond"]
    rates: tuple[float, ...]
    """Par rates, annually compounded zero rates, or coupons."""
    prices: tuple[float, ...]
    """The prices, including accrued interest."""
    schedules: tuple[Schedule, ...]
    frequency: int = 1

    @classmethod
    def swaps(cls, maturities: ArrayLike, rates: ArrayLike, frequency: int = 1) -> "Quotes":
        """Par swaps that start today. A first period shorter than the others pays in proportion."""
        times, par_rates = sorted_by_maturity(maturities, rates)
        _check_rates(times, par_rates)
        schedules = tuple(regular_schedule(time, frequency).starting_today() for time in times)
        return cls("swap", as_tuple(par_rates), (1.0,) * len(times), schedules, frequency)

    @classmethod
    def zero_rates(cls, maturities: ArrayLike, rates: ArrayLike, compounding: Compounding = "annual") -> "Quotes":
        times, quoted = sorted_by_maturity(maturities, rates)
        _check_rates(times, quoted)
        continuous = to_continuous(quoted, compounding)
        annual = quoted if compounding == "annual" else from_continuous(continuous, "annual")
        schedules = tuple(Schedule((time,), (0.0,)) for time in as_tuple(times))
        return cls("zero", as_tuple(annual), as_tuple(np.exp(-continuous * times)), schedules)

    @classmethod
    def bonds(cls, maturities: ArrayLike, coupons: ArrayLike, clean_prices: ArrayLike, frequency: int = 1) -> "Quotes":
        """Fixed-coupon bonds with maturities in years, priced per 100 of nominal without accrued interest."""
        times, rates, prices = sorted_by_maturity(maturities, coupons, clean_prices, distinct=False)
        return cls._bonds([regular_schedule(time, frequency) for time in times], rates, prices, frequency)

    @classmethod
    def dated_bonds(
        cls,
        date: datetime.date,
        maturity_dates: Sequence[datetime.date],
        coupons: ArrayLike,
        clean_prices: ArrayLike,
        frequency: int = 1,
    ) -> "Quotes":
        """As `bonds`, priced on `date`, with coupons on the anniversaries of each maturity date."""
        schedules = [dated_schedule(date, maturity, frequency) for maturity in maturity_dates]
        times = [schedule.times[-1] for schedule in schedules]
        _, rates, prices = sorted_by_maturity(times, coupons, clean_prices, distinct=False)
        return cls._bonds(sorted(schedules, key=lambda schedule: schedule.times[-1]), rates, prices, frequency)

    @classmethod
    def _bonds(cls, schedules: Sequence[Schedule], coupons: Floats, clean_prices: Floats, frequency: int) -> "Quotes":
        _check_rates(np.array([schedule.times[-1] for schedule in schedules]), coupons)
        if clean_prices.min() <= 0 or not 2 < clean_prices.max() < 1000:
            raise ValueError(
                f"bond prices run from {clean_prices.min():g} to {clean_prices.max():g}. Write them per 100 of nominal."
            )
        prices = clean_prices / 100 + coupons * [schedule.accrued for schedule in schedules]
        return cls("bond", as_tuple(coupons), as_tuple(prices), tuple(schedules), frequency)

    @property
    def maturities(self) -> tuple[float, ...]:
        return tuple(schedule.times[-1] for schedule in self.schedules)

    @property
    def accrued(self) -> Floats:
        """The interest earned since the last coupon, which is part of `prices`."""
        return np.multiply(self.rates, [schedule.accrued for schedule in self.schedules])

    def cash_flows(self, most_dates: int = _MOST_PAYMENT_DATES) -> CashFlows:
        paid_at = np.concatenate([schedule.times for schedule in self.schedules])
        _, first, columns = np.unique(np.round(paid_at / SAME_DATE), return_index=True, return_inverse=True)
        if len(first) > most_dates:
            raise ValueError(f"the quotes pay on {len(first):,} dates, and this method takes at most {most_dates:,}.")
        counts = [len(schedule.times) for schedule in self.schedules]
        instruments = np.arange(len(counts))
        rows = np.repeat(instruments, counts)
        amounts = np.zeros((len(counts), len(first)))
        amounts[rows, columns] = np.take(self.rates, rows) * np.concatenate([each.periods for each in self.schedules])
        amounts[instruments, columns[np.cumsum(counts) - 1]] += 1.0
        return CashFlows(paid_at[first], amounts, np.array(self.prices))

    def up_to(self, last_maturity: float) -> "Quotes":
        count = int(np.searchsorted(self.maturities, last_maturity + SAME_DATE))
        if count == 0:
            raise ValueError(
                f"no quote matures within {last_maturity:g} years; the first is at {self.maturities[0]:g}."
            )
        return replace(self, rates=self.rates[:count], prices=self.prices[:count], schedules=self.schedules[:count])

    def less(self, spreads: ArrayLike) -> "Quotes":
        """Return the same instruments with their par rates, zero rates or yields lowered by `spreads`.

        `spreads` is one number for all instruments, or one number for each.
        """
        if not np.any(spreads):
            return self
        if self.kind == "bond":
            flows = self.cash_flows()
            yields = from_continuous(flows.yields(), "annual") - np.asarray(spreads)
            return replace(self, prices=as_tuple(flows.discounted(to_continuous(yields, "annual")).sum(axis=1)))
        rates = np.subtract(self.rates, spreads)
        return replace(self, rates=as_tuple(rates)) if self.kind == "swap" else self.zero_rates(self.maturities, rates)


def sorted_by_maturity(maturities: ArrayLike, *columns: ArrayLike, distinct: bool = True) -> tuple[Floats, ...]:
    """Check the maturities and their columns, and return them sorted by maturity."""
    times, *values = (np.atleast_1d(np.asarray(column, dtype=float)) for column in (maturities, *columns))
    if times.size == 0:
        raise ValueError("there is no quote to build a curve from.")
    for column in values:
        if column.shape != times.shape or times.ndim != 1:
            raise ValueError(f"there are {times.size} maturities for {column.size} quotes.")
    problems = [f"quote {index + 1} has no maturity." for index in np.flatnonzero(np.isnan(times))]
    problems += [
        f"a maturity of {time:g} is out of range. Write years, above 0 and up to {LONGEST_MATURITY:g}."
        for time in times[(times <= 0) | (times > LONGEST_MATURITY)]
    ]
    problems += [f"the maturity {time:g} has no quote." for time in times[~np.isfinite(values).all(axis=0)]]
    order = np.argsort(times, kind="stable")
    if distinct:
        problems += repeated_maturities(times[order])
    if problems:
        raise ValueError("\n".join(problems))
    return tuple(column[order] for column in (times, *values))


def repeated_maturities(ordered: ArrayLike) -> list[str]:
    times = np.asarray(ordered, dtype=float)
    repeated = np.unique(times[1:][np.diff(times) < SAME_DATE])
    return [f"the maturity {time:g} is quoted more than once. Keep one quote." for time in repeated]


def _check_rates(maturities: Floats, rates: Floats) -> None:
    worst = int(np.argmax(np.abs(rates)))
    if abs(rates[worst]) >= _HIGHEST_RATE:
        raise ValueError(
            f"{rates[worst]:g} at {maturities[worst]:g} years would be a rate of {rates[worst]:.0%}. "
            "Rates are decimals: 0.025 is 2.5%."
        )


def as_tuple(values: ArrayLike) -> tuple[float, ...]:
    return tuple(np.asarray(values, dtype=float).tolist())
