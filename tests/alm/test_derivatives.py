"""Derivatives: cases worked by hand, then prices against QuantLib and by parity."""

from dataclasses import replace

import numpy as np
import pytest
import QuantLib as ql
from numpy.testing import assert_allclose
from pytest import approx

from alm import Derivatives, project, summarise
from alm.assets.derivative_prices import along_paths, at_values, price, price_on
from alm.solvency.derivatives import exposures
from alm.solvency.investments import Holding
from alm.solvency.position import Loss
from alm.solvency.regulation.regimes import CURRENT
from esg.sampling import estimate
from esg.table import ScenarioTable
from tests.alm.books import accounts, flat_table, policies, small_book

RATE, REVERSION, VOLATILITY, EQUITY_VOLATILITY, DIVIDEND = 0.03, 0.05, 0.01, 0.2, 0.02
YEARS, PATHS = 6, 8000


def holding(lines, **options):
    return small_book(assets={"derivatives": lines}, **options)


@pytest.mark.parametrize(
    ("kind", "maturity", "paid"),
    [("cap", 3, [0, 2, 1]), ("floor", 3, [1, 0, 0]), ("swap", 3, [1, -2, -1]), ("cap", 2.25, [0, 2, 0.25])],
)
def test_each_year_end_pays_on_the_rate_fixed_a_year_before(kind, maturity, paid):
    found = accounts(holding(Derivatives([100], 0.03, maturity, 0, kind)), flat_table([0.02, 0.05, 0.04, 0.09, 0.09]))
    assert found.derivative_receipts == approx([0, *paid, 0])


def test_options_are_settled_in_cash_when_they_expire():
    table = flat_table([0.0, 0.0, 0.05, 0.0], equity=[1, 1, 0.8, 2], dividends=0.1)

    def paid(*terms):
        return accounts(holding(Derivatives([100], *terms)), table).derivative_receipts

    annuity = 1 / 1.05 + 1 / 1.05**2
    assert paid(0.03, 2, 0, "payer_swaption", 2) == approx([0, 0, 2 * annuity, 0])
    assert paid(0.06, 2, 0, "receiver_swaption", 2) == approx([0, 0, annuity, 0])
    # The price index is 0.9, then 0.8 × 0.9².
    assert paid(1.0, 2, 0, "equity_put") == approx([0, 0, 35.2, 0])
    assert paid(0.6, 1.75, 0, "equity_call") == approx([0, 0.25 * 30, 0.75 * 4.8, 0])


def test_the_premium_is_amortised_against_income_and_what_is_left_is_sold_with_the_fund():
    book, table = holding(Derivatives([100], 0.03, 4, 8.0)), flat_table(0.05, years=2)
    found = accounts(book, table)
    assert found.derivatives_book_value == approx([8, 6, 4])
    assert found.financial_income[1] == approx(992 * 0.05 + 2 - 2)
    assert found.derivatives_value == approx([2 * (1 - 1.05**-left) / 0.05 for left in (4, 3, 2)])
    assert summarise(book, [project(book, table)]).leakage_bp == approx(0, abs=1e-9)


def test_a_sale_for_cash_keeps_the_opening_balance_sheet_and_takes_the_gain_to_income():
    book = holding(Derivatives([100], 0.03, 4, 8.0), own_funds=50)
    sold = replace(book, assets=book.assets.with_derivatives_sold(11.0))
    found = accounts(sold, flat_table(0.0))
    assert (sold.own_funds(), found.market_value[0], *found.financial_income[1:3]) == approx((50, 1053, 3, 0))


