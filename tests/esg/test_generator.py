from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from esg.credit import SpreadProcess
from esg.economy import Market, calibrate
from esg.generator import GeneratedPaths, generate
from esg.options import bachelier_time_value, black_deviation, black_time_value
from esg.rates.loadings import ECB_LOADINGS, estimate_loadings
from esg.rates.swaptions import Swaptions
from esg.review import review
from esg.sampling import estimate
from esg.settings import CreditSettings, Settings, Simulation
from esg.table import TableNeeds
from tests.esg.markets import assert_unbiased, economy_with, market, reference_economy

YEARS = np.arange(21)
STILL = {
    "rates": {"parameters": {"a": 0, "b": 0, "c": 0, "d": 0, "theta": 1, "kappa": 0}},
    "equity": {"parameters": {"volatility_beyond": 0}, "max_maturity": 0.1},
    "dividends": {"volatility": 0, "initial": 0.02},
    "property": {"volatility": 0},
    "inflation": {"real_rate_volatility": 0, "index_volatility": 0},
    "credit": {"long_run_spreads": {"A": 0.02}},
}


@pytest.fixture(scope="module")
def table():
    economy = economy_with(credit={"model": "cir", "volatility": 0.8, "long_run_spreads": {"BBB": 0.02}})
    return generate(economy, Simulation(paths=24 * 256, replicates=24, horizon=20), maturities=11)


def test_the_2020_swaptions_are_fitted_within_the_target():
    rates = review(reference_economy()).summary["rates"]
    assert rates["quotes"] == 54
    assert rates["rmse_bp"] <= 1.6


def test_the_loadings_are_those_of_the_ecb_history(shared_data):
    history = pd.read_csv(shared_data / "history" / "ecb_spot_monthly.csv", index_col=0).loc[:"2020-12-31"]
    estimated = estimate_loadings(history.columns.astype(float).to_numpy(), history.to_numpy())
    np.testing.assert_allclose(estimated, ECB_LOADINGS, atol=5e-5)


def test_deflated_prices_are_martingales(table):
    curve, real = market().curve, reference_economy().inflation.real_prices(30)
    risky, spread = table.credit["BBB"], SpreadProcess(0.0121, 0.02, 0.2, 0.8 * 0.02**0.5)
    for price, today in (
        (1.0, curve.discount(YEARS)),
        (table.zc[:, :, 9], curve.discount(YEARS + 10)),
        (table.equity, 1.0),
        (table.property, 1.0),
        (table.inflation, real[YEARS]),
        (table.inflation * table.real_zc[:, :, 9], real[YEARS + 10]),
        (
            risky.retained * risky.discount[:, :, 9] * table.zc[:, :, 9],
            curve.discount(YEARS + 10) * spread.discounts(np.array(0.0121), 30)[YEARS + 9],
        ),
    ):
        assert_unbiased(estimate(table.deflator * price, table.replicate), today)


def test_inflation_swaps_are_repriced_by_the_real_curve():
    swaps, real = market().inflation_swaps, reference_economy().inflation.real_prices(30)
    index = real[swaps.maturity.astype(int)] / market().curve.discount(swaps.maturity)
    np.testing.assert_allclose(index ** (1 / swaps.maturity) - 1, swaps.breakeven, atol=1e-14)


def test_a_flat_spread_discounts_as_its_closed_form():
    process = SpreadProcess.of("A", CreditSettings(spreads={"A": 0.01}))
    np.testing.assert_allclose(process.discounts(np.array(0.01), 30), np.exp(-0.01 * np.arange(1, 31)), rtol=1e-13)


def test_simulated_swaptions_have_the_model_s_prices(table):
    quotes = reference_economy().swaptions
    swaps, model = quotes.swaps(market().curve), reference_economy().rates.normal_volatilities(quotes)
    values = []
    for first, last, offset, rate in zip(swaps.first, swaps.last, quotes.strike_offset, swaps.rate, strict=True):
        prices = table.zc[:, first, : last - first]
        payer = 1 - prices[:, -1] - (rate + offset) * prices.sum(axis=1)
        values.append(table.deflator[:, first] * np.maximum(payer if offset >= 0 else -payer, 0))
    simulated = estimate(np.array(values).T / swaps.annuity, table.replicate)
    low, high = (
        quotes.normal_from_time_value(simulated.mean + side * 4.5 * simulated.standard_error) for side in (-1, 1)
    )
    assert (low - 0.2e-4 < model).all()
    assert (model < high + 0.2e-4).all()


def test_simulated_calls_reprice_under_stochastic_rates(table):
    years = np.arange(1, 10)
    quoted = market().equity_options.at_the_money()
    deviation = np.sqrt(np.interp(years, quoted.maturity, quoted.volatility**2 * quoted.maturity))
    strike = 1 / market().curve.discount(years)
    payoffs = table.deflator[:, years] * np.maximum(table.equity[:, years] - strike, 0)
    assert_unbiased(estimate(payoffs, table.replicate), black_time_value(1.0, deviation))


