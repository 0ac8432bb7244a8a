"""The bond inventory, converted once into yearly flows that can then be valued on any curve.

A flow between two year-ends is shared between them so as to keep its value and its mean date. A line with both a
coupon and a market value has all its flows scaled by one factor to match that value (risque-neutralisation), which
keeps its deflated price a martingale.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from alm.assets.calls import Calls
from esg.sampling import Floats
from esg.table import ScenarioTable
from liabilities.columns import Column, Columns

_BISECTIONS = 64
_DAY = 1 / 365
_SMALLEST_OFFSET = 1e-13
CALL_VOLATILITY = 0.0075


@dataclass(frozen=True, eq=False)
class OpeningPrices:
    """Today's nominal and real zero-coupon prices, by maturity from 1 year.

    `credit` holds, for each rating, the risky price divided by the risk-free one.
    """

    nominal: Floats
    real: Floats | None = None
    credit: Mapping[str, Floats] = field(default_factory=dict)

    @classmethod
    def of(cls, table: ScenarioTable) -> "OpeningPrices":
        real = None if table.real_zc is None else table.real_zc[0, 0].copy()
        credit = {rating: paths.discount[0, 0].copy() for rating, paths in table.credit.items()}
        return cls(table.zc[0, 0].copy(), real, credit)

    def discount(self, maturities: Floats) -> Floats:
        """Nominal prices at any maturities, with a constant forward rate within each year."""
        return np.exp(np.interp(maturities, np.arange(len(self.nominal) + 1), np.log(np.append(1.0, self.nominal))))

    def par_rate(self, maturity: int) -> float:
        return float((1 - self.nominal[maturity - 1]) / self.nominal[:maturity].sum())


@dataclass(frozen=True, eq=False)
class BondLines(Columns):
    """The bonds as the inventory lists them, oldest first. Values exclude accrued interest, and NaN means not given."""

    nominal: Column
    maturity: Column
    """The number of years to maturity."""
    book_value: Column
    coupon: Column = np.nan
    """The yearly coupon rate. It is the margin for a floating bond, and the real rate for an inflation-linked one."""
    market_value: Column = np.nan
    accrued_interest: Column = np.nan
    kind: Column = "fixed"
    """One of "fixed", "zero_coupon", "floating" and "inflation_linked"."""
    frequency: Column = 1.0
    index_ratio: Column = 1.0
    """The factor by which an inflation-linked bond's nominal has been indexed so far."""
    id: Column = ""
    rating: Column = ""
    issuer: Column = ""
    sector: Column = "corporate"
    """One of "corporate", "government" (an EEA state, in its own currency), "other_government" and "covered"."""
    currency: Column = "EUR"
    first_call: Column = np.nan
    """Years to the next date on which the issuer may redeem the bond."""
    call_price: Column = 1.0
    """What the issuer then pays, as a share of the nominal."""
    flow_offsets: Column = ""
    """Shares of the indexed nominal that are added to the flows of the next year-ends, with a space between them."""

    def indexed_nominals(self) -> Floats:
        return self.nominal * np.where(self.kind == "inflation_linked", self.index_ratio, 1.0)

    def call_years(self) -> Any:
        """The year-end nearest to each call, or 0 if the bond has no fixed flows for a whole year beyond it."""
        years = np.maximum(np.floor(self.first_call + 0.5), 1)
        counts = np.isin(self.kind, ("fixed", "zero_coupon")) & (years + 1 <= self.maturity)
        return np.where(counts, years, 0).astype(int)