@pytest.fixture(scope="module")
def table():
    """Exact paths of Hull-White on a flat curve, written apart from the generator."""
    draw, a = np.random.default_rng(1), REVERSION

    def b(years):
        return (1 - np.exp(-a * years)) / a

    def variance(years):  # of the integral of the short rate
        return (VOLATILITY / a) ** 2 * (years - 2 * b(years) + b(2 * years) / 2)

    cross = (VOLATILITY * b(1)) ** 2 / 2
    moves = draw.multivariate_normal([0, 0], [[VOLATILITY**2 * b(2) / 2, cross], [cross, variance(1)]], (YEARS, PATHS))
    state, integral = np.zeros((2, PATHS, YEARS + 1))
    for year, move in enumerate(moves):
        state[:, year + 1] = state[:, year] * np.exp(-a) + move[:, 0]
        integral[:, year + 1] = integral[:, year] + state[:, year] * b(1) + move[:, 1]
    year, ahead = np.arange(YEARS + 1), np.arange(1, 16)
    deflator = np.exp(-RATE * year - variance(year) / 2 - integral)
    convexity = (variance(ahead) - variance(year[:, None] + ahead) + variance(year)[:, None]) / 2
    zc = np.exp(-RATE * ahead + convexity - state[..., None] * b(ahead))
    returns = draw.normal(-(EQUITY_VOLATILITY**2) / 2, EQUITY_VOLATILITY, (PATHS, YEARS))
    equity = np.exp(np.pad(returns.cumsum(axis=1), ((0, 0), (1, 0)))) / deflator
    return ScenarioTable(deflator, equity, np.full_like(equity, DIVIDEND), 1 / deflator, 0 * equity, zc)


def quantlib_price(kind, strike, maturity, tenor):
    today, days, calendar = ql.Date(1, 1, 2025), ql.SimpleDayCounter(), ql.NullCalendar()
    ql.Settings.instance().evaluationDate = today
    curve = ql.YieldTermStructureHandle(ql.FlatForward(today, RATE, days))
    model, year = ql.HullWhite(curve, REVERSION, VOLATILITY), ql.Period(1, ql.Years)
    index = ql.IborIndex("rate", year, 0, ql.EURCurrency(), calendar, ql.Unadjusted, False, days, curve)

    def schedule(start, end):
        return ql.MakeSchedule(today + year * start, today + year * end, year, calendar=calendar)

    if kind in ("cap", "floor"):
        option = getattr(ql, kind.title())(ql.IborLeg([1.0], schedule(0, maturity), index), [strike])
        option.setPricingEngine(ql.AnalyticCapFloorEngine(model))
    elif kind.endswith("swaption"):
        side, dates = getattr(ql.Swap, kind.partition("_")[0].title()), schedule(maturity, maturity + tenor)
        swap = ql.VanillaSwap(side, 1.0, dates, strike, days, dates, index, 0.0, days)
        option = ql.Swaption(swap, ql.EuropeanExercise(dates[0]))
        option.setPricingEngine(ql.JamshidianSwaptionEngine(model))
    else:
        payoff = ql.PlainVanillaPayoff(getattr(ql.Option, kind.partition("_")[2].title()), strike)
        option = ql.VanillaOption(payoff, ql.EuropeanExercise(today + year * maturity))
        dividends = ql.YieldTermStructureHandle(ql.FlatForward(today, -np.log(1 - DIVIDEND), days))
        surface = ql.BlackVolTermStructureHandle(ql.BlackConstantVol(today, calendar, EQUITY_VOLATILITY, days))
        process = ql.BlackScholesMertonProcess(ql.QuoteHandle(ql.SimpleQuote(1.0)), dividends, curve, surface)
        option.setPricingEngine(ql.AnalyticBSMHullWhiteEngine(0.0, process, model))
    return option.NPV()


OPTIONS = [
    ("cap", 0.035, 5, 1),
    ("floor", 0.035, 5, 1),
    ("payer_swaption", 0.035, 4, 5),
    ("receiver_swaption", 0.035, 4, 5),
    ("equity_put", 0.9, 5, 1),
    ("equity_call", 0.9, 5, 1),
]
BEYOND_THE_HORIZON = [("cap", 0.035, 10, 1), ("receiver_swaption", 0.03, 9, 5), ("equity_put", 0.9, 9, 1)]


def lines_of(terms, notional=1.0):
    kind, strike, maturity, tenor = zip(*terms, strict=True)
    return Derivatives(np.full(len(terms), notional), strike, maturity, 0.0, kind, tenor)


def test_prices_agree_with_quantlib(table):
    terms = OPTIONS + BEYOND_THE_HORIZON
    pricing, expected = price_on(lines_of(terms), table), np.array([quantlib_price(*each) for each in terms])
    assert (np.abs(pricing.values - expected) < 3 * pricing.half_widths / 1.96).all()
    assert (pricing.half_widths < 0.05 * expected).all()