def test_observables_have_their_target_correlations(table):
    def surprise(prices, maturity):
        return np.log(prices[:, :-1, maturity] / prices[:, :-1, 0] / prices[:, 1:, maturity - 1])

    returns = [np.diff(np.log(table.deflator * index), axis=1) for index in (table.equity, table.property)]
    moves = [surprise(table.zc, 1), surprise(table.zc, 10), *returns, surprise(table.real_zc, 1)]
    realised = np.corrcoef([((move - move.mean(0)) / move.std(0)).ravel() for move in moves])
    assert abs(realised - reference_economy().dependence.target).max() < 0.025


def test_with_no_volatility_every_path_is_the_forward_scenario():
    needs = TableNeeds(15, True, 5, ("A",))
    paths = GeneratedPaths(economy_with(**STILL), Simulation(paths=6), needs)
    block, forward = paths.block(0), paths.forward()
    np.testing.assert_allclose(block.deflator[0], market().curve.discount(np.arange(41)), rtol=1e-12)
    for name in ("deflator", "equity", "dividend_yield", "property", "zc", "inflation", "real_zc"):
        np.testing.assert_allclose(getattr(block, name), getattr(forward, name), rtol=1e-12, err_msg=name)
    np.testing.assert_allclose(block.credit["A"].retained, forward.credit["A"].retained, rtol=1e-12)
    np.testing.assert_allclose(block.credit["A"].discount, forward.credit["A"].discount, rtol=1e-12)


def test_variants_share_their_draws():
    simulation = Simulation(paths=60, horizon=10)
    base = GeneratedPaths(reference_economy(), simulation, TableNeeds(5)).block(0)
    wider = GeneratedPaths(reference_economy(), simulation, TableNeeds(30, True, 5, ("A",))).block(0)
    assert (wider.zc[:, :, :5] == base.zc).all()
    assert (wider.equity == base.equity).all()
    other = economy_with(correlations={"equity_rate_1y": -0.2, "equity_rate_10y": -0.2})
    assert (GeneratedPaths(other, simulation, TableNeeds(5)).block(0).zc == base.zc).all()


def test_known_parameters_are_recovered_from_lognormal_quotes():
    truth = reference_economy().rates
    quotes = reference_economy().fitted_swaptions()
    shifted_rate = quotes.swaps(market().curve).rate + 0.03
    value = bachelier_time_value(0.0, truth.normal_volatilities(quotes) * np.sqrt(quotes.expiry))
    lognormal = black_deviation(1.0, value / shifted_rate) / np.sqrt(quotes.expiry)
    quotes = Swaptions(quotes.expiry, quotes.tenor, 0.0, lognormal, lognormal_shift=0.03)
    settings = Settings.model_validate({"rates": {"parameters": {"kappa": truth.fit.parameters["kappa"]}}})
    fit = calibrate(replace(market(), swaptions=quotes), settings).rates.fit
    assert fit.parameters == pytest.approx(truth.fit.parameters, abs=2e-4)


def test_liquidity_weights_favour_the_most_traded_quote():
    def error(weights):
        fit = review(economy_with(rates={"weights": weights})).tables["swaption_fit"]
        chosen = fit.query("strike_offset_bp == 0")
        share = review(economy_with(rates={"weights": "liquidity", **STILL["rates"]})).tables["swaption_fit"]["weight"]
        assert chosen.loc[share[chosen.index].idxmax(), ["expiry_years", "tenor_years"]].tolist() == [1, 10]
        return (share * chosen["error_bp"] ** 2).sum()

    assert error("liquidity") < 0.8 * error("equal")


@pytest.mark.parametrize(
    ("sections", "cause"),
    [
        ({"rates": {"shift": 0.002}}, "does not lift above zero"),
        ({"rates": {"parameters": {"sigma": 1}}}, "no parameter sigma"),
        ({"rates": {"parameters": {"c": -1}}}, "outside 0 to 3"),
        ({"rates": {"expiries": [99]}}, "no quote is left"),
        ({"equity": {"max_maturity": 0.1}}, "no quote is left"),
    ],
)
def test_a_failed_calibration_gives_its_cause(sections, cause):
    with pytest.raises(ValueError, match=cause):
        economy_with(**sections)


def test_a_calendar_arbitrage_names_its_quote():
    options = market().equity_options
    falling = replace(options, volatility=np.where(options.maturity == 5.49, 0.1, options.volatility))
    with pytest.raises(ValueError, match=r"option of 5\.49 years.*negative variance"):
        calibrate(Market(market().curve, market().swaptions, falling))


def test_exploding_rates_are_refused_and_never_capped():
    wild = economy_with(
        rates={"shift": 0.01, "parameters": STILL["rates"]["parameters"] | {"d": 2.0}}, equity={"net_of_rates": False}
    )
    with pytest.raises(ValueError, match="rates explode"):
        generate(wild, Simulation(paths=600, horizon=100))
