"""Each product and each behaviour of policyholders, on a case worked by hand."""

import numpy as np
import pytest
from pytest import approx

from alm import Rung, Weights, project, summarise
from liabilities import ACPR_CORRIDORS, LapseCorridor, LapseTable, Stress
from tests.alm.books import accounts, constant_mortality, flat_table, policies, small_book


def value(book, table):
    return summarise(book, [project(book, table)])


def test_lapses_follow_seniority_and_partial_ones_leave_the_policy_in_force():
    lapses = LapseTable([0, 8, 9], [0.1, 0.2, 0.0], 0.5)
    book = small_book(policies(seniority=7, count=10, expense_per_policy=1.0), liabilities={"lapses": lapses})
    found = accounts(book, flat_table(0.0))
    assert found.pm[1:] == approx([450, 180, 90])
    assert found.expenses[1:] == approx([10, 9, 7.2])


@pytest.mark.parametrize(
    ("corridor", "gap", "rate"),
    [
        ("mean", -0.06, 0.35),
        ("mean", -0.03, 0.20),
        ("mean", 0.0, 0.05),
        ("mean", 0.02, 0.025),
        ("floor", -0.04, 0.15),
        ("floor", 0.03, 0.0),
        ("ceiling", -0.01, 0.15),
    ],
)
def test_dynamic_lapses_follow_the_acpr_corridor(corridor, gap, rate):
    points = policies(lapse_rate=0.05, served_rate=0.06 + gap, profit_share=0.0)
    book = small_book(points, liabilities={"dynamic_lapses": ACPR_CORRIDORS[corridor]})
    assert accounts(book, flat_table(0.06)).lapses[1] == approx(1000 * rate)


def test_each_product_takes_its_own_lapse_rates_unless_the_model_point_has_some():
    lapses = LapseTable([0, 0], [0.1, 0.3], [0.0, 0.5], ["", "short"])
    points = policies([100, 200, 400], product=["long", "short", "long"], lapse_rate=[np.nan, np.nan, 0.05])
    assert accounts(small_book(points, liabilities={"lapses": lapses}), flat_table(0.0)).lapses[1] == approx(
        10 + (60 + 70) + 20
    )


def test_the_users_own_corridor_sets_dynamic_lapses():
    lives = {"dynamic_lapses": LapseCorridor(-0.02, 0.0, 0.0, 0.01, -0.04, 0.5)}
    points = policies([1000, 100], lapse_rate=0.1, served_rate=[0.025, 0.035], profit_share=0.0)
    # A quarter of the way to alpha, and half of the way to delta.
    assert accounts(small_book(points, liabilities=lives), flat_table(0.03)).lapses[1] == approx(225 + 8)


def test_policyholders_react_a_year_later_and_never_stay_past_their_term():
    lives = {"dynamic_lapses": ACPR_CORRIDORS["mean"]}
    assert accounts(small_book(policies(profit_share=0.0), liabilities=lives), flat_table(0.03)).lapses[1:3] == approx(
        [0, 150]
    )
    assert (
        accounts(small_book(policies(served_rate=0.05, term=1), liabilities=lives), flat_table(0.0)).lapses[1] == 1000
    )


def test_a_guarantee_is_net_or_gross_and_ends_at_its_date():
    def served(guarantee):
        points = policies(guaranteed_rate=0.02, loading=0.005, guarantee=guarantee, guarantee_term=2)
        return accounts(small_book(points), flat_table(0.0)).served_rate[1:]

    assert served("net") == approx([0.02, 0.02, 0])
    assert served("gross") == approx([0.015, 0.015, -0.005])


def test_premiums_come_from_those_who_stay_and_leave_their_loading():
    book = small_book(policies(lapse_rate=0.1, premium=100, premium_loading=0.02, premium_term=2))
    found = accounts(book, flat_table(0.0))
    assert found.premiums[1:] == approx([90, 81, 0])
    assert (found.pm[1], found.result[1]) == approx((900 + 88.2, 1.8))
    assert value(book, flat_table(0.0)).best_estimate == approx(1000 - 0.02 * 171)


def test_expenses_fall_on_policies_reserves_claims_and_assets():
    points = policies(count=10, expense_per_policy=0.5, expense_rate=0.002, claim_expense_rate=0.01, lapse_rate=0.1)
    lives = {"indexed_expenses": True, "expense_inflation": 0.01}
    book = small_book(points, assets={"expense_rate": 0.001}, liabilities=lives)
    found = accounts(book, flat_table(0.0, inflation=0.02))
    assert found.expenses[1:3] == approx([5 * 1.0302 + 2 + 1, 4.5 * 1.0302**2 + 1.8 + 0.9])
    assert (found.asset_expenses[1], found.financial_income[1]) == approx((1, -1))
    stressed = accounts(book.with_stress(Stress(expenses=1.1, expense_inflation=0.01)), flat_table(0.0, inflation=0.02))
    assert stressed.expenses[2] == approx(found.expenses[2] * 1.1 * 1.01**2)


def test_social_levies_leave_the_reserve_each_year():
    found = accounts(small_book(liabilities={"social_levy_rate": 0.172}), flat_table(0.04))
    assert (found.social_levies[1], found.pm[1], found.result[1]) == approx((6.88, 1033.12, 0))


def test_guaranteed_benefits_are_those_of_the_guaranteed_rate_alone():
    book = small_book(policies(guaranteed_rate=0.01, term=2), liabilities={"mortality": constant_mortality(0.1)})
    guaranteed = 100 / 1.04 + (90.9 + 818.1 * 1.01) / 1.04**2
    assert value(book, flat_table(0.04)).guaranteed_benefits == approx(guaranteed)