@dataclass(frozen=True, eq=False)
class Bonds:
    """The bond lines with their coupons and accrued interest filled in, and their flows by (line, year from 0)."""

    lines: BondLines
    flows: Floats
    """The amounts that are known today. Those of an inflation-linked bond are in today's money."""
    floating: Floats
    """The nominal that earns the one-year rate."""
    credit: Column
    """The rating whose spreads and defaults the line follows in the scenario table, or "" if it follows none."""
    scale: Floats
    """The factor that was applied to the promised flows."""
    calls: Calls | None = None
    """The issuers' rights to redeem early, if any line has one."""

    @classmethod
    def fit(
        cls,
        lines: BondLines,
        prices: OpeningPrices,
        *,
        table_credit: bool = False,
        call_volatility: float = CALL_VOLATILITY,
    ) -> "Bonds":
        """Solve each missing coupon, and scale the other lines to their market values."""
        credit = np.where(table_credit & (lines.sector != "government"), lines.rating, "")
        years = int(np.ceil(lines.maturity.max(initial=1.0)))
        discount = _discount_factors(lines, credit, prices, years)
        per_coupon, principal, floating, accrued_share = _promised_flows(lines, discount)
        on_floating = _floating_prices(discount, prices)
        annuity = (per_coupon * discount).sum(axis=1)
        redemption = (principal * discount + floating * on_floating).sum(axis=1)

        computed = np.isnan(lines.accrued_interest)
        accrued_share, given = accrued_share * computed, np.where(computed, 0.0, lines.accrued_interest)
        coupon = np.where(lines.kind == "zero_coupon", 0.0, lines.coupon)
        with np.errstate(divide="ignore", invalid="ignore"):
            solved = (lines.market_value + given - redemption) / (annuity - accrued_share)
            coupon = np.where(np.isnan(coupon), solved, coupon)
            accrued = given + coupon * accrued_share
            scale = (lines.market_value + accrued) / (coupon * annuity + redemption)
        scale = np.where(np.isnan(lines.market_value), 1.0, scale)
        if len(failed := np.flatnonzero(~np.isfinite(coupon * scale) | (scale < 0))):
            raise ValueError(f"bond {failed[0] + 1} has neither a coupon nor a market value that can price it.")
        filled = replace(lines, coupon=coupon, accrued_interest=accrued)
        promised = cls(filled, coupon[:, None] * per_coupon + principal, floating, credit, np.ones(len(lines)))
        if not lines.call_years().any():
            return promised.scaled(scale)
        return promised._with_calls(prices, call_volatility, scale)

    def _with_calls(self, prices: OpeningPrices, volatility: float, scale: Floats) -> "Bonds":
        """A callable line is matched to its market value by a spread, at which its issuer would refinance."""
        lines, rows = self.lines, np.flatnonzero(self.lines.call_years())
        years, dates = lines.call_years()[rows], np.arange(self.flows.shape[1])
        open_to_call = (dates >= years[:, None]) & (dates <= self.last_years()[rows, None])
        redemptions = (lines.nominal * lines.call_price)[rows, None] * open_to_call
        calls = Calls(rows, years, redemptions, np.full(len(rows), volatility))
        promised, given = replace(self, calls=calls), (lines.market_value + lines.accrued_interest)[rows]
        factors, priced = np.repeat(scale[:, None], len(dates), axis=1), ~np.isnan(given)
        spread = calls.spread_factors(self.flows[rows], self._discounts(prices)[rows], given)
        factors[rows[priced]] = spread[priced]
        fitted, scale = promised.scaled(factors), scale.copy()
        values = fitted.market_values(prices)
        values[rows[priced]] = given[priced]
        scale[rows] = (values / promised.market_values(prices))[rows]
        return replace(fitted.worth(values, prices), scale=scale)

    def worth(self, values: Floats, prices: OpeningPrices) -> "Bonds":
        """Each line scaled to that market value."""
        own = self.market_values(prices)
        return self.scaled(np.divide(values, own, out=np.ones(len(own)), where=own != 0))

    def with_calls_priced_on(self, blocks: Iterable[ScenarioTable], prices: OpeningPrices) -> "Bonds":
        """The same market values, with each call worth what it is on these paths, so that it adds no leakage."""
        if self.calls is None:
            return self
        rows = self.calls.rows
        calls = self.calls.implied_by(blocks, self.flows[rows], self._discounts(prices)[rows], self.credit[rows])
        return replace(self, calls=calls).worth(self.market_values(prices), prices)

    def scaled(self, factors: Any) -> "Bonds":
        """Multiply the flows by factors, given by line or by (line, year).

        Book values do not change, so book yields do.
        """
        factors = np.asarray(factors, dtype=float)
        factors = factors if factors.ndim == 2 else factors.reshape(-1, 1)
        flows, floating = self.flows * factors, self.floating * factors
        calls = self.calls and replace(
            self.calls, redemptions=self.calls.redemptions * np.broadcast_to(factors, flows.shape)[self.calls.rows]
        )
        return replace(self, flows=flows, floating=floating, scale=self.scale * factors[:, 0], calls=calls)

    def last_years(self) -> Any:
        return np.ceil(self.lines.maturity).astype(int)

    def book_values(self) -> Floats:
        """Return each line's book value, including accrued interest."""
        return self.lines.book_value + self.lines.accrued_interest

    def amortised_costs(self) -> Floats:
        """Return the amortised cost by (line, year), which is the value of the remaining flows at the book yield.

        The book yield is the rate that discounts all the line's flows to its opening book value.
        """
        return self._amortised_costs.copy()

    @cached_property
    def _amortised_costs(self) -> Floats:
        opening, flows = self.book_values(), self.flows.T
        low, high = np.zeros(len(opening)), np.full(len(opening), 16.0)
        for _ in range(_BISECTIONS):
            discount = (low + high) / 2
            above = np.polynomial.polynomial.polyval(discount, flows, tensor=False) > opening
            low, high = np.where(above, low, discount), np.where(above, discount, high)
        costs = np.zeros_like(flows)
        for year in range(len(flows) - 1, 1, -1):
            costs[year - 1] = (costs[year] + flows[year]) * low
        costs[0] = opening
        return costs.T

    def market_values(self, prices: OpeningPrices) -> Floats:
        """Return each line's market value, including accrued interest and net of any right to call."""
        values = self._present_values(prices).sum(axis=1)
        if calls := self.calls:
            values[calls.rows] -= calls.values(self.flows[calls.rows], self._discounts(prices)[calls.rows])
        return values

    def durations(self, prices: OpeningPrices) -> Floats:
        """Return the modified durations.

        A floating bond is treated as a fixed-rate bond that pays the forward rates.
        """
        values = self._present_values(prices)
        discount = self._discounts(prices)[:, 1:]
        years = np.arange(1, self.flows.shape[1])
        sensitivity = (values[:, 1:] * years * discount ** (1 / years)).sum(axis=1)
        return np.divide(sensitivity, values.sum(axis=1), out=np.zeros(len(values)), where=values.sum(axis=1) > 0)

    def flow_values(self, prices: OpeningPrices) -> tuple[Floats, Floats]:
        """By year from 0, today's value of the flows of all lines, and of those that do not float."""
        values = self._present_values(prices)
        return values.sum(axis=0), values[self.lines.kind != "floating"].sum(axis=0)

    def _discounts(self, prices: OpeningPrices) -> Floats:
        return _discount_factors(self.lines, self.credit, prices, self.flows.shape[1] - 1)

    def _present_values(self, prices: OpeningPrices) -> Floats:
        discount = self._discounts(prices)
        return self.flows * discount + self.floating * _floating_prices(discount, prices)


