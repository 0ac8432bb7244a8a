"""The 2027 volatility adjustment in a case."""

import pytest
from pytest import approx

from scenarios import value
from scenarios.chain import open_case
from scenarios.chain.capital.curves import Basis, chosen_basis
from scenarios.common.findings import Findings, InputError
from tests.scenarios.chain.test_shocks import SMALL

EIOPA_EXAMPLE = {"risk_corrected_spread": 0.01, "sensitivity_ratio": 0.5, "own_portfolio_factor": 0.8}
MARKET = "market-2025-12-31"


def test_a_2027_curve_takes_the_va_of_eiopas_example():
    keys = SMALL | {"curve.method": "solvency-2027", "esg.rates.model": "hull-white"}
    run = value("reference", keys | {"solvency.va_2027": EIOPA_EXAMPLE})
    assert run["curve"]["parameters"]["va"] == 0.0034
    assert run.vif == value("reference", keys | {"curve.va": 0.0034}).vif


def test_under_the_rules_in_force_it_serves_the_2027_figures_alone():
    inputs = open_case("reference", {"solvency.va_2027": EIOPA_EXAMPLE, "solvency.regime": "2027"})
    basis, _ = chosen_basis(inputs)
    assert (inputs.curve().parameters["va"], basis.va, basis.without_va().va) == (0.0007, 0.0034, 0)
    assert "To value on it, set curve.method" in inputs.warnings[0]


def test_the_earlier_rules_keep_the_curves_va():
    inputs = open_case(MARKET, {"solvency.va_2027": EIOPA_EXAMPLE, "curve.method": "solvency-2027"})
    assert Basis(inputs, {"method": "solvency-2016"}, Findings()).va == 0.0014


def test_the_spreads_of_the_reference_portfolio_are_corrected_for_risk():
    government = {"weight": 0.3, "spread": 0.005, "long_term_average": 0.005}
    corporate = {"weight": 0.4, "spread": 0.015, "long_term_average": 0.01}
    keys = {"government": government, "corporate": corporate, "sensitivity_ratio": 1}
    expected = 0.85 * (0.3 * 0.7 * 0.005 + 0.4 * (0.015 - 0.5 * 0.01 - 0.4 * 0.005))
    assert open_case(MARKET, {"solvency.va_2027": keys}).va_2027 == round(expected, 4)


def test_the_sensitivity_ratio_is_measured_on_the_book():
    keys = {"curve.method": "solvency-2027", "market.volatility_adjustment": True, "assets.bonds.replace.maturity": 2}
    inputs = open_case("protection", keys | {"solvency.va_2027.risk_corrected_spread": 0.01})
    without, notional = (keys | {"curve.va": va} for va in (0, 0.0085))
    runs = [value("protection", each) for each in (without, notional, without | {"shock.spreads": 0.008464})]
    ratio = (runs[0].market_value - runs[2].market_value) / (runs[0].best_estimate - runs[1].best_estimate)
    assert 0 < ratio < 1
    assert inputs.va_2027 == approx(0.0085 * ratio, abs=0.5e-4)


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"solvency.va_2027": {"sensitivity_ratio": 1}}, "give either risk_corrected_spread"),
        ({"solvency.va_2027": {"risk_corrected_spread": 0.01}}, "no book to measure"),
        ({"solvency.va_2027": EIOPA_EXAMPLE | {"country_spread": 0.02}}, "excludes the macroeconomic VA"),
        ({"solvency.va_2027": EIOPA_EXAMPLE, "solvency.other_regime_va": 0.002}, "Keep one"),
        ({"solvency.va_2027": EIOPA_EXAMPLE, "curve.method": "bootstrap"}, "what VA it already holds"),
    ],
)
def test_unclear_keys_are_refused(keys, cause):
    with pytest.raises(InputError, match=cause):
        open_case(MARKET, keys)
