"""Funds and callable bonds in the loop, on cases worked by hand."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from alm import Holdings, OpeningPrices, Policy, Weights, project
from alm.assets.funds import FundParts, Funds
from alm.assets.portfolio import SALE_ORDERS
from tests.alm.books import REAL_BOOK, accounts, bonds, flat_table, policies, random_book, random_table, small_book

CALLABLE = {"nominal": [1000], "book_value": 1000, "coupon": 0.04, "maturity": 5, "first_call": 2}


def one_fund(cost, **parts):
    values = parts.pop("market_value")
    return Funds(Holdings([cost], [sum(values)]), FundParts([0] * len(values), values, **parts))


def test_a_bond_fund_follows_its_zero_coupon_and_its_gain_bypasses_the_reserve():
    fund = one_fund(900, market_value=[1000], kind="bond", duration=5, spread_duration=5)
    year = accounts(small_book(assets={"funds": fund}), flat_table([0.02, 0.01, 0.01]))
    grown = 1000 * 1.02**5 / 1.01**4
    assert year.dividends[1] == approx(grown * 0.02 / 1.02)
    assert year.funds_sold[1] == approx(grown / 1.02)
    assert year.gains_on_sales[1] == approx(grown / 1.02 - 900)
    assert (year.bond_gains[1], year.capitalisation_reserve[1]) == (0, 0)
    assert year.funds_book_value[:2] == approx([900, 0])


def test_a_mixed_fund_is_one_line_for_the_provisions():
    """Its equity halves, and the fund as a whole loses 15%: under the PDD's threshold, and a third goes to the PRE."""
    fund = one_fund(1000, market_value=[300, 700], kind=["equity", "cash"])
    book = small_book(assets={"funds": fund}, policy=Policy(impairment_threshold=0.2))
    book = replace(book, assets=replace(book.assets, corridor=Weights(cash=1.0)))
    year = accounts(book, flat_table(0.0, equity=[1, 0.5, 0.5, 0.5]))
    assert (year.funds_sold[1], year.pdd[1], year.pre[1]) == approx((0, 0, 50))


def test_a_fund_and_direct_lines_share_the_sales_of_their_class():
    held = {"funds": one_fund(200, market_value=[400]), "equity": Holdings([100], [100])}
    year = accounts(small_book(assets=held | {"allocation": Weights(cash=0.75, equity=0.25)}), flat_table(0.0))
    assert (year.funds_sold[1], year.equity_bought[1], year.gains_on_sales[1]) == approx((160, -40, 80))


@pytest.mark.parametrize(("rate", "called"), [(0.039, 1000), (0.041, 0)])
def test_a_bond_is_called_only_where_its_issuer_saves(rate, called):
    table = flat_table([0.04, 0.04, rate, rate])
    held = {"bonds": bonds(table, **CALLABLE), "allocation": Weights(bonds=1.0), "corridor": Weights(cash=1.0)}
    year = accounts(small_book(assets=held), table)
    assert year.bonds_called[:3] == approx([0, 0, called])
    assert year.bond_income[1:3] == approx([40, 40])
    assert year.bonds_book_value[2] == approx(1000 - called)


def test_the_call_is_a_receiver_swaption():
    table = flat_table(0.04)
    at_the_money = 1000 * sum(1.04**-year for year in (3, 4, 5)) * 0.0075 * np.sqrt(2 / (2 * np.pi))
    held = bonds(table, **CALLABLE)
    assert held.market_values(OpeningPrices.of(table)) == approx([1000 - at_the_money])
    assert accounts(small_book(assets={"bonds": held}), table).market_value[0] == approx(1000 - at_the_money)


def test_an_issuer_with_a_wide_spread_does_not_call():
    """The bond yields 6%, so refinancing its 4% coupon would cost more, although the risk-free rate is 2%."""
    table = flat_table(0.02)
    held = bonds(table, **CALLABLE, market_value=915)
    assert held.market_values(OpeningPrices.of(table)) == approx([915])
    book = small_book(policies(1000.0), assets={"bonds": held, "allocation": Weights(bonds=1.0)})
    assert not accounts(book, table).bonds_called.any()


@pytest.mark.parametrize("seed", range(6))
def test_the_identities_hold_on_rough_markets(seed):
    table, draw = random_table(seed), np.random.default_rng(seed)
    book = random_book(seed, table)
    values = draw.uniform(5, 60, 6)
    parts = FundParts([0, 0, 1, 2, 3, 3], values, ["equity", "bond", "cash", "property", "bond", "cash"], 3.4, 3.4)
    funds = Funds(Holdings(draw.uniform(20, 90, 4), np.bincount([0, 0, 1, 2, 3, 3], values)), parts)
    terms = {"nominal": [500, 300, 400], "book_value": [510, 280, 400], "market_value": [500, 310, 390], "coupon": 0.04}
    held = bonds(table, True, **terms, maturity=[9.5, 12, 6], first_call=[3.2, 1, np.nan], rating=["A", "", ""])
    policy = Policy(**REAL_BOOK, impairment_threshold=0.2, realised_gains_share=0.1) if seed % 2 else book.policy
    assets = replace(book.assets, funds=funds, bonds=held, sale_order=SALE_ORDERS[seed % len(SALE_ORDERS)])
    book = replace(book, assets=assets, policy=policy)
    owed = ("pm", "ppe", "capitalisation_reserve", "pre", "own_funds")
    result = project(book, table, (*owed, "book_value", "funds_sold"))
    assert result.accounts["funds_sold"].any()
    assert sum(result.accounts[name] for name in owed) == approx(result.accounts["book_value"], abs=1e-7)
    value = result.present_values
    paid = value["best_estimate"] + value["pvfp"] + value["tax"] + book.own_funds()
    assert paid - value["market_value"] == approx(value["investment_gain"], abs=1e-7)