def with_flow_offsets(lines: BondLines, flows: Floats, credit: Column, prices: OpeningPrices) -> BondLines:
    """The same lines, with the offsets that make them promise exactly these flows, by (line, year from 0)."""
    bare = replace(lines, flow_offsets="")
    per_coupon, principal, *_ = _promised_flows(bare, _discount_factors(bare, credit, prices, flows.shape[1] - 1))
    offsets = (flows - lines.coupon[:, None] * per_coupon - principal)[:, 1:] / lines.indexed_nominals()[:, None]
    offsets[np.abs(offsets) < _SMALLEST_OFFSET] = 0.0
    texts = [" ".join(f"{offset:.14g}" for offset in np.trim_zeros(row, "b")) for row in offsets]
    return replace(lines, flow_offsets=texts)


def _discount_factors(lines: BondLines, credit: Column, prices: OpeningPrices, years: int) -> Floats:
    """Return today's price of 1 promised by each line in each year, by (line, year from 0)."""
    last_years, problems = np.ceil(lines.maturity).astype(int), []
    discount = np.ones((len(lines), years + 1))
    linked = lines.kind == "inflation_linked"
    curves = [("zero-coupon prices", ~linked, prices.nominal), ("real zero-coupon prices", linked, prices.real)]
    for rating in np.unique(credit[credit != ""]):
        curves.append((f"spreads of rating {rating}", credit == rating, prices.credit.get(rating)))
    for name, users, curve in curves:
        needed, known = last_years[users].max(initial=0), 0 if curve is None else len(curve)
        if known < needed:
            held = f"they stop at {known} years" if known else "the market has none"
            problems.append(f"the bonds need {name} to a maturity of {needed} years, and {held}.")
        elif curve is not None:
            discount[users, 1 : needed + 1] *= curve[:needed]
    if problems:
        raise ValueError("\n".join(problems))
    return discount


