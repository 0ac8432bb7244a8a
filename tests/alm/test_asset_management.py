"""The order of sales, the target duration and the gaps, on cases worked by hand."""

import numpy as np
import pytest
from pytest import approx

from alm import Derivatives, Holdings, Rung, Weights, gaps, project, summarise
from tests.alm.books import accounts, bonds, flat_table, policies, small_book

# Three lines worth 100 each cost 90, 130 and 50. These are the gains when half is sold.
ORDERS = {"fifo": 10 - 15, "pro_rata": 5 - 15 + 25, "losses_first": -30 + 5, "gains_first": 50 + 5}


def selling(name, lines, order):
    path = ((2, Weights(cash=0.95, **{name: 0.05})),)
    return {name: lines, "allocation": Weights(cash=0.75, **{name: 0.25}), "allocation_path": path, "sale_order": order}


@pytest.mark.parametrize("name", ["equity", "property"])
@pytest.mark.parametrize("order", ORDERS)
def test_the_order_of_sales_of_equity_and_property(name, order):
    book = small_book(policies(970), assets=selling(name, Holdings([90, 130, 50], 100), order))
    found = accounts(book, flat_table(0.0))
    assert (getattr(found, f"{name}_bought")[1], found.gains_on_sales[1]) == approx((-150, ORDERS[order]))


@pytest.mark.parametrize("order", ORDERS)
def test_the_order_of_sales_of_bonds(order):
    # At a market rate of zero, a bond that is repaid at once in year 12 keeps its value of 100.
    table, costs = flat_table(0.0), np.array([90.0, 130.0, 50.0])
    lines = bonds(table, nominal=[100] * 3, maturity=12, coupon=0.0, book_value=costs)
    book = small_book(policies(970, profit_share=0.0), assets=selling("bonds", lines, order))
    found = project(book, table.take(np.array([0, 0])), ("bond_gains", "bonds_bought")).accounts
    sold = {
        "fifo": [[1, 0.5, 0], [0, 0.5, 0.5]],
        "pro_rata": [[1 / 2] * 3, [1 / 3] * 3],
        "losses_first": [[0.5, 1, 0], [0.5, 0, 0.5]],
        "gains_first": [[0.5, 0, 1], [0.5, 0.5, 0]],
    }[order]
    expected = [np.dot(sold[year - 1], 100 - costs * (100 / costs) ** (year / 12)) for year in (1, 2)]
    assert found["bonds_bought"][0, 1] == approx(-150)
    assert found["bond_gains"][0, 1] == approx(expected[0])
    # The first year's result has left the fund, so the second sale is a little off 100. It ends in this line.
    last = {"fifo": 2, "pro_rata": slice(None), "losses_first": 2, "gains_first": 1}[order]
    rest = (-found["bonds_bought"][0, 2] - 100) * np.mean(1 - (costs[last] / 100) ** (10 / 12))
    assert found["bond_gains"][0, 2] == approx(expected[1] + rest)
    assert (found["bond_gains"][0] == found["bond_gains"][1]).all()


def aiming_at(duration, table):
    held = bonds(table, nominal=[500], maturity=3, coupon=0.0, book_value=500)
    rungs = (Rung(1, 0.3), Rung(2, 0.7))
    rules = {"target_duration": duration, "longest_maturity": 10, "reinvestment": rungs}
    return small_book(assets={"bonds": held, "allocation": Weights(bonds=1.0), **rules})


@pytest.mark.parametrize(("target", "reached"), [(4.25, (2 + 6.5) / 2), (9, (2 + 10) / 2), (1, (2 + 1) / 2)])
def test_new_money_buys_the_maturity_that_comes_nearest_to_the_target(target, reached):
    # At a rate of zero a duration is a maturity: 500 have two years left, and 500 are to invest.
    found = accounts(aiming_at(target, flat_table(0.0)), flat_table(0.0))
    assert found.bond_duration[:2] == approx([3, reached])


def test_the_target_is_met_with_coupons_too():
    found = accounts(aiming_at(4.25, flat_table(0.05)), flat_table(0.05))
    assert found.bond_duration[1] == approx(4.25)


def test_the_duration_gap_and_the_liquidity_gap():
    table = flat_table(0.0, years=6)
    held = {"bonds": bonds(table, nominal=[800], maturity=5, coupon=0.0, book_value=800)}
    book = small_book(policies(lapse_rate=0.5, term=3), assets=held, own_funds=250)
    totals = summarise(book, [project(book, table)]).totals
    # The policies take 500, 250 and 250. The assets are 450 of cash and 800 due in year 5.
    expected = {"bonds": 5, "assets": 3.2, "liabilities": 1.75, "liabilities_over_assets": 0.8, "gap": 3.2 - 0.8 * 1.75}
    assert gaps.durations(totals) == approx(expected)
    assert gaps.liquidity_gap(totals)["gap"] == approx([450, -500, -250, -250, 0, 800, 0])
    assert gaps.liquidity_gap(totals)["cumulative_gap"][-1] == approx(250)


def test_a_swap_that_receives_its_strike_lengthens_the_assets():
    book = small_book(assets={"derivatives": Derivatives([500], 0.0, 8, 0, "swap")})
    assert gaps.durations(summarise(book, [project(book, flat_table(0.0))]).totals)["assets"] == approx(4)