def test_parities_hold(table):
    pricing = price_on(lines_of([*OPTIONS, ("swap", 0.035, 5, 1)]), table)
    (cap, floor, payer, receiver, put, call, swap), errors = pricing.values, pricing.half_widths / 1.96
    prices = np.exp(-RATE * np.arange(10))
    assert (swap, errors[6]) == approx((0.035 * prices[1:6].sum() + prices[5] - 1, 0))
    assert floor - cap == approx(swap, abs=3 * errors[:2].sum())
    assert payer - receiver == approx(prices[4] - prices[9] - 0.035 * prices[5:].sum(), abs=3 * errors[2:4].sum())
    assert call - put == approx((1 - DIVIDEND) ** 5 - 0.9 * prices[5], abs=3 * errors[4:6].sum())


def test_the_deflated_value_with_its_past_payoffs_keeps_its_mean_in_every_year(table):
    lines = lines_of([*OPTIONS, *BEYOND_THE_HORIZON, ("swap", 0.03, 8, 5)])
    pricing = price_on(lines, table)
    paid, held, _ = along_paths(lines, pricing, table)[0] * table.deflator
    assert_allclose((paid.cumsum(axis=1) + held).mean(axis=0), pricing.values.sum(), rtol=1e-10)


@pytest.mark.parametrize("term", [3, np.inf])
def test_options_add_no_leakage_when_they_outlive_the_fund_or_the_horizon(table, term):
    few, lines = table.take(slice(300)), lines_of(OPTIONS + BEYOND_THE_HORIZON, 200.0)
    books = (holding(lines, points=policies(term=term)), holding(lines.take([]), points=policies(term=term)))
    # With cash as the deflator, all leakage would come from the options.
    few = replace(few, deflator=np.cumprod(np.pad(few.zc[:, :-1, 0], ((0, 0), (1, 0)), constant_values=1), axis=1))
    hedged, bare = (summarise(book, [project(book, few)]) for book in books)
    assert term == 3 or hedged.ci95["leakage_bp"] == approx(0, abs=1e-9)
    assert hedged.market_value > bare.market_value + 100
    assert (hedged.leakage_bp, hedged.accounting_error) == approx((0, 0), abs=1e-9)


@pytest.mark.parametrize("replicate", [None, np.arange(600) // 100])
def test_prices_and_intervals_do_not_depend_on_the_blocks(table, replicate):
    few, lines = replace(table.take(slice(600)), replicate=replicate), lines_of(OPTIONS[:1] + BEYOND_THE_HORIZON)
    whole = price_on(lines, few)
    pieces = price(lines, lambda work: [work(few.take(slice(start, start + 250)), 0) for start in (0, 250, 500)])
    for name in ("values", "half_widths", "scales"):
        assert_allclose(getattr(pieces, name), getattr(whole, name), rtol=1e-10)
    paid = along_paths(lines.take([0]), whole, few)[0][0] * few.deflator
    assert whole.half_widths[0] == approx(estimate(paid.sum(axis=1), replicate).half_width())


def test_a_line_can_keep_its_price_on_another_curve():
    lines, other = Derivatives([100], 0.03, 5, 0, "swap"), flat_table(0.04)
    kept = at_values(lines, np.array([1.5]), price_on(lines, other).values, other.zc[0, 0])
    valuation = summarise(book := holding(kept), [project(book, other)])
    assert (valuation.market_value, valuation.leakage_bp) == approx((1001.5, 0), abs=1e-9)


def test_a_counterparty_owes_its_net_value_and_the_capital_that_it_saves_less_its_collateral():
    names = {"counterparty": ["X", "x ", "Y"], "rating": ["AA", "BBB", ""], "collateral": [4, 0, 50]}
    held = tuple(Holding("derivative", value) for value in (10.0, -3.0, 5.0))
    losses = {"interest_up": Loss(40.0, 20.0, {}, np.array([8.0, -2.0, -1.0]))}
    first, second = exposures(Derivatives([1, 1, 1], 0.03, 5, 0, **names), held, losses, CURRENT)
    assert (first.rating, *first[2:]) == ("BBB", 7, 6, 4, approx(0.9 * (7 + 6) - 0.9 * 4))
    assert (second.risk_mitigation, second.loss_given_default) == (0, 0)
