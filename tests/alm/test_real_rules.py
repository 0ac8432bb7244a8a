"""The rules of a French fund, each on a case worked by hand. 1,000 of reserves are held in cash unless it is said."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from alm import Dividends, Holdings, LegalMinimum, Policy, TargetRate, Tax, Weights, project, summarise
from alm.profitability import internal_rate_of_return, payback_year
from liabilities import ACPR_CORRIDORS, LapseTable, Stress
from tests.alm.books import REAL_BOOK, accounts, constant_mortality, flat_table, policies, small_book

AT_4 = flat_table(0.04)
IN_CASH = {"unit_linked": Weights(cash=1.0)}


def value(book, table=AT_4):
    return summarise(book, [project(book, table)])


def aiming_at(rate, **limits):
    return TargetRate(market_share=0.0, spread=rate, smoothing=0.0, **limits)


def rates_served(book):
    """By model point, from the best estimate of contracts that last one year."""
    table = value(book).table("model_points")
    return (table.best_estimate * 1.04 / table.reserve - 1).tolist()


def test_deaths_earn_the_years_interest():
    book = small_book(policy=Policy(deaths_earn_interest=True), liabilities={"mortality": constant_mortality(0.1)})
    found = accounts(book, AT_4)
    assert (found.deaths[1], found.pm[1], found.result[1]) == approx((104, 936, 0), abs=1e-9)


def test_benefits_are_paid_by_selling():
    assets = {"equity": Holdings([1000], [1250]), "allocation": Weights(equity=1.0)}
    book = small_book(policies(lapse_rate=0.2, profit_share=0.0), assets=assets, policy=Policy(sell_to_pay=True))
    found = accounts(book, flat_table(0.0))
    # 200 are sold for the lapses, at a gain of 40. Paying that result out takes 40 more, whose gain of 8 waits.
    assert (found.gains_on_sales[1], found.equity_bought[1], found.cash[1]) == approx((40, -240, 0))
    assert (found.gains_carried[1], found.gains_on_sales[2]) == approx((8, 8 + 160 / 5))
    at_once = accounts(book.with_stress(Stress(mass_lapse=0.4)), flat_table(0.0))
    assert (at_once.equity_bought[0], at_once.cash[0], at_once.gains_carried[0]) == approx((-400, 0, 80))


def test_gains_behind_own_funds_are_the_shareholders():
    assets = {"equity": Holdings([4000], [4400]), "allocation": Weights(equity=1.0)}
    book = small_book(assets=assets, own_funds=3000, policy=Policy(own_funds_keep_gains=True))
    assert accounts(book, flat_table(0.0, years=1)).final_benefits[1] == approx(1000 + 0.85 * 400 / 4)


def test_the_capitalisation_reserve_may_keep_its_income():
    book = small_book(capitalisation_reserve=100, policy=Policy(share_capitalisation_reserve_income=False))
    found = accounts(book, AT_4)
    assert (found.served_rate[1], found.own_funds_income[1], found.result[1]) == approx((0.04, 4, 4))


@pytest.mark.parametrize(("target", "extra"), [(0.02, 0.0), (0.03, 0.0), (0.034, 0.004), (0.05, 0.005)])
def test_a_target_keeps_the_gap_between_clauses(target, extra):
    """The clauses give 3.5% and 2.5%. Half of the margin of 1% may be given up, and any PPE is paid at the term."""
    points = policies([500, 500], profit_share=[1.0, 0.875], loading=[0.005, 0.01], term=1)
    book = small_book(points, policy=Policy(target_rate=aiming_at(target, margin_share=0.5), target_keeps_clauses=True))
    assert rates_served(book) == approx([0.035 + extra, 0.025 + extra])
    assert accounts(book, AT_4).served_rate[1] == approx(min(target, 0.035))


def test_the_target_is_smoothed_from_the_chosen_rate_and_not_from_old_guarantees():
    points = policies([500, 500], guaranteed_rate=[0.04, 0.0], served_rate=[0.04, 0.02])
    policy = Policy(target_rate=TargetRate(market_share=0.0, smoothing=0.5), smooth_from="chosen")
    assert accounts(small_book(points, policy=policy), AT_4).target_rate[1:] == approx([0.01, 0.005, 0.0025])


def test_each_product_has_its_own_target():
    target = aiming_at(0.01, by_product=(("b", aiming_at(0.03)),))
    book = small_book(policies([500, 500], product=["b", "a"], term=1), policy=Policy(target_rate=target))
    # 2% is left for the PPE, which the liquidation shares by closing or, here, opening reserves.
    assert rates_served(book) == approx([0.05, 0.03])


@pytest.mark.parametrize(
    ("limits", "given_up"),
    [({}, 0.5 * 12), ({"margin": "financial"}, 0.5 * 6), ({"minimum_margin": 0.010}, 2), ({"minimum_margin": 0.02}, 0)],
)
def test_which_margin_is_given_up(limits, given_up):
    """The insurer keeps 15% of 40 and loadings of 8, and pays expenses of 2."""
    points = policies(profit_share=0.85, loading=0.008, expense_rate=0.002)
    book = small_book(points, policy=Policy(target_rate=aiming_at(0.1, margin_share=0.5, **limits)))
    assert accounts(book, AT_4).margin_given_up[1] == approx(given_up)


@pytest.mark.parametrize("target", [None, aiming_at(0.0)])
def test_the_ppe_above_its_cap_is_credited(target):
    book = small_book(ppe=(0.0,) * 7 + (80.0,), policy=Policy(target_rate=target, ppe_cap=0.05))
    found = accounts(book, AT_4)
    assert (found.ppe[1], found.served_rate[1], found.result[1]) == approx((50, (43.2 + 30) / 1000, 0), abs=1e-9)


def test_the_ppe_is_not_drawn_below_its_floor():
    book = small_book(ppe=(0.0,) * 7 + (80.0,), policy=Policy(target_rate=aiming_at(0.1), ppe_floor=0.06))
    found = accounts(book, flat_table(0.0))
    assert (found.ppe_drawn[1], found.ppe[1]) == approx((20, 60))


def test_the_ppe_pays_the_guarantee_before_the_shareholder():
    book = small_book(
        policies(guaranteed_rate=0.03), ppe=(0.0,) * 7 + (40.0,), policy=Policy(ppe_before_shareholder=True)
    )
    found = accounts(book, flat_table(0.0))
    assert found.ppe_for_guarantee[1:3] == approx([30, 10])
    assert found.result[1:3] == approx([0, -20.9])


def test_the_ppe_and_own_funds_run_off_with_the_reserves():
    policy = Policy(ppe_runs_off=True, dividends=Dividends(release_own_funds=True))
    book = small_book(policies(lapse_rate=0.25), ppe=(0.0,) * 7 + (40.0,), own_funds=100, policy=policy)
    found = accounts(book, flat_table(0.0))
    assert (found.ppe[1], found.pm[1], found.own_funds[1], found.to_shareholders[1]) == approx(
        (30, 757.5, 75.75, 24.25)
    )


def test_the_pre_may_be_off_and_may_count_in_the_technical_balance():
    assets = {"equity": Holdings([500], [470]), "allocation": Weights(0.5, 0.5), "corridor": Weights(1, 1)}
    table, points = flat_table(0.04, equity=[1, 1, 1, 1]), policies(profit_share=0.0)

    def year(**rules):
        found = accounts(small_book(points, assets=assets, policy=Policy(legal_minimum=LegalMinimum(), **rules)), table)
        return found.pre[1], found.legal_minimum[1]

    assert year() == approx((10, 0.85 * (20 - 10)))
    assert year(pre_in_technical_balance=True) == approx((10, 0.85 * 20 - 10))
    assert year(pre=False) == approx((0, 0.85 * 20))


def test_retained_earnings_absorb_later_losses():
    policy = Policy(dividends=Dividends(payout=0.25, absorb_losses=True))
    book = small_book(policies(guaranteed_rate=0.02, profit_share=0.0), policy=policy)
    found = accounts(book, flat_table([0.04, 0.0, 0.0, 0.0]))
    # A profit of 20, then a loss of 20.4.
    assert (found.own_funds[1], found.to_shareholders[1]) == approx((15, 5))
    assert (found.own_funds[2], found.to_shareholders[2]) == approx((0, -5.4))


def test_idle_capital_bears_a_frictional_cost_until_it_is_released():
    book = small_book(own_funds=500, policy=Policy(tax=Tax(0.25)))
    held = value(book)
    assert held.frictional_cost == approx(0.25 * 500 * (1 - 1.04**-3))
    assert held.vif == approx(-held.frictional_cost)
    released = value(replace(book, policy=replace(book.policy, dividends=Dividends(own_funds_cap=0.0))))
    assert (released.vif, released.frictional_cost, released.own_funds) == approx((0, 0, 500), abs=1e-9)


def test_commissions_and_overheads_are_expenses_and_only_overheads_are_shocked():
    points = policies(750, unit_reserve=250, commission_rate=0.004, premium=100, premium_commission_rate=0.03)
    book = small_book(points, assets=IN_CASH, liabilities={"fixed_expenses": 10, "expense_inflation": 0.02})
    found = accounts(book.with_stress(Stress(expenses=1.1)), AT_4)
    assert (found.commissions[1], found.fixed_expenses[1]) == approx((3 + 3, 0.75 * 11.22))
    assert found.expenses[1] + found.unit_expenses[1] == approx(4 + 3 + 11.22)


@pytest.mark.parametrize(("run_off", "paid"), [(False, [10, 10, 0]), (True, [10, 5, 0])])
def test_overheads_end_with_the_last_policy_and_may_run_off_before(run_off, paid):
    book = small_book(
        policies(lapse_rate=0.5, term=2), liabilities={"fixed_expenses": 10, "fixed_expenses_run_off": run_off}
    )
    assert accounts(book.with_stress(Stress(mass_lapse=0.4)), AT_4).expenses[1:] == approx(paid)


def test_retrocessions_come_out_of_the_units_and_go_to_the_insurer():
    found = accounts(small_book(policies(0, unit_reserve=1000, retrocession_rate=0.005), assets=IN_CASH), AT_4)
    assert (found.retrocessions[1], found.result[1], found.unit_reserve[1]) == approx((5.2, 5.2, 1034.8))


def test_a_penalty_is_kept_on_surrenders_until_the_tenth_year():
    points = policies(unit_reserve=500, lapse_rate=0.1, surrender_penalty=0.05, seniority=9)
    book = small_book(points, assets=IN_CASH)
    found = accounts(book, flat_table(0.0))
    assert (found.lapses[1], found.unit_benefits[1]) == approx((95, 47.5))
    assert found.result[1:3] == approx([7.5, 0])
    assert accounts(book.with_stress(Stress(mass_lapse=0.4)), flat_table(0.0)).result[0] == approx(0.05 * 600)


def test_a_contract_with_no_surrender_right_never_lapses():
    points = policies(lapse_rate=0.1, partial_lapse_rate=0.1, served_rate=-0.05, surrenderable=False)
    book = small_book(points, liabilities={"dynamic_lapses": ACPR_CORRIDORS["ceiling"]})
    assert not accounts(book.with_stress(Stress(mass_lapse=0.4)), AT_4).lapses.any()


def test_the_death_floor_makes_up_the_units_until_its_age():
    points = policies(0, unit_reserve=1000, death_floor=1000, age=73, death_floor_age=75)
    book = small_book(points, liabilities={"mortality": constant_mortality(0.1)})
    found = accounts(book, flat_table(0.0, equity=[1, 0.8, 0.5, 0.5]))
    assert found.death_floor_cost[1:] == approx([0.1 * 200, 0.09 * 500, 0])
    assert (found.unit_benefits[1], found.result[1]) == approx((100, -20))


@pytest.mark.parametrize(("whole", "units_left"), [(False, 1040), (True, 1040 * (0.5 * 0.6 + 0.5))])
def test_dynamic_lapses_go_by_product_and_may_take_the_units(whole, units_left):
    points = policies([500, 500], unit_reserve=500, product=["a", "b"], served_rate=0.0, profit_share=0.0)
    laws = {"dynamic_lapses_by_product": {"b": ACPR_CORRIDORS["ceiling"]}, "dynamic_lapses_take_units": whole}
    found = accounts(small_book(points, assets=IN_CASH, liabilities=laws), AT_4)
    assert (found.lapses[1], found.unit_reserve[1]) == approx((200, units_left))


def test_lapses_go_by_age_and_then_by_seniority():
    table = LapseTable(seniority=[0, 8, 0], lapse_rate=[0.01, 0.08, 0.2], age=[0, 0, 52])
    book = small_book(policies(seniority=7, age=50), liabilities={"lapses": table})
    found = accounts(book, flat_table(0.0))
    assert found.lapses[1:] / found.pm[:-1] == approx([0.01, 0.08, 0.2])


def test_economic_surplus_funds_are_the_value_of_the_later_vintages():
    book = small_book(policies(lapse_rate=0.5), ppe=(30.0, 20.0) + (0.0,) * 6, policy=Policy(surplus_funds="economic"))
    # The second vintage is credited in year 2. Half is paid then, and the rest at the horizon.
    assert value(book).surplus_funds == approx(10 / 1.04**2 + 10 / 1.04**3)


def test_the_vif_of_products_that_share_nothing_is_what_each_is_worth_alone():
    terms = {"loading": [0.01, 0.002], "profit_share": [0.85, 1.0], "lapse_rate": [0.3, 0.0], "unit_reserve": [200, 0]}
    points = policies([400, 600], product=["a", "b"], commission_rate=0.001, unit_loading=0.01, **terms)
    rules = {"policy": Policy(tax=Tax(0.25), **REAL_BOOK), "assets": IN_CASH}
    alone = {name: value(small_book(points.take([row]), **rules)).vif for row, name in enumerate("ab")}
    assert value(small_book(points, **rules)).figures()["vif_by_product"] == approx(alone)


def test_the_return_and_the_payback_of_a_strain():
    profits = np.array([-100.0, 10, 10, 110])
    assert (internal_rate_of_return(profits), payback_year(profits)) == approx((0.10, 3))
    assert (internal_rate_of_return(-abs(profits)), payback_year(-abs(profits))) == (None, None)
    assert (internal_rate_of_return(abs(profits)), payback_year(abs(profits))) == (None, 0)
