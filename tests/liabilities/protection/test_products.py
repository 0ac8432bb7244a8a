"""Each product against its closed form, on constant rates."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from liabilities.protection import (
    Expenses,
    Incapacity,
    Invalidity,
    LifetimeHealth,
    Lives,
    LongTermCare,
    RateTable,
    Stress,
    WholeLife,
)

YEARS, V, Q = 120, 1 / 1.05, 0.2  # deaths are so frequent that nobody is left at the end
PRICES = V ** np.arange(YEARS + 1)


def one(value):
    return np.array([value])


def lives(age=0, q=Q):
    return Lives(one(age), one(10.0), np.full((1, YEARS), q))


def value(product, **stress):
    return product.project(PRICES, Stress(**stress)).best_estimates(PRICES).sum()


def due(ratio):
    """Σ ratio^t from t = 0."""
    return 1 / (1 - ratio)


def invalidity(exit_rate=0.1, **changes):
    exits = RateTable.constant(exit_rate)
    return Invalidity(lives=lives(50, 0.02), seniorities=one(2), annuities=one(14.0), exits=exits, **changes)


def health(premium=0.0, **changes):
    costs = RateTable.constant(2.0)
    return LifetimeHealth(lives=lives(), costs=costs, premiums=one(premium), lapse_rates=one(0.1), **changes)


def care(dependent=False, **changes):
    return LongTermCare(
        lives=lives(), dependent=one(dependent), seniorities=one(0), premiums=one(3.0), annuities=one(50.0),
        lump_sums=one(20.0), lapse_rates=one(0.1), incidence=RateTable.constant(0.05),
        dependent_mortality=RateTable.constant(0.3), **changes,
    )  # fmt: skip


def whole_life(**changes):
    return WholeLife(
        lives=lives(), sums_assured=one(1000.0), premiums=one(100.0), premium_terms=one(np.inf),
        technical_rates=one(0.01), lapse_rates=one(0.1), **changes,
    )  # fmt: skip


def test_incapacity_follows_its_pattern():
    product = Incapacity(
        premiums=one(100.0), loss_ratios=one(0.848), outstanding_claims=one(40.0), pattern=np.array([0.5, 0.3, 0.2])
    )
    new, old = 84.8 * (0.5 * V + 0.3 * V**2 + 0.2 * V**3) - 100, 40 * (0.6 * V + 0.4 * V**2)
    assert value(product) == pytest.approx(new + old)
    assert value(product, mass_lapse=0.4) == pytest.approx(0.6 * new + old)
    assert value(replace(product, pattern=one(1.0))) == pytest.approx(124.8 * V - 100)
    with pytest.raises(ValueError, match=r"adds up to 80\.00%"):
        replace(product, pattern=np.array([0.5, 0.3]))


@pytest.mark.parametrize(
    ("exit_rate", "stress", "staying"),
    [
        (0.1, {}, 0.9),
        (0.1, {"mortality": 0.8}, 0.9 / 0.98 * 0.984),
        (0.1, {"recovery": 0.8, "persistence": 1.2}, 0.98 - 0.8 * 0.08),
        (0.7, {"recovery": 0.8, "persistence": 1.2}, 0.36),
        (0.01, {}, 0.99),
    ],
)
def test_invalidity_is_a_temporary_annuity(exit_rate, stress, staying):
    ratio = staying * 1.01 * V
    assert value(invalidity(exit_rate, indexation=0.01), **stress) == pytest.approx(
        14 * ratio * (1 - ratio**12) * due(ratio)
    )


def test_revision_reaches_only_revisable_annuities_in_payment():
    for product, factor in [(invalidity(), 1.04), (invalidity(revisable=False), 1), (care(True), 1.04), (care(), 1)]:
        assert value(product, revision=1.04) == pytest.approx(factor * value(product))


def test_free_health_cover_is_a_growing_annuity_that_nobody_leaves():
    product = health(medical_inflation=0.02)
    assert value(product) == pytest.approx(20 * 1.02 * V * due(0.8 * 1.02 * V))
    assert value(product, medical_costs=1.05, medical_inflation=0.01) == pytest.approx(
        21 * 1.03 * V * due(0.8 * 1.03 * V)
    )
    assert value(product, mass_lapse=0.4, lapses=1.5) == value(product)


def test_paying_health_cover_with_expenses():
    product = health(25.0, expenses=Expenses(on_claims=0.1, on_premiums=0.04, per_policy=0.3))
    assert value(product) == pytest.approx(((20 + 6) * V - 25) * due(0.72 * V))
    stressed = (20 * V - 25) * due(0.72 * V) + 6.6 * 1.01 * V * due(0.72 * 1.01 * V)
    assert value(product, expenses=1.1, expense_inflation=0.01) == pytest.approx(stressed)


def test_care_for_dependent_lives_is_a_life_annuity():
    assert value(care(True)) == pytest.approx(50 * 0.7 * V * due(0.7 * V))
    assert value(care(True), mortality=0.8) == pytest.approx(50 * 0.76 * V * due(0.76 * V))


def test_care_for_active_lives_is_a_three_state_chain():
    claim = 20 + 50 * due(0.7 * V)

    def active(inception):
        return (0.8 * inception * V * claim - 3) * due(0.8 * (1 - inception) * 0.9 * V)

    assert value(care()) == pytest.approx(active(0.05))
    assert care().project(PRICES).sums_insured == pytest.approx([claim])
    stressed = 0.8 * 0.0675 * V * claim - 3 + 0.8 * (1 - 0.0675) * 0.9 * V * active(0.0625)
    assert value(care(), first_year_inception=1.35, inception=1.25) == pytest.approx(stressed)


def test_whole_life_with_surrenders():
    surrender = 0.95 * (1000 * Q / 1.01 - 90) * due(0.8 / 1.01)
    product = whole_life(premium_loading=0.1, surrender_penalty=0.05)
    expected = ((1000 * Q + 0.8 * 0.1 * surrender) * V - 100) * due(0.72 * V)
    assert value(product) == pytest.approx(expected)
    assert value(product, mass_lapse=0.4) == pytest.approx(0.6 * expected + 0.4 * surrender)
    assert value(product, first_year_deaths=0.0015) == pytest.approx(
        expected + 0.0015 * V * (1000 - 0.1 * surrender - 0.9 * expected)
    )


def test_a_paid_up_policy_given_all_the_interest_is_worth_its_reserve():
    product = replace(whole_life(profit_share=1.0), premium_terms=one(0.0), technical_rates=one(0.0))
    flows = product.project(PRICES)
    assert flows.best_estimates(PRICES) == pytest.approx([1000])
    assert flows.discretionary @ PRICES[1:] == pytest.approx([1000 - value(replace(product, profit_share=0.0))])


def test_lapse_shocks_keep_to_their_limits():
    rates = np.array([0.1, 0.8])
    assert Stress(lapses=1.5).lapse_rates(rates) == pytest.approx([0.15, 1.0])
    assert Stress(lapses=0.5, largest_lapse_cut=0.2).lapse_rates(rates) == pytest.approx([0.05, 0.6])


def test_tables_go_by_attained_age_or_by_entry_age_and_seniority():
    by_age = RateTable.from_rows(np.array([70.0, 60.0]), np.array([0.2, 0.1]))
    assert by_age.ahead(np.array([59, 69]), 3) == pytest.approx(np.array([[0.1, 0.1, 0.11], [0.19, 0.2, 0.2]]))
    select = RateTable.from_rows(np.array([30, 30, 40, 40.0]), np.array([0.4, 0.2, 0.2, 0.1]), np.array([0, 2, 0, 2.0]))
    assert select.ahead(one(36), 3, one(1))[0] == pytest.approx([0.225, 0.15, 0.15])


@given(st.floats(0.5, 3), st.floats(0, 12))
def test_every_life_assured_leaves_once(mortality, lapses):
    product = replace(whole_life(), premium_terms=one(0.0), technical_rates=one(0.0))
    assert product.project(PRICES, Stress(mortality=mortality, lapses=lapses)).benefits.sum() == pytest.approx(
        1000, rel=1e-5
    )
