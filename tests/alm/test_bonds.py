"""The bond inventory: its prices, its accounts and its shocks."""

from dataclasses import replace

import numpy as np
import pytest
import QuantLib as ql
from pytest import approx

from alm import OpeningPrices, Weights, project, summarise
from tests.alm.books import accounts, bonds, flat_table, small_book


def holding(held, **assets):
    """A fund that neither sells its bonds nor buys more, as long as cash stays positive."""
    return small_book(assets={"bonds": held, "corridor": Weights(cash=1.0), **assets})


def test_a_missing_coupon_is_solved_from_the_market_value():
    held = bonds(flat_table(0.02), nominal=100, maturity=2, book_value=100, market_value=104)
    assert held.lines.coupon == approx((104 - 100 / 1.02**2) / (100 / 1.02 + 100 / 1.02**2))
    assert held.scale == approx(1)


@pytest.mark.parametrize(("frequency", "months"), [(1, 88), (2, 40), (4, 7)])
def test_a_bond_between_two_coupons_has_quantlibs_price_accrued_interest_and_duration(frequency, months):
    today, count = ql.Date(15, 1, 2025), ql.Thirty360(ql.Thirty360.BondBasis)
    end = today + ql.Period(months, ql.Months)
    dates = ql.MakeSchedule(end - ql.Period(10, ql.Years), end, ql.Period(12 // frequency, ql.Months), backwards=True)
    peer = ql.FixedRateBond(0, 100, dates, [0.04], count, ql.Unadjusted)
    rate = ql.InterestRate(0.03, count, ql.Compounded, ql.Annual)
    clean, accrued = ql.BondFunctions.cleanPrice(peer, rate, today), peer.accruedAmount(today)

    table = flat_table(0.03)
    held = bonds(table, nominal=100, maturity=months / 12, book_value=100, coupon=0.04, frequency=frequency)
    assert held.lines.accrued_interest == approx(accrued)
    assert held.market_values(OpeningPrices.of(table)) == approx(clean + accrued)
    # Flows of the first year wait for its end, so only a bond that outlives it keeps its duration.
    expected = max(ql.BondFunctions.duration(peer, rate, ql.Duration.Modified, today), 1 / 1.03)
    assert held.durations(OpeningPrices.of(table)) == approx(expected, abs=0.03)
    solved = bonds(table, nominal=100, maturity=months / 12, book_value=100, market_value=clean, frequency=frequency)
    assert solved.lines.coupon == approx(0.04)


@pytest.mark.parametrize("table_credit", [False, True])
@pytest.mark.parametrize("kind", ["fixed", "zero_coupon", "floating", "inflation_linked"])
def test_every_kind_matches_its_market_value_and_then_earns_the_risk_free_rate(kind, table_credit):
    table = flat_table(0.03, 7, inflation=0.02, spread=0.01)
    terms = {"nominal": 500, "maturity": 5.4, "book_value": 480, "coupon": 0.01, "accrued_interest": 3.0}
    book = holding(bonds(table, table_credit, market_value=450, kind=kind, rating="A", **terms))
    found = accounts(book, table)
    assert found.market_value[0] - found.cash[0] == approx(453)
    assert found.investment_gain == approx(0, abs=1e-9)
    assert found.bonds_book_value[6] == approx(0, abs=1e-9)


def test_the_adjustment_is_reported_and_the_tables_spread_leaves_none_to_make():
    table = flat_table(0.03, spread=0.01)
    terms = {"nominal": 100, "maturity": 2, "book_value": 90, "kind": "zero_coupon", "rating": "A"}

    def adjustment(table_credit, **more):
        book = holding(bonds(table, table_credit, market_value=100 / 1.0403**2, **terms, **more))
        return summarise(book, [project(book, table)]).table("bonds").adjustment[0]

    assert adjustment(False) == approx(1.01**-2 - 1)
    assert adjustment(True) == approx(0, abs=1e-12)
    assert adjustment(True, sector="government") == approx(1.01**-2 - 1)


def test_a_discount_is_amortised_at_the_book_yield():
    table = flat_table(0.0)
    found = accounts(holding(bonds(table, nominal=121, maturity=2, book_value=100, kind="zero_coupon")), table)
    assert found.bond_income[1:3] == approx([10, 11])


def test_a_floating_bond_pays_last_years_rate_and_its_sale_bypasses_the_capitalisation_reserve():
    table = flat_table([0.02, 0.05, 0.05])
    held = bonds(table, nominal=100, maturity=2, book_value=100, coupon=0.01, kind="floating")
    assert accounts(holding(held), table).bond_receipts[1:] == approx([3, 106])
    sold = accounts(small_book(assets={"bonds": held}), table)
    assert (sold.gains_on_sales[1], sold.capitalisation_reserve[1]) == approx((1 / 1.05, 0))


def test_a_linked_bonds_coupon_and_principal_follow_the_price_index():
    table = flat_table(0.03, 2, inflation=0.1)
    held = bonds(table, nominal=100, index_ratio=1.2, maturity=2, book_value=120, coupon=0.01, kind="inflation_linked")
    found = accounts(holding(held), table)
    assert found.bond_receipts[1:] == approx([1.2 * 1.1, 121.2 * 1.21])
    assert found.bond_income[1] == approx(1.32 + 12)


def test_a_shock_revalues_the_bonds_and_leaves_their_book_values():
    table = flat_table(0.02)
    book = holding(bonds(table, nominal=1000, maturity=2, book_value=1000, market_value=1000))
    assert accounts(book, flat_table(0.03)).market_value[0] == approx(20 / 1.03 + 1020 / 1.03**2)
    wider = accounts(book.with_spread_widening(np.log(1.03 / 1.02)), table)
    assert (wider.market_value[0], wider.book_value[0]) == approx((20 / 1.03 + 1020 / 1.03**2, 1000))
    assert accounts(book.with_asset_losses(bonds=[0.1]), table).market_value[0] == approx(900)


def test_bonds_that_the_prices_do_not_reach_are_refused_together():
    table = replace(flat_table(0.02), real_zc=None)
    terms = {"maturity": [30, 2, 2], "kind": ["fixed", "inflation_linked", "fixed"], "rating": ["", "", "BB"]}
    with pytest.raises(ValueError, match=r"(?s)30 years.*stop at 12.*real zero-coupon.*rating BB"):
        bonds(table, True, nominal=[1, 1, 1], book_value=1, coupon=0.01, **terms)