def _floating_prices(discount: Floats, prices: OpeningPrices) -> Floats:
    """Return today's price of receiving the one-year rate in each year, by (line, year)."""
    curve = np.append(1.0, prices.nominal)[: discount.shape[1]]
    forwards = np.zeros(discount.shape[1])
    forwards[1 : len(curve)] = curve[:-1] / curve[1:] - 1
    return discount * forwards


def _promised_flows(lines: BondLines, discount: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """Return the flows of a 100% coupon, the principal and the floating nominal, each by (line, year).

    The fourth result is each line's accrued interest on that 100% coupon.
    """
    nominal = lines.indexed_nominals()
    period = 1 / lines.frequency
    coupons = np.maximum(np.ceil((lines.maturity - _DAY / 2) / period), 1).astype(int)
    line = np.repeat(np.arange(len(lines)), coupons)
    before_maturity = np.arange(len(line)) - np.repeat(np.cumsum(coupons) - coupons, coupons)
    dates = lines.maturity[line] - before_maturity * period[line]
    per_coupon = _on_year_ends(line, dates, (nominal * period)[line], discount)
    is_floating = (lines.kind == "floating")[:, None]
    # A floating bond earns its own interest between two year-ends, so its principal moves there at par.
    principal = _on_year_ends(np.arange(len(lines)), lines.maturity, nominal, np.where(is_floating, 1.0, discount))
    floating = np.cumsum(principal[:, ::-1], axis=1)[:, ::-1] * is_floating
    floating[:, 0] = 0.0
    for row in np.flatnonzero(lines.flow_offsets != ""):
        offsets = np.array(lines.flow_offsets[row].split(), float)
        principal[row, 1 : len(offsets) + 1] += nominal[row] * offsets
    return per_coupon, principal, floating, nominal * np.maximum(coupons * period - lines.maturity, 0.0)


def _on_year_ends(line: Any, dates: Floats, amounts: Floats, discount: Floats) -> Floats:
    """Share each flow's value between the year-ends before and after it.

    A flow of the first year is carried to the end of that year at the forward rate.
    """
    after = np.ceil(dates).astype(int)
    early = after - dates
    value = amounts * discount[line, after - 1] ** early * discount[line, after] ** (1 - early)
    values = np.zeros_like(discount)
    np.add.at(values, (line, after), value * (1 - early))
    np.add.at(values, (line, np.maximum(after - 1, 1)), value * early)
    return values / discount
