from dataclasses import replace

import numpy as np
import pytest

from benchmarks import faults
from esg.correlation import pairs
from esg.curves import Curve
from esg.economy import Market, calibrate
from esg.equity.options import EquityOptions
from esg.generator import GeneratedPaths
from esg.settings import Simulation
from esg.table import CreditPaths, ScenarioTable
from esg.validation import Criteria, validate
from tests.esg.markets import economy_with, market, reference_economy


@pytest.fixture(scope="module")
def table():
    return faults.table_of(reference_economy(), generator="mersenne")


def failures(table, against="market", quotes=None):
    result = validate(table, quotes or market(), reference_economy(), against=against)
    return {test.name for test in result.tests if not test.passed}


def black_scholes_table(paths=20_000, horizon=5, rate=0.02, volatility=0.2):
    """Made here, with none of the generator's code."""
    years, rng = np.arange(horizon + 1), np.random.default_rng(3)
    deflator = np.tile(np.exp(-rate * years), (paths, 1))
    first, second = np.cumsum(rng.standard_normal((2, paths, horizon + 1)) * (years > 0), axis=2)
    equity = 100 * np.exp(volatility * first - volatility**2 * years / 2) / deflator
    estate = np.exp(0.1 * (0.6 * first + 0.8 * second) - 0.005 * years) / deflator
    zc = np.broadcast_to(np.exp(-rate * np.arange(1, 3)), (paths, horizon + 1, 2))
    return ScenarioTable(deflator, equity, 0 * equity, estate, 0 * equity, zc)


def test_a_black_scholes_table_gives_back_its_volatility_and_correlation():
    quotes = Market(Curve.flat(np.expm1(0.02)), equity_options=EquityOptions([1, 1, 5, 5], [0.8, 1.2, 0.8, 1.2], 0.2))
    result = validate(black_scholes_table(), quotes)
    calls = result.tables["calls"]
    assert result.passed
    assert len(calls) == 25
    assert (abs(calls["simulated"] - 0.2) < 2 * calls["ci95"]).all()
    assert result.tables["correlations"].set_index("pair")["realised"].to_dict() == pytest.approx(
        {"property_equity": 0.6}, abs=0.01
    )
    assert result.tables["yearly"]["equity_volatility"].to_numpy() == pytest.approx(0.2, abs=0.004)
    median = result.tables["fans"].set_index(["quantity", "year"])["q50"]["equity", 5]
    assert median == pytest.approx(1.0, abs=0.02)


def test_a_table_alone_says_which_tests_were_not_run():
    result = validate(black_scholes_table(paths=500))
    assert [test.name for test in result.tests] == ["deflator", "bonds", "equity", "property"]
    assert set(result.not_run) == {"initial curve", "inflation", "credit", "swaptions", "calls", "correlations"}


def test_a_table_with_no_deflator_is_refused():
    with pytest.raises(ValueError, match="no deflator"):
        validate(replace(black_scholes_table(paths=5), deflator=None))


def test_negative_and_explosive_rates_are_counted():
    table = black_scholes_table(paths=200)
    zc = table.zc.copy()
    zc[:10, 2, 0], zc[10:60, 4, 0] = 1 / 1.5, 1.01
    result = validate(replace(table, zc=zc))
    assert result.tables["yearly"]["explosive"].tolist() == [0, 0.05, 0.05, 0.05, 0.05]
    assert result.tables["yearly"]["negative_rate_1y"].tolist() == [0, 0, 0, 0.25, 0]
    assert "5.0% of the paths" in result.warnings[0]


@pytest.mark.parametrize("against", ["model", "market"])
def test_a_sound_table_passes(table, against):
    assert not failures(table, against)


@pytest.mark.parametrize(
    ("fault", "finder"),
    [(faults.equity_drift, "equity"), (faults.late_deflator, "deflator"), (faults.halved_equity_volatility, "calls")],
)
def test_each_fault_is_found_by_its_test(table, fault, finder):
    found = failures(fault(table))
    assert finder in found
    assert finder == "equity" or "equity" not in found or fault is faults.late_deflator


@pytest.mark.parametrize("against", ["model", "market"])
def test_halved_rate_volatility_fails_the_swaptions_alone(against):
    quotes = market().swaptions
    calm = calibrate(replace(market(), swaptions=replace(quotes, volatility=quotes.volatility / 2)))
    assert failures(faults.table_of(calm, paths=768, horizon=20), against) == {"swaptions"}


def test_drifts_of_inflation_and_credit_are_found(table):
    short = table.take(slice(500)).until(10)
    drift, credit = 1.005 ** np.arange(11), short.credit["BBB"]
    no_default = {"BBB": CreditPaths(np.ones_like(credit.retained), credit.discount)}
    assert failures(replace(short, inflation=short.inflation * drift, credit=no_default)) == {"inflation", "credit"}


def test_a_table_on_another_curve_fails_on_its_curve_and_stays_a_martingale(table):
    moved = replace(market(), curve=market().curve.shifted(0.0005))
    assert failures(table.take(slice(500)).until(10), quotes=moved) == {"initial curve"}


def test_shuffled_equity_fails_the_correlations(table):
    short = table.take(slice(1000)).until(10)
    shuffled = (short.equity * short.deflator)[::-1] / short.deflator
    assert failures(replace(short, equity=shuffled)) == {"correlations"}


def test_another_models_table_passes_against_the_market():
    assert not failures(faults.table_of(economy_with(rates={"model": "g2pp"}), paths=1536, horizon=20))


def test_blocks_made_on_demand_give_the_verdicts_of_the_whole_table():
    economy, draws = reference_economy(), {"paths": 600, "horizon": 10}
    streamed = validate(GeneratedPaths(economy, Simulation(**draws), faults.NEEDS), economy=economy)
    whole = validate(faults.table_of(economy, **draws), economy=economy)
    assert [test.usage for test in streamed.tests] == pytest.approx([test.usage for test in whole.tests], abs=1e-6)
    assert set(streamed.tables["correlations"]["pair"]) == set(pairs())


def test_sound_small_tables_pass_on_nearly_all_seeds_with_no_tolerance_on_martingales():
    tables = (faults.table_of(reference_economy(), paths=192, horizon=10, seed=seed) for seed in range(20))
    assert sum(validate(each, criteria=Criteria(martingale_bp=0.01)).passed for each in tables) >= 19
