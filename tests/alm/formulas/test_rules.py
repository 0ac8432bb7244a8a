from dataclasses import replace

import numpy as np
import pytest

from alm import ACCOUNTS, Formulas, Holdings, Policy, TargetRate, Weights, project
from alm.formulas.results import ResultError
from liabilities import ACPR_CORRIDORS, Stress
from tests.alm.books import (
    accounts,
    cut,
    flat_table,
    policies,
    random_book,
    random_table,
    small_book,
    with_every_rule,
    with_real_rules,
)


def target_text(rule):
    market = f"{rule.market_share} * market_rate + {rule.spread}"
    aim = f"{rule.smoothing} * last_served_rate + (1 - {rule.smoothing}) * ({market})"
    return f"min(max({aim}, last_served_rate - {rule.largest_fall}), last_served_rate + {rule.largest_rise})"


def corridor_text(law):
    if law is None:
        return "0"
    points = (law.alpha, law.maximum), (law.beta, 0), (law.gamma, 0), (law.delta, law.minimum)
    return f"interpolate(gap, {', '.join(map(str, points))})"


def by_product(text_of, common, own):
    text = text_of(common)
    for product, rule in dict(own).items():
        text = f'if(product == "{product}", {text_of(rule)}, {text})'
    return text


def rewritten(book, products_too):
    """The built-in rules are left wrong or off, so that only the formulas can give the figures."""
    target, lives, assets = book.policy.target_rate, book.liabilities, book.assets
    own_targets, own_laws = (target.by_product, lives.dynamic_lapses_by_product) if products_too else ((), {})
    ((year, last),), first = assets.allocation_path, assets.allocation
    formulas = Formulas(
        by_product(target_text, target, own_targets),
        by_product(corridor_text, lives.dynamic_lapses, own_laws),
        f"interpolate(year, (0, {first.equity}), ({year}, {last.equity}))",
    )
    first, last = (replace(mix, equity=0.0, bonds=mix.bonds + mix.equity) for mix in (first, last))
    target = replace(target, spread=0.05, by_product=() if products_too else target.by_product)
    laws = {} if products_too else lives.dynamic_lapses_by_product
    return replace(
        book,
        assets=replace(assets, allocation=first, allocation_path=((year, last),)),
        liabilities=replace(lives, dynamic_lapses=None, dynamic_lapses_by_product=laws),
        policy=replace(book.policy, target_rate=target, formulas=formulas),
    )


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("case_format", [1, 2])
def test_each_built_in_rule_rewritten_gives_the_same_accounts(seed, case_format):
    table = random_table(seed)
    book = with_every_rule(seed, random_book(seed, table, 8), table)
    book = with_real_rules(seed, book) if case_format == 2 else book
    target = replace(book.policy.target_rate or TargetRate(), market_share=0.9, largest_fall=0.004, largest_rise=0.007)
    book = replace(book, policy=replace(book.policy, target_rate=target))
    book = cut(book, seed, 100) if seed == 0 else book  # several batches
    book = book.with_stress(Stress(lapse=1.5, mass_lapse=0.2)) if seed == 1 else book
    expected = project(book, table, tuple(ACCOUNTS))
    for products_too in (False, True):
        found = project(rewritten(book, products_too), table, tuple(ACCOUNTS))
        np.testing.assert_allclose([*found.accounts.values()], [*expected.accounts.values()], 1e-8, 1e-8)


def with_formulas(points=None, assets=None, liabilities=None, book=None, **formulas):
    policy = Policy(formulas=Formulas(**formulas))
    return small_book(points, policy=policy, assets=assets, liabilities=liabilities, **(book or {}))


def test_a_target_formula_alone_takes_the_default_funding():
    table, ppe = flat_table([0.01, 0.04, 0.04, 0.0]), {"ppe": (5.0,) * 8}
    alone = accounts(with_formulas(target_rate="(last_served_rate + market_rate) / 2", book=ppe), table)
    built_in = accounts(small_book(policy=Policy(target_rate=TargetRate()), **ppe), table)
    assert alone.ppe_drawn[1] > 0
    assert alone.served_rate == pytest.approx(built_in.served_rate)


