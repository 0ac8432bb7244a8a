"""When an instrument pays its coupons."""

import calendar
import datetime
import math
from dataclasses import dataclass

SAME_DATE = 1e-9
"""Two times that differ by less than this many years count as the same date."""
DAYS_A_YEAR = 365.25


@dataclass(frozen=True)
class Schedule:
    times: tuple[float, ...]
    """The payment times, in years from today. The last is the maturity."""
    periods: tuple[float, ...]
    """How many years of interest each payment holds."""
    accrued: float = 0.0
    """How many years of the next payment's interest are already earned."""

    def starting_today(self) -> "Schedule":
        return Schedule(self.times, (self.times[0], *self.periods[1:]))


def regular_schedule(maturity: float, frequency: int) -> Schedule:
    """Equal periods, counted back from the maturity."""
    period = _months_between_coupons(frequency) / 12
    count = max(math.ceil(maturity * frequency - SAME_DATE), 1)
    times = tuple(float(maturity) - earlier / frequency for earlier in reversed(range(count)))
    return Schedule(times, (period,) * count, period - times[0])


def dated_schedule(today: datetime.date, maturity: datetime.date, frequency: int) -> Schedule:
    """Coupon dates counted back from the maturity, with interest accruing on actual days over actual days."""
    months = _months_between_coupons(frequency)
    if maturity <= today:
        raise ValueError(f"the bond maturing on {maturity} is already repaid on {today}. Remove it.")
    dates = [maturity]
    while dates[-1] > today:
        dates.append(_months_before(maturity, months * len(dates)))
    previous, *coming = reversed(dates)
    times = tuple((date - today).days / DAYS_A_YEAR for date in coming)
    return Schedule(times, (1 / frequency,) * len(times), (today - previous) / (coming[0] - previous) / frequency)


def _months_between_coupons(frequency: int) -> int:
    if frequency not in (1, 2, 4, 12):
        raise ValueError(f"{frequency} coupons a year is not supported. Choose 1, 2, 4 or 12.")
    return 12 // frequency


def _months_before(date: datetime.date, months: int) -> datetime.date:
    year, month = divmod(date.year * 12 + date.month - 1 - months, 12)
    return datetime.date(year, month + 1, min(date.day, calendar.monthrange(year, month + 1)[1]))