def test_units_follow_their_mix_and_leave_only_their_margin():
    points = policies(0.0, unit_reserve=1000, unit_loading=0.01, expense_rate=0.003, lapse_rate=0.1)
    book = small_book(points, assets={"unit_linked": Weights(0.2, 0.5, 0.3), "reinvestment": (Rung(2),)})
    found = accounts(book, flat_table([0.0, 0.25], equity=[1, 1.4]))
    grown = 200 + 700 + 300 / 1.25
    assert (found.unit_reserve[1], found.result[1]) == approx((grown * 0.99 * 0.9, grown * 0.01 - 3))
    assert value(book, flat_table(0.03, 3)).best_estimate == approx(
        sum(1000 * 0.891**year * (0.099 + 0.003 / 1.03) for year in range(3)) + 1000 * 0.891**3
    )


def test_a_contract_in_euros_and_units_is_the_sum_of_its_parts():
    shared = {"lapse_rate": 0.1, "unit_loading": 0.01, "expense_per_policy": 0.2, "profit_share": 0.85}
    one = policies(600.0, unit_reserve=400, premium=50, unit_premium_share=0.4, count=10, **shared)
    two = policies([600, 0], unit_reserve=[0, 400], premium=[30, 20], unit_premium_share=[0, 1], count=[6, 4], **shared)
    tables = [value(small_book(points), flat_table(0.03)).table("products") for points in (one, two)]
    assert tables[0].line.tolist() == ["savings", "unit_linked"]
    assert tables[0].best_estimate.tolist() == approx(tables[1].best_estimate.tolist())


def annuity(death_rate=0.1, **terms):
    points = policies(kind="annuity", **{"profit_share": 0.0} | terms)
    return small_book(points, liabilities={"mortality": constant_mortality(death_rate, ages=600)})


def test_an_annuity_pays_the_survivors_what_its_reserve_buys():
    # On constant rates, 1 a year in arrears costs p / (1 + i − p) = 0.9 / 0.12.
    found = accounts(annuity(guaranteed_rate=0.02), flat_table(0.02))
    assert found.annuities[1:] == approx(1000 / 7.5 * 0.9 ** np.arange(1, 4))
    assert found.result == approx(0, abs=1e-9)


def test_a_deferred_annuity_with_reversion_matches_its_closed_form():
    alive = 0.9 ** np.arange(1, 500)
    paid = (alive + 0.6 * alive * (1 - alive)) * (np.arange(1, 500) > 2)
    found = accounts(annuity(deferral=2, reversion=0.6), flat_table(0.0, 4))
    assert found.annuities[1:] == approx(1000 * paid[:4] / paid.sum())


def test_a_temporary_annuity_stops_at_its_term():
    assert accounts(annuity(term=2), flat_table(0.0)).annuities[1:] == approx([900 / 1.71, 810 / 1.71, 0])


def test_profit_sharing_raises_an_annuity_for_good():
    found = accounts(annuity(profit_share=1.0), flat_table([0.05, 0.0, 0.0]))
    assert found.annuities[1:] == approx([105, 94.5])


def test_an_annuity_that_its_reserve_does_not_cover_costs_the_gap_in_the_first_year():
    found = accounts(annuity(annuity=120.0), flat_table(0.0))
    assert found.mortality_result[1:] == approx([1000 - 9 * 120, 0, 0], abs=1e-9)


def test_longevity_and_revision_raise_what_annuities_cost():
    longer = accounts(annuity().with_stress(Stress(mortality=0.8)), flat_table(0.0))
    assert longer.annuities[1:3] == approx([1000 / 9 * 0.92, 1000 / 9 * 0.92**2])
    assert longer.mortality_result[1] == approx(1000 - 1000 * 0.92 / 0.9)
    assert value(annuity().with_stress(Stress(revision=0.03)), flat_table(0.0)).best_estimate == approx(1030)


def test_stresses_apply_by_model_point_within_their_caps():
    book = small_book(policies([500, 500], lapse_rate=[0.8, 0.6]), liabilities={"mortality": constant_mortality(0.01)})
    found = accounts(
        book.with_stress(Stress(mortality=[1.15, 1], catastrophe=0.0015, lapse=[1.5, 0.5])), flat_table(0.0)
    )
    assert found.deaths[1] == approx(500 * 0.013 + 500 * 0.0115)
    assert found.pm[1] == approx(500 * 0.9885 * 0.6)


def test_a_mass_lapse_is_paid_at_once():
    book = small_book(policies(profit_share=0.0, term=1)).with_stress(Stress(mass_lapse=0.4))
    valuation = value(book, flat_table(0.04))
    assert (valuation.market_value, valuation.best_estimate) == approx((1000, 400 + 600 / 1.04))


def test_a_book_with_no_policy_is_all_own_funds():
    valuation = value(small_book(policies([]), own_funds=100), flat_table(0.04))
    assert (valuation.best_estimate, valuation.pvfp, valuation.indicator) == (0, approx(0, abs=1e-9), None)
    assert len(valuation.tables()["products"]) == len(valuation.tables()["opening_liabilities"]) == 0


def test_the_opening_liabilities_are_averaged_by_product_on_their_reserves():
    terms = {"product": ["a", "b", "a"], "age": [40, 70, 60], "lapse_rate": [0.02, np.nan, 0.06]}
    table = value(small_book(policies([100, 50, 200], unit_reserve=[0, 0, 100], **terms)), flat_table(0.0))
    first, second = table.table("opening_liabilities").to_dict("records")
    shown = ("model_points", "reserve", "unit_reserve", "age", "lapse_rate")
    assert [first[name] for name in shown] == approx([2, 300, 100, 55, 0.05])
    assert np.isnan(second["lapse_rate"])
