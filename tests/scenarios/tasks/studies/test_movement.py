import itertools

import pytest
from hypothesis import given
from hypothesis import strategies as st

from scenarios.common.findings import InputError
from scenarios.tasks.change.movement import study_movement
from scenarios.tasks.change.walk import ordered_weights, shapley_weights
from scenarios.tasks.valuation import value

STATES = [frozenset(taken) for size in range(4) for taken in itertools.combinations("abc", size)]


def effects(weights, worth):
    return {step: sum(weight * worth[state] for state, weight in terms.items()) for step, terms in weights.items()}


@given(st.lists(st.floats(-100, 100), min_size=8, max_size=8), st.permutations("abc"))
def test_the_steps_sum_to_the_change_in_any_order(levels, order):
    worth = dict(zip(STATES, levels, strict=True))
    for weights in (ordered_weights(order), shapley_weights(order)):
        assert sum(effects(weights, worth).values()) == pytest.approx(levels[-1] - levels[0], abs=1e-11)


def test_shapley_values_of_the_glove_game():
    worth = {state: float("c" in state and len(state) > 1) for state in STATES}
    assert effects(shapley_weights("abc"), worth) == pytest.approx({"a": 1 / 6, "b": 1 / 6, "c": 2 / 3})


def test_from_2019_to_2020_the_curve_does_nearly_all(study):
    _, run = study("movement", "--shapley")
    steps = {step["step"]: step["delta_vif"] for step in run["steps"] if step["changed"]}
    assert list(steps) == ["curve", "swaptions"]
    assert steps["curve"] == pytest.approx(run["end"]["vif"] - run["start"]["vif"], rel=0.05)


def test_a_walk_in_which_everything_moves_joins_the_two_valuations(tmp_path, small):
    end = tmp_path / "end.toml"
    end.write_text(
        """extends = ["reference", "market-2019-12-31"]
        esg.correlations.equity_rate_10y = 0.1
        esg.dividends.mean = 0.04
        shock.equity_volatility = 0.03
        policy.guarantee = "net" """
    )
    run = study_movement("reference", end, small, order=["book"])
    assert run["steps"][0]["step"] == "book"
    assert all(step["delta_vif"] for step in run["steps"])
    assert (run["start"]["vif"], run["end"]["vif"]) == (value("reference", small)["vif"], value(end, small)["vif"])
    total = sum(step["delta_vif"] for step in run["steps"])
    assert total == pytest.approx(run["end"]["vif"] - run["start"]["vif"], abs=1e-11)


def test_an_unknown_step_is_refused(small):
    with pytest.raises(InputError, match='no step "rates"'):
        study_movement(overrides=small, order=["rates"])
