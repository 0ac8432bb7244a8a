import math

import pytest

from alm.solvency.counterparty import default_probability, type1_charge, type2_charge
from alm.solvency.investments import (
    Holding,
    asset_falls,
    concentration_falls,
    credit_quality_step,
    currency_falls,
    spread_fall,
)
from alm.solvency.regulation.assets import SPREAD


@pytest.mark.parametrize(
    ("sector", "step", "duration", "percent"),
    [
        ("corporate", 0, 0.2, 0.9),
        ("corporate", 2, 7, 8.4),
        ("corporate", 1, 12, 9.5),
        ("corporate", 4, 20, 46.5),
        ("corporate", 4, 21, 47.1),
        ("corporate", 6, 100, 100),
        ("", None, 17, 31.9),
        ("covered", 1, 25, 14.5),
        ("covered", 2, 7, 8.4),
        ("government", None, 30, 0),
        ("other_government", 1, 9, 0),
        ("other_government", 2, 12, 9.4),
        ("other_government", None, 4, 12),
    ],
)
def test_spread_factors(sector, step, duration, percent):
    assert spread_fall(sector, step, duration) == pytest.approx(percent / 100)


def test_spread_bands_join_within_the_laws_own_steps():
    for sector, steps in SPREAD.items():
        for step in steps:
            for edge in (5, 10, 15, 20):
                assert spread_fall(sector, step, edge + 1e-9) == pytest.approx(
                    spread_fall(sector, step, edge), abs=0.00101
                )


def test_ratings_as_people_write_them():
    written = ["AAA", "aa-", "A+", "Baa2", "Ba1", "B3", "Caa", "CQS 3", "2", "NR", ""]
    assert [credit_quality_step(text) for text in written] == [0, 1, 2, 3, 4, 5, 6, 3, 2, None, None]


def test_equity_falls_take_their_share_of_the_symmetric_adjustment():
    types = ["type1", "strategic", "", "infrastructure", "infrastructure_corporate"]
    falls = asset_falls([Holding("equity", 1, category=name) for name in types] + [Holding("property", 1)], 0.1)
    assert falls["equity_type1"] == pytest.approx([0.49, 0.22, 0, 0, 0, 0])
    assert falls["equity_type2"] == pytest.approx([0, 0, 0.59, 0.377, 0.452, 0])
    assert falls["property"] == pytest.approx([0, 0, 0, 0, 0, 0.25])


def test_each_foreign_currency_is_its_own_scenario():
    falls = currency_falls([Holding("bond", 1, currency=name) for name in ("EUR", "usd", "", "DKK")])
    assert {name: list(shares) for name, shares in falls.items()} == {"DKK": [0, 0, 0, 0.0039], "USD": [0, 0.25, 0, 0]}


def test_concentration_worked_by_hand():
    holdings = [
        Holding("bond", 40, rating="AA", issuer="Bank"),
        Holding("bond", 20, rating="BBB", issuer="bank "),  # together step 2: 21% over 3%
        Holding("bond", 160, category="covered", rating="AAA", issuer="Bank"),  # apart: 12% over 15%
        Holding("equity", 25, issuer="Family firm"),  # unrated: 73% over 1.5%
        Holding("property", 120, issuer="Tower"),  # 12% over 10%
        Holding("bond", 535, category="government", issuer="France"),
        Holding("equity", 100),
        Holding("equity", 500, issuer="Units", unit_linked=True),
    ]
    loss = concentration_falls(holdings) @ [holding.market_value for holding in holdings]
    assert loss == pytest.approx(math.hypot(0.21 * 30, 0.12 * 10, 0.73 * 10, 0.12 * 20))


@pytest.mark.parametrize(("step", "multiple"), [(2, 3), (4, 5)])
def test_one_counterparty_has_a_bernoulli_variance(step, multiple):
    chance = default_probability(step, bank=True)
    assert type1_charge([1000], [chance]) == pytest.approx(multiple * 1000 * math.sqrt(chance * (1 - chance)))


def test_counterparties_diversify_and_never_cost_more_than_their_loss():
    p, q = 0.0005, 0.0024
    between = sum(
        a * (1 - a) * b * (1 - b) / (1.25 * (a + b) - a * b) * x * y
        for a, x in ((p, 300), (q, 50))
        for b, y in ((p, 300), (q, 50))
    )
    within = 1.5 * p * (1 - p) / (2.5 - p) * (100**2 + 200**2) + 1.5 * q * (1 - q) / (2.5 - q) * 50**2
    assert type1_charge([100, 200, 50], [p, p, q]) == pytest.approx(3 * math.sqrt(between + within))
    assert type1_charge([1000], [default_probability(None, bank=False)]) == 1000
    assert type2_charge(100, 10) == pytest.approx(24)
