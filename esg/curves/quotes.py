"""The instruments that a curve is fitted to, and their cash flows."""

from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from esg.curves.compounding import Compounding, Floats, from_continuous, to_continuous

LONGEST_MATURITY = 200.0
HIGHEST_RATE = 1.0
_SAME_DATE = 1e-9


class CashFlows(NamedTuple):
    times: Floats
    amounts: Floats
    """A row per instrument, a column per time."""
    prices: Floats


@dataclass(frozen=True)
class Quotes:
    """Instruments of one kind, by increasing maturity, for a nominal of 1."""

    kind: Literal["swap", "zero", "bond"]
    maturities: tuple[float, ...]
    rates: tuple[float, ...]
    """Par rates, annually compounded zero rates, or coupons."""
    prices: tuple[float, ...]
    """With accrued interest."""
    schedules: tuple[tuple[float, ...], ...]
    """When each instrument pays a coupon; the last time is its maturity."""
    coupons: tuple[tuple[float, ...], ...]
    frequency: int = 1

    @classmethod
    def swaps(cls, maturities: ArrayLike, rates: ArrayLike, frequency: int = 1) -> "Quotes":
        """Par swaps starting today. A first period shorter than the others pays in proportion."""
        times, par_rates = sorted_by_maturity(maturities, rates)
        check_rates(times, par_rates)
        schedules = tuple(coupon_times(time, frequency) for time in times)
        coupons = tuple(
            (rate * schedule[0], *(rate / frequency,) * (len(schedule) - 1))
            for rate, schedule in zip(as_tuple(par_rates), schedules, strict=True)
        )
        return cls("swap", as_tuple(times), as_tuple(par_rates), (1.0,) * len(times), schedules, coupons, frequency)

    @classmethod
    def zero_rates(cls, maturities: ArrayLike, rates: ArrayLike, compounding: Compounding = "annual") -> "Quotes":
        times, quoted = sorted_by_maturity(maturities, rates)
        check_rates(times, quoted)
        continuous = to_continuous(quoted, compounding)
        annual = quoted if compounding == "annual" else from_continuous(continuous, "annual")
        prices = np.exp(-continuous * times)
        schedules = tuple((time,) for time in as_tuple(times))
        return cls("zero", as_tuple(times), as_tuple(annual), as_tuple(prices), schedules, ((0.0,),) * len(times))

    def cash_flows(self) -> CashFlows:
        paid_at = np.concatenate(self.schedules)
        _, first, columns = np.unique(np.round(paid_at / _SAME_DATE), return_index=True, return_inverse=True)
        counts = [len(schedule) for schedule in self.schedules]
        instruments = np.arange(len(counts))
        amounts = np.zeros((len(counts), len(first)))
        amounts[np.repeat(instruments, counts), columns] = np.concatenate(self.coupons)
        amounts[instruments, columns[np.cumsum(counts) - 1]] += 1.0
        return CashFlows(paid_at[first], amounts, np.array(self.prices))

    def up_to(self, last_maturity: float) -> "Quotes":
        count = int(np.searchsorted(self.maturities, last_maturity + _SAME_DATE))
        if count == 0:
            raise ValueError(
                f"no quote matures within {last_maturity:g} years; the first is at {self.maturities[0]:g}."
            )
        return replace(
            self,
            maturities=self.maturities[:count],
            rates=self.rates[:count],
            prices=self.prices[:count],
            schedules=self.schedules[:count],
            coupons=self.coupons[:count],
        )

    def less(self, spread: float) -> "Quotes":
        """The same instruments with every quoted rate lower by `spread`."""
        if spread == 0.0:
            return self
        if self.kind == "swap":
            return Quotes.swaps(self.maturities, np.array(self.rates) - spread, self.frequency)
        return Quotes.zero_rates(self.maturities, np.array(self.rates) - spread)


def coupon_times(maturity: float, frequency: int) -> tuple[float, ...]:
    """Regular payment times, counted back from the maturity."""
    if frequency not in (1, 2, 4, 12):
        raise ValueError(f"{frequency} coupons a year is not supported. Choose 1, 2, 4 or 12.")
    count = max(int(np.ceil(maturity * frequency - _SAME_DATE)), 1)
    return tuple(float(maturity) - earlier / frequency for earlier in range(count - 1, -1, -1))


def sorted_by_maturity(maturities: ArrayLike, *columns: ArrayLike, distinct: bool = True) -> tuple[Floats, ...]:
    """The maturities and the columns that go with them, checked and put in order."""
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
    repeated = np.unique(times[1:][np.diff(times) < _SAME_DATE])
    return [f"the maturity {time:g} is quoted more than once. Keep one quote." for time in repeated]


def check_rates(maturities: Floats, rates: Floats) -> None:
    worst = int(np.argmax(np.abs(rates)))
    if abs(rates[worst]) >= HIGHEST_RATE:
        raise ValueError(
            f"{rates[worst]:g} at {maturities[worst]:g} years would be a rate of {rates[worst]:.0%}. "
            "Rates are decimals: 0.025 is 2.5%."
        )


def as_tuple(values: ArrayLike) -> tuple[float, ...]:
    return tuple(np.asarray(values, dtype=float).tolist())
