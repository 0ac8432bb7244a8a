"""The yield curve. Each method of building one supplies its log discount factors, and all rates follow from them."""

from dataclasses import dataclass, field, replace
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from esg.curves.compounding import Compounding, Floats, from_continuous, to_continuous
from esg.curves.quotes import Quotes, as_tuple, sorted_by_maturity
from esg.curves.schedules import regular_schedule

_INSTANT = 1e-5
"""The step, in years, used for instantaneous rates. It is small beside any curvature and large beside rounding."""


class Form(Protocol):
    """The formula of a curve. It is a frozen dataclass of numbers and tuples, so curves compare and hash by content."""

    def log_discount(self, times: Floats) -> Floats:
        """Return ln P(0, t), for a one-dimensional array of times from 0."""


@dataclass(frozen=True)
class Curve:
    """Discount factors and rates at any maturity, in years. Results take the shape of the maturities given."""

    form: Form = field(repr=False)
    method: str
    settings: tuple[tuple[str, Any], ...] = ()
    compounding: Compounding = "annual"
    """The compounding of `spot` and `forward`, unless the call gives another."""
    warnings: tuple[str, ...] = ()

    @classmethod
    def flat(cls, rate: float, compounding: Compounding = "annual") -> "Curve":
        form = cls.from_spot_rates([1.0], [rate], compounding).form
        return cls(form, "flat", (("rate", float(rate)),), compounding)

    @classmethod
    def from_spot_rates(cls, maturities: ArrayLike, rates: ArrayLike, compounding: Compounding = "annual") -> "Curve":
        """Build the curve through the given rates.

        The forward rate is constant between maturities, and the last forward rate is held beyond them.
        """
        quotes = Quotes.zero_rates(maturities, rates, compounding)
        return replace(cls.from_discount_factors(quotes.maturities, quotes.prices), compounding=compounding)

    @classmethod
    def from_discount_factors(cls, maturities: ArrayLike, factors: ArrayLike) -> "Curve":
        """Build the curve through the given discount factors, interpolated as in `from_spot_rates`."""
        times, prices = sorted_by_maturity(maturities, factors)
        form = ConstantForwards(as_tuple(times), as_tuple(log_of_discount(times, prices)))
        return cls(form, "given", (("last_maturity", float(times[-1])),))

    @property
    def parameters(self) -> dict[str, Any]:
        """Return the method that built the curve, with the parameters that it was given or that it fitted."""
        return {"method": self.method, **dict(self.settings)}

    def discount(self, maturities: ArrayLike) -> Floats:
        return np.exp(self._log_discount(maturities))

    def spot(self, maturities: ArrayLike, compounding: Compounding | None = None) -> Floats:
        """Return the zero-coupon rates. At maturity 0, this is the short rate."""
        times = _checked(maturities)
        times = np.where(times > 0, times, _INSTANT)
        return from_continuous(-self._log_discount(times) / times, compounding or self.compounding)

    def forward(
        self, starts: ArrayLike, ends: ArrayLike | None = None, compounding: Compounding | None = None
    ) -> Floats:
        """Return the forward rates from `starts` to `ends`. By default each period lasts one year."""
        first = _checked(starts)
        last = first + 1.0 if ends is None else _checked(ends)
        if np.any(last <= first):
            raise ValueError("a forward period must end after it starts.")
        continuous = (self._log_discount(first) - self._log_discount(last)) / (last - first)
        return from_continuous(continuous, compounding or self.compounding)

    def instantaneous_forward(self, maturities: ArrayLike) -> Floats:
        """Return the instantaneous forward rate −d ln P / dt, continuously compounded.

        Where that rate jumps, the result is the mean of its values on both sides.
        """
        times = _checked(maturities)
        return self.forward(np.maximum(times - _INSTANT, 0.0), times + _INSTANT, "continuous")

    def par(self, maturities: ArrayLike, frequency: int = 1) -> Floats:
        """Return the par rates of swaps that start today and pay `frequency` times a year."""
        times = _checked(maturities)
        if np.any(times == 0):
            raise ValueError("a par rate needs a maturity above 0.")
        schedules = (regular_schedule(time, frequency).starting_today() for time in times.ravel())
        annuities = [self.discount(schedule.times) @ schedule.periods for schedule in schedules]
        return -np.expm1(self._log_discount(times)) / np.reshape(annuities, times.shape)

    def price(self, quotes: Quotes) -> Floats:
        """Return the price of each instrument on this curve, including accrued interest."""
        flows = quotes.cash_flows()
        return flows.amounts @ self.discount(flows.times)

    def shifted(self, changes: ArrayLike, maturities: ArrayLike | None = None) -> "Curve":
        """Add to the annual spot rates: one number everywhere, or `changes` at `maturities`.

        Changes are linear between the maturities and flat outside them, so two points make a twist.
        """
        times, amounts = sorted_by_maturity(1.0 if maturities is None else maturities, changes)
        form = _Shifted(self.form, as_tuple(times), as_tuple(amounts))
        return replace(self, form=form).noting(shifted=True)

    def rolled(self, years: float) -> "Curve":
        """Return the forward curve that today's curve implies `years` from now."""
        return replace(self, form=_Rolled(self.form, float(_checked(years)))).noting(rolled=True)

    def noting(self, *warnings: str, **parameters: Any) -> "Curve":
        """Return the same curve, with more warnings and parameters recorded on how it was built."""
        settings = tuple((dict(self.settings) | parameters).items())
        return replace(self, settings=settings, warnings=self.warnings + warnings)

    def _log_discount(self, maturities: ArrayLike) -> Floats:
        times = _checked(maturities)
        return self.form.log_discount(times.ravel()).reshape(times.shape)


@dataclass(frozen=True)
class ConstantForwards:
    """ln P is linear between maturities, and keeps its last slope beyond them."""

    maturities: tuple[float, ...]
    log_discounts: tuple[float, ...]

    def log_discount(self, times: Floats) -> Floats:
        knots, values = (0.0, *self.maturities), (0.0, *self.log_discounts)
        last_slope = (values[-1] - values[-2]) / (knots[-1] - knots[-2])
        return np.interp(times, knots, values) + last_slope * np.maximum(times - knots[-1], 0.0)


@dataclass(frozen=True)
class _Shifted:
    base: Form
    maturities: tuple[float, ...]
    changes: tuple[float, ...]

    def log_discount(self, times: Floats) -> Floats:
        rates = np.expm1(-self.base.log_discount(times) / np.where(times > 0, times, 1.0))
        return -times * to_continuous(rates + np.interp(times, self.maturities, self.changes), "annual")


@dataclass(frozen=True)
class _Rolled:
    base: Form
    years: float

    def log_discount(self, times: Floats) -> Floats:
        return self.base.log_discount(times + self.years) - self.base.log_discount(np.array([self.years]))


def log_of_discount(times: Floats, factors: Floats, cause: str = "") -> Floats:
    if not np.all(factors > 0):
        first = times[~(factors > 0)].min()
        raise ValueError(f"the discount factor is negative or zero at {first:g} years{cause and ': '}{cause}.")
    return np.log(factors)


def _checked(maturities: ArrayLike) -> Floats:
    times = np.asarray(maturities, dtype=float)
    if not np.all((times >= 0) & (times < np.inf)):
        raise ValueError("maturities must be numbers of years, from 0.")
    return times
