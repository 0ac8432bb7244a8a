import datetime

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from alm.solvency import REGIMES, Charge, aggregate, regime_on
from alm.solvency.published import recompute
from alm.solvency.regulation import capital
from alm.solvency.tree import RISKS

CURRENT, REVIEWED = REGIMES["current"], REGIMES["2027"]
LEAVES = [name for name, risk in RISKS.items() if not risk.parts]
THESIS = {  # tables 17 to 22
    "interest_up": 1221, "equity": 929, "spread": 3513, "concentration": 856,
    "health_longevity": 312, "health_disability": 1175, "health_expense": 391, "health_revision": 19,
    "health_premium_reserve": 30, "health_catastrophe": 859,
    "life_mortality": 0.07, "default_type1": 2, "default_type2": 36,
    "operational": 15, "adjustment_provisions": 1, "own_funds": 12371,
}  # fmt: skip


def gross(regime=CURRENT, **amounts):
    charges = aggregate({name: Charge(amount, amount) for name, amount in amounts.items()}, regime)
    return {name: charge.gross for name, charge in charges.items()}


def test_the_review_applies_from_30_january_2027():
    assert regime_on(datetime.date(2027, 1, 29)) is CURRENT
    assert regime_on(datetime.date(2027, 1, 30)) is REVIEWED


def test_the_thesis_aggregates_to_its_rounding():
    found = recompute(THESIS, CURRENT)
    assert [found[name] for name in ("market", "health", "default", "bscr", "scr")] == pytest.approx(
        [4508, 1895, 38, 5320, 5336], abs=1
    )
    assert round(found["ratio"], 2) == 2.32


@pytest.mark.parametrize("group", ["Covéa", "CAMCA"])
def test_published_groups_aggregate(shared_data, group):
    rows = pd.read_csv(shared_data / "regulation/sfcr_france_2022.csv")
    cells = rows[rows.entity.str.contains(group) & (rows.template == "S.25.01")].set_index("row").value_keur
    names = {"R0010": "market", "R0020": "default", "R0030": "life", "R0040": "health", "R0050": "non_life"}
    names |= {"R0130": "operational", "R0140": "adjustment_provisions", "R0150": "adjustment_tax"}
    found = recompute({name: cells.get(row, 0) for row, name in names.items()}, CURRENT)
    assert (found["bscr"], found["scr"]) == pytest.approx((cells["R0100"], cells["R0200"]), abs=1)


def test_a_wrong_published_total_shows_at_its_own_level_only():
    found = recompute({"market": 100, "equity": 60, "bscr": 100}, CURRENT)
    assert (found["market"], found["bscr"]) == (60, 100)


@pytest.mark.parametrize(("first", "second", "total"), [(186_474, 517_612, 668_936), (111_543, 162_345, 256_828)])
def test_counterparty_types_aggregate(first, second, total):
    assert gross(default_type1=first, default_type2=second)["default"] == pytest.approx(total, abs=1)


@pytest.mark.parametrize(
    ("scenario", "regime", "total"),
    [
        ("interest_up", CURRENT, 242.178),
        ("interest_up", REVIEWED, 242.178),
        ("interest_down", CURRENT, 285.745),
        ("interest_down", REVIEWED, 278.657),
    ],
)
def test_market_correlations_follow_the_rate_scenario(scenario, regime, total):
    others = {"equity": 100, "property": 50, "spread": 80, "concentration": 20, "currency": 30}
    assert gross(regime, **{scenario: 100}, **others)["market"] == pytest.approx(total, abs=0.001)


def test_the_scenario_is_chosen_net_and_keeps_its_gross_amount():
    charges = {"interest_up": Charge(90, 10), "interest_down": Charge(40, 30), "equity": Charge(40, 30)}
    charges |= {"life_lapse_mass": Charge(5, 20), "life_lapse_down": Charge(50, 15)}
    found = aggregate(charges, CURRENT)
    assert found["interest"] == (40, 30)
    assert found["market"].gross == pytest.approx(40 * np.sqrt(3))
    assert found["life_lapse"] == (5, 20)


def test_a_gain_counts_as_zero_and_intangibles_do_not_diversify():
    assert gross(life_mortality=-50, life_longevity=10, intangible=4)["bscr"] == 14


def test_an_unknown_risk_is_refused():
    with pytest.raises(ValueError, match="weather: not a risk"):
        gross(weather=1)


@pytest.mark.parametrize("matrix", [capital.BASIC, capital.LIFE, capital.HEALTH, capital.market(0.5, 0.25)])
def test_correlation_matrices_are_valid(matrix):
    assert np.array_equal(matrix, np.transpose(matrix))
    assert np.linalg.eigvalsh(matrix).min() > 0


@given(st.dictionaries(st.sampled_from(LEAVES), st.floats(0, 1e6), min_size=1), st.floats(0.1, 10))
def test_aggregation_scales_and_never_exceeds_the_sum(amounts, factor):
    total = gross(**amounts)["bscr"]
    assert total <= sum(amounts.values()) * (1 + 1e-12) + 1e-9
    assert gross(**{name: factor * x for name, x in amounts.items()})["bscr"] == pytest.approx(factor * total)
