"""Each management rule, on a case worked by hand. Unless a test says otherwise, 1,000 of reserves are held in cash."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from alm import Holdings, LegalMinimum, Policy, Rung, TargetRate, Tax, Weights, project, summarise
from tests.alm.books import accounts, bonds, flat_table, policies, small_book

ALL_EQUITY = Weights(equity=1.0)


def aiming_at(rate, **limits):
    return Policy(target_rate=TargetRate(market_share=0.0, spread=rate, smoothing=0.0, **limits))


def test_the_target_blends_the_market_rate_with_last_years_within_its_limits():
    target = TargetRate(market_share=0.9, spread=-0.001, smoothing=0.5)
    book = small_book(policies(served_rate=0.01), policy=Policy(target_rate=target))
    # Half of 1%, and half of 90% × 4% − 0.1%; then half of that, and the same again.
    assert accounts(book, flat_table(0.04)).served_rate[1:3] == approx([0.0225, 0.02875])
    slow = replace(book, policy=Policy(target_rate=replace(target, largest_rise=0.002, largest_fall=0.001)))
    assert accounts(slow, flat_table(0.04)).target_rate[1] == approx(0.012)
    assert accounts(slow, flat_table(0.0)).target_rate[1] == approx(0.009)


def test_income_beyond_the_target_waits_in_the_ppe_for_eight_years():
    found = accounts(small_book(policy=aiming_at(0.0)), flat_table([0.04] + [0.0] * 10))
    assert found.ppe[1:10] == approx([40] * 8 + [0])
    assert found.served_rate[8:11] == approx([0, 0.04, 0])


def test_the_target_is_met_from_income_then_the_ppe_then_gains_then_the_margin():
    def first_year(target):
        # Equity worth 1,030 pays 10 of dividends and keeps a gain of 10. The contract gives 80% of the income.
        assets = {"equity": Holdings(1010, 1030), "allocation": ALL_EQUITY, "corridor": Weights(1, 1, 0, 1)}
        policy = aiming_at(target, margin_share=0.5)
        book = small_book(policies(profit_share=0.8), policy=policy, assets=assets, ppe=(0, 4, 0, 6, 0, 0, 0, 0))
        found = accounts(book, flat_table(0.0, dividends=10 / 1030))
        sources = (
            found.ppe_allocated,
            found.ppe_drawn,
            found.gains_for_target,
            found.margin_given_up,
            found.served_rate,
        )
        return [source[1] for source in sources]

    assert first_year(0.005) == approx([3, 0, 0, 0, 0.005])
    assert first_year(0.013) == approx([0, 5, 0, 0, 0.013])
    assert first_year(0.022) == approx([0, 10, 5, 0, 0.022])
    assert first_year(0.027) == approx([0, 10, 10, 1, 0.027])
    assert first_year(0.050) == approx([0, 10, 10, 2, 0.028])


def test_the_ppe_is_drawn_oldest_first():
    book = small_book(policy=aiming_at(0.005, ppe_share=0.5), ppe=(0, 4, 0, 0, 0, 0, 0, 6))
    found = accounts(book, flat_table(0.0))
    assert found.ppe_drawn[1:3] == approx([5, 2.5])
    assert found.ppe_expired[2] == 0


def test_only_the_allowed_share_of_gains_serves_the_target():
    assets = {"equity": Holdings(1000, 1100), "allocation": ALL_EQUITY}
    book = small_book(policies(profit_share=0.8), policy=aiming_at(0.05, gains_share=0.25), assets=assets)
    found = accounts(book, flat_table(0.0))
    # A quarter of 100 is realised, and the shareholder keeps a fifth of that.
    assert (found.gains_for_target[1], found.served_rate[1], found.result[1]) == approx((25, 0.02, 5))


@pytest.mark.parametrize(("counts", "served", "result"), [(False, 0.028, -20), (True, 0.02, -12)])
def test_an_expired_vintage_pays_for_the_guarantee_only_when_allowed(counts, served, result):
    for policy in (Policy(), aiming_at(0.0)):
        policy = replace(policy, ppe_funds_guarantee=counts)
        found = accounts(
            small_book(policies(guaranteed_rate=0.02), policy=policy, ppe=(8,) + (0,) * 7), flat_table(0.0)
        )
        assert (found.served_rate[1], found.result[1]) == approx((served, result))


def test_a_short_budget_gives_one_rate_to_all_and_more_to_higher_guarantees():
    points = policies([500, 500], guaranteed_rate=[0.0, 0.03], term=1)
    book = small_book(points, policy=aiming_at(0.05), ppe=(0, 10, 0, 0, 0, 0, 0, 0))
    # Owed: 15 of guarantee, and 10 from the PPE, which lifts the first model point to 2%.
    assert summarise(book, [project(book, flat_table(0.0))]).table("model_points").best_estimate.tolist() == approx(
        [510, 515]
    )


def test_the_legal_minimum_tops_up_a_mean_clause_through_the_ppe():
    points = policies(profit_share=0.5, loading=0.006, expense_rate=0.002)
    found = accounts(small_book(points, policy=Policy(legal_minimum=LegalMinimum())), flat_table(0.04))
    # The clause gives 20 − 6. The law asks 85% × 40 + 90% × (6 − 2) − 6.
    assert (found.interest[1], found.legal_minimum[1], found.ppe_allocated[1]) == approx((14, 31.6, 17.6))
    assert found.result[1] == approx(40 - 31.6 - 2)


def test_a_debit_in_the_legal_account_is_carried_forward():
    book = small_book(policies(profit_share=0.0, expense_rate=0.01), policy=Policy(legal_minimum=LegalMinimum()))
    found = accounts(book, flat_table([0.0, 0.04, 0.04]))
    # Policyholders bear all of a technical loss: −10, then 34 − 10 − 10.
    assert found.legal_debit[1:] == approx([10, 0])
    assert found.ppe_allocated[1:] == approx([0, 14])


def test_an_opening_debit_comes_off_the_first_years_minimum():
    policy = Policy(legal_minimum=LegalMinimum(financial_share=0.9, opening_debit=6.0))
    found = accounts(small_book(policies(profit_share=0.0), policy=policy), flat_table(0.04))
    assert (found.ppe_allocated[1], found.legal_debit[1]) == approx((36 - 6, 0))


def test_lines_of_equity_and_property_are_sold_oldest_first_against_their_own_book_values():
    lines = {"equity": Holdings([50, 100], [100, 125]), "property": Holdings([120, 10], [100, 75])}
    found = accounts(
        small_book(assets=lines | {"allocation": Weights(13 / 14, 1 / 14)}, own_funds=280), flat_table(0.0)
    )
    # Out of 1,400, equity goes from 225 to 100: the first line and a fifth of the second. All property is sold.
    assert found.gains_on_sales[1] == approx((50 + 5) + (-20 + 65))
    assert found.equity_book_value[1] == approx(80)


def test_a_class_is_left_alone_inside_its_corridor_and_brought_to_the_edge_outside():
    assets = {"equity": Holdings(200, 200), "allocation": Weights(0.8, 0.2), "corridor": Weights(1, 0.05)}
    book = small_book(assets=assets)
    assert accounts(book, flat_table(0.0, 1, equity=[1, 1.25])).equity_bought[1] == 0
    assert accounts(book, flat_table(0.0, 1, equity=[1, 2])).equity_bought[1] == approx(0.25 * 1200 - 400)


def test_the_allocation_follows_its_path_then_stays():
    book = small_book(assets={"allocation_path": ((2, Weights(0.6, 0.4)),)})
    assert accounts(book, flat_table(0.0)).equity_book_value[1:] == approx([200, 400, 400])


def test_new_money_buys_a_ladder_of_maturities_and_ratings():
    ladder = (Rung(1, 0.25), Rung(2, 0.75, "A"))
    book = small_book(assets={"allocation": Weights(bonds=1.0), "reinvestment": ladder})
    found = accounts(book, flat_table([0.0, 0.02, 0.02], spread=0.01))
    # The rated rung's par coupon is 1.02 × 1.01 − 1, on the 1 / 1.01 of it that has not defaulted.
    assert found.bond_receipts[2] == approx(250 * 1.02 + 750 * 0.0302 / 1.01)
    assert found.bond_income[2] == approx(20)


def test_a_share_of_the_gains_is_realised_every_year():
    assets = {"equity": Holdings(1000, 1200), "allocation": ALL_EQUITY}
    found = accounts(small_book(policy=Policy(realised_gains_share=0.25), assets=assets), flat_table(0.0))
    assert found.gains_by_rule[1:3] == approx([50, 37.5])


def test_a_lasting_loss_is_fully_provided_after_three_years_and_an_opening_pre_counts():
    assets = {"equity": Holdings(500, 410), "corridor": Weights(1, 1, 0, 1)}
    assert accounts(small_book(assets=assets), flat_table(0.0, 4)).pre == approx([0, 30, 60, 90, 90])
    assert accounts(small_book(assets=assets, pre=50), flat_table(0.0, 2)).pre_charge[1:] == approx([30, 10])


def test_impairment_is_tested_line_by_line_and_released_on_recovery():
    assets = {"equity": Holdings([100, 90], [200, 90], [0, 10]), "corridor": Weights(1, 1, 0, 1)}
    book = small_book(policy=Policy(impairment_threshold=0.2), assets=assets)
    found = accounts(book, flat_table(0.0, 2, equity=[1, 0.5, 1]))
    assert found.pdd == approx([10, 55, 0])
    assert found.financial_income[1:] == approx([-45, 55])
    assert found.pre[1] == 0


def test_tax_losses_are_carried_forward():
    book = small_book(policies(profit_share=0.0, expense_rate=0.01), policy=Policy(tax=Tax(0.25, opening_losses=2)))
    table = flat_table([0.0, 0.03, 0.03, 0.03])
    found = accounts(book, table)
    assert found.tax[1:] == approx([0, (20 - 12) / 4, 5])
    assert found.result[1:] == approx([-10, 18, 15])
    capped = replace(book, policy=Policy(tax=Tax(0.25, 2, offset_share=0.5)))
    assert accounts(capped, table).tax[1:] == approx([0, 10 / 4, 18 / 4])


@pytest.mark.parametrize(
    ("price", "reserve", "income", "tax", "result"), [(1040, 36, 0, 10, 0), (996, 3, 0, 0, -1), (980, 0, -12, 0, -14)]
)
def test_the_capitalisation_reserve_moves_net_of_tax(price, reserve, income, tax, result):
    table = flat_table([0.0, 1000 / price - 1])
    held = bonds(table, nominal=1000, maturity=2, book_value=1000, coupon=0.0)
    book = small_book(policy=Policy(tax=Tax(0.25)), assets={"bonds": held}, capitalisation_reserve=6.0)
    found = accounts(book, table)
    figures = (found.capitalisation_reserve, found.financial_income, found.tax, found.result)
    assert [figure[1] for figure in figures] == approx([reserve, income, tax, result], abs=1e-9)


def test_own_funds_keep_their_income_when_asked():
    assets = {"equity": Holdings(100, 200), "corridor": Weights(1, 1, 0, 1)}
    book = small_book(policies(guaranteed_rate=0.02), assets=assets, own_funds=250)
    table = flat_table(0.0)
    assert accounts(book, table).gains_realised[1] == approx(20)
    found = accounts(replace(book, policy=Policy(own_funds_keep_income=True)), table)
    assert (found.gains_realised[1], found.own_funds_income[1], found.result[1]) == approx((25, 5, 5))


def test_surplus_funds_move_from_the_best_estimate_to_own_funds():
    book = small_book(policy=Policy(surplus_funds_share=0.7), ppe=(5.0,) * 8)
    valuation = summarise(book, [project(book, flat_table(0.03))])
    assert (valuation.best_estimate, valuation.own_funds, valuation.pvfp) == approx((1012, 28, 0), abs=1e-9)
    assert valuation.leakage_bp == approx(0, abs=1e-9)


def test_the_vif_is_split_by_source_and_the_return_on_equity_is_the_first_years():
    points = policies(profit_share=0.85, loading=0.006, expense_rate=0.002, term=1)
    book = small_book(points, policy=Policy(tax=Tax(0.25)), own_funds=100)
    valuation = summarise(book, [project(book, flat_table(0.04))])
    sources = {name: 1.04 * value for name, value in valuation.figures()["vif_by_source"].items() if abs(value) > 1e-9}
    # Own funds earn 4, which is just what holding them costs. Tax is a quarter of 6 + 6 − 2 + 4.
    assert sources == approx({"financial_margin": 6, "loadings": 6, "expenses": -2, "tax": -3.5})
    assert valuation.return_on_equity == approx(10.5 / 100)
    assert valuation.duration == approx(1)


def test_the_time_value_of_a_guarantee_is_what_volatility_costs():
    book = small_book(policies(guaranteed_rate=0.0), assets={"equity": Holdings(1000, 1000), "allocation": ALL_EQUITY})
    up, down = (project(book, flat_table(0.0, 1, equity=[1, index])) for index in (1.2, 0.8))
    valuation = summarise(book, [up, down], project(book, flat_table(0.0, 1)))
    # The shareholder keeps 15% of a gain of 200, and bears all of a loss of 200.
    assert valuation.tvog == approx(85)
    assert valuation.ci95["vif"] == approx(12.706205 * np.std([30, -200], ddof=1) / 2**0.5)
