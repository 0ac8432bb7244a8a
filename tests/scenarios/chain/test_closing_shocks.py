"""The shocks of a closing: spreads by sector, the regulatory curve, and the assumptions."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from alm.assets.funds import FundParts, Funds
from alm.assets.holdings import Holdings
from alm.solvency.protection import protection_lines, protection_losses
from liabilities import Stress
from liabilities.savings import euro_savings
from scenarios import assess_solvency
from scenarios.chain import Chain, open_case
from scenarios.chain.shocks import InapplicableShockError
from tests.scenarios.chain.test_shocks import SMALL, after

YEARS = np.arange(1, 121)


@pytest.fixture(scope="module")
def starter():
    return open_case("starter", SMALL)


def bond_values(inputs):
    return inputs.book.assets.bonds.market_values(inputs.opening_prices())


def test_each_spread_moves_its_own_bonds_and_both_move_them_all(starter):
    government = starter.book.assets.bonds.lines.sector == "government"
    before, whole = bond_values(starter), bond_values(after(starter, spreads=0.005))
    assert bond_values(after(starter, government_spreads=0.005)) == approx(np.where(government, whole, before))
    assert bond_values(after(starter, corporate_spreads=0.005)) == approx(np.where(government, before, whole))


def test_sector_spreads_reach_the_bonds_within_funds():
    inputs = open_case("reference")
    parts = FundParts([0, 0], [60, 40], kind="bond", spread_duration=5, category=["government", "corporate"])
    assets = replace(inputs.book.assets, funds=Funds(Holdings([100], [100]), parts))
    moved = after(replace(inputs, book=replace(inputs.book, assets=assets)), corporate_spreads=0.01)
    assert moved.book.assets.funds.lines.market_value == approx(60 + 40 * np.exp(-0.05))


@pytest.mark.parametrize(
    ("shock", "keys"), [({"ufr": -0.005}, {"curve.ufr": 0.028}), ({"remove_va": True}, {"curve.va": 0})]
)
def test_a_regulatory_shock_rebuilds_the_curve_and_leaves_the_prices_of_assets(starter, shock, keys):
    moved = after(starter, **shock)
    assert moved.curve().spot(YEARS) == approx(open_case("market-2025-09-30", keys).curve().spot(YEARS), abs=1e-12)
    assert bond_values(moved) == approx(bond_values(starter))


def test_derivatives_keep_their_values_without_the_va():
    swap = pd.DataFrame({"kind": ["swap"], "notional": 500, "strike": 0.0, "maturity": 5, "book_value": 0.0})
    inputs = open_case("reference", SMALL | {"assets.derivatives": swap, "esg.rates.model": "hull-white"})
    before, without_va = (Chain().value(each).market_value for each in (inputs, after(inputs, remove_va=True)))
    assert without_va == approx(before)


def test_a_regulatory_shock_needs_a_curve_that_states_its_parameter():
    inputs = open_case("market-2025-09-30", {"curve.method": "bootstrap"})
    with pytest.raises(InapplicableShockError, match=r"(?s)shock.ufr: .* no UFR.*shock.remove_va: .* no volatility"):
        after(inputs, ufr=0.001, remove_va=True)


def test_shocked_assumptions_give_the_capital_of_a_book_that_states_them():
    common = SMALL | {"solvency.compare_regimes": False, "market.volatility_adjustment": False}
    common |= {"esg.rates.model": "hull-white"}

    def assessed(lapses, expenses, /, **shock):
        keys = {"liabilities.model_points.replace.lapse_rate": lapses, "liabilities.expense_rate": expenses}
        return assess_solvency("reference", common | keys | {"shock": shock})

    # At such a rate, the regulation's limit of 20 points on a fall in lapses binds.
    shocked, stated = assessed(0.4, 0.002, lapses=0.25, expenses=0.5), assessed(0.5, 0.003)
    assert shocked["modules"] == approx(stated["modules"], nan_ok=True)
    assert (shocked.ratio, shocked.risk_margin) == approx((stated.ratio, stated.risk_margin))


def test_a_stress_of_the_scr_comes_on_top_of_the_shock(starter):
    liabilities = after(starter, mortality=0.1, lapses=0.1).book.liabilities
    stress = liabilities.stress.then(Stress(mortality=1.15, lapse=1.5))
    before, both = (euro_savings(each, 2) for each in (starter.book.liabilities, replace(liabilities, stress=stress)))
    assert both.death == approx(before.death * 1.1 * 1.15)
    assert both.surrender == approx(before.surrender * 1.1 * 1.5)
    assert both.lapse_sensitivity == approx(before.lapse_sensitivity * 1.1 * 1.5)


def test_protection_products_bear_the_shocks_in_every_scenario():
    inputs = open_case("protection")
    curve, cover = inputs.curve(), inputs.protection["whole_life"]
    lives = replace(cover.lives, experience=cover.lives.experience * 1.1)
    stated = {"whole_life": replace(cover, lives=lives, lapse_rates=cover.lapse_rates * 0.8)}
    shocked = {"whole_life": after(inputs, mortality=0.1, lapses=-0.2).protection["whole_life"]}
    assert protection_lines(shocked, curve)[0].values == approx(protection_lines(stated, curve)[0].values)
    ours, theirs = ({name: x.net for name, x in protection_losses(each, curve).items()} for each in (shocked, stated))
    assert ours == approx(theirs)
    dearer = protection_lines(after(inputs, expenses=0.1).protection, curve)
    expected = [1.1 * line.values["expenses"] for line in protection_lines(inputs.protection, curve)]
    assert [line.values["expenses"] for line in dearer] == approx(expected)