def test_a_lapse_formula_needs_no_corridor_and_is_stressed_and_bounded():
    points = policies(np.full(3, 100.0), lapse_rate=0.1, surrenderable=[1, 1, 0], age=[40, 60, 50])
    # The contract with no surrender right would divide by zero.
    book = with_formulas(points, dynamic_lapse="structural_lapse_rate * 20 / (50 - age)")
    stressed = book.with_stress(Stress(lapse=1.5))
    for each, applied in ((book, [0.2, -0.1]), (stressed, [0.3, -0.15])):
        first_year = project(each, flat_table(0.0), ["lapses"], watch=[0, 1, 2])
        seen = [found for found in first_year.evaluations if found.year == 1]
        assert [found.result for found in seen] == pytest.approx([0.2, -0.2])
        assert [found.applied for found in seen] == pytest.approx(applied)
        assert first_year.accounts["lapses"][0, 1] == pytest.approx(100 * (applied[0] - applied[1]))


def test_a_product_with_its_own_law_keeps_it_and_units_follow_if_asked():
    points = policies(np.full(3, 100.0), product=["a", "b", "c"], unit_reserve=10.0, lapse_rate=0.0, served_rate=-0.1)
    for take_units in (False, True):
        laws = {"b": None, "c": ACPR_CORRIDORS["floor"]}
        lives = {"dynamic_lapses_by_product": laws, "dynamic_lapses_take_units": take_units}
        year = accounts(with_formulas(points, liabilities=lives, dynamic_lapse="0.07"), flat_table(0.0))
        assert (year.lapses[1], year.unit_benefits[1]) == pytest.approx((7 + 20, 2.7 * take_units))


def test_a_model_point_that_has_left_cannot_stop_the_run():
    points = policies(np.full(2, 100.0), term=[2, 9], seniority=[0, 5], lapse_rate=0.0)
    year = accounts(with_formulas(points, dynamic_lapse="0 / ((seniority - 1) * (seniority - 2))"), flat_table(0.0))
    assert year.lapses[2] == pytest.approx(100)


def test_the_equity_weight_is_traded_against_bonds_and_must_fit():
    assets = {"allocation": Weights(cash=0.2, equity=0.1, bonds=0.7)}
    year = accounts(with_formulas(assets=assets, equity_weight="0.3 * year"), flat_table(0.0, 2))
    assert year.equity_book_value[1:] == pytest.approx([300, 600])
    assert year.bonds_book_value[1:] == pytest.approx([500, 200])
    with pytest.raises(ResultError, match=r"0\.9, is not between 0 and .* on path 1, in year 3"):
        accounts(with_formulas(assets=assets, equity_weight="0.3 * year"), flat_table(0.0, 3))


def test_every_quantity_has_its_documented_value():
    table = flat_table([0.02, 0.03, 0.04], equity=[1, 1.5, 1], estate=[1, 0.9, 1], inflation=0.01)
    terms = {"guaranteed_rate": 0.01, "loading": 0.006, "profit_share": 0.9, "lapse_rate": 0.05, "served_rate": 0.025}
    points = policies(seniority=4, surrender_penalty=0.03, guarantee_term=1, **terms)
    assets = {"equity": Holdings([100], [200]), "allocation": Weights(0.25, 0.15, 0.6)}
    expected = {
        "dynamic_lapse": {"year": 1, "market_rate": 0.03, "last_market_rate": 0.02, "short_rate": 0.03, "gap": 0.005}
        | {"equity_return": 0.5, "property_return": -0.1, "inflation": 0.01, "last_served_rate": 0.025, "age": 50}
        | {"seniority": 4, "guaranteed_rate": 0.01, "loading": 0.006, "profit_share": 0.9}
        | {"structural_lapse_rate": 0.05, "surrender_penalty": 0.03},
        "equity_weight": {"planned_weight": 0.15, "largest_weight": 0.75, "current_weight": 300 / 1320}
        | {"equity_gain_rate": 2, "ppe_ratio": 0.04, "own_funds_ratio": 0.06, "unrealised_gain_rate": 100 / 1100},
        "target_rate": {"last_served_rate": 0.025, "mean_loading": 0.006, "mean_profit_share": 0.9}
        | {"mean_guaranteed_rate": 0.01, "asset_yield": (20 + (300 - 198) * 2 / 3) / 1100},
    }
    texts = {key: f"0.15 + 0 * ({' + '.join(names)})" for key, names in expected.items()}
    book = with_formulas(points, assets, book={"ppe": (5.0,) * 8, "own_funds": 60.0}, **texts)
    seen = project(book, table, watch=[0]).evaluations
    for found in seen[:3]:
        assert found.inputs == pytest.approx(expected[found.formula])
    assert [seen[3].inputs[name] for name in ("year", "age", "seniority", "guaranteed_rate")] == [2, 51, 5, 0]
