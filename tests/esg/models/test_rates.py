import functools
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

from benchmarks import quantlib_models as peer
from esg import fourier
from esg.calibration.search import Fit
from esg.draws import Block, Draws
from esg.economy import calibrate
from esg.generator import GeneratedPaths
from esg.rates.g2pp import G2pp
from esg.rates.hull_white import HullWhite
from esg.rates.swaptions import Swaptions
from esg.review import review
from esg.sampling import estimate
from esg.settings import Settings, Simulation
from esg.table import TableNeeds
from tests.esg.markets import assert_unbiased, economy_with, market
from tests.esg.models.moves import correlation_gap

SPREAD = Swaptions([1, 1, 5, 5, 10, 20, 30], [1, 10, 5, 10, 20, 10, 30], [0, 0.005, -0.01, 0.02, 0, -0.005, 0], 0.01)
DATE = "2025-09-30"
DEGENERATE = {"a": 0.1, "sigma": 0.012, "b": 0.1, "eta": 0.005, "rho": -1}
STILL = {
    "g2pp": {"a": 0.5, "sigma": 0, "b": 0, "eta": 0, "rho": -0.5},
    "hull-white": {"a": 0.1, "sigma": 0},
    "ddsvlmm": {"a": 0, "b": 0, "c": 0, "d": 0, "kappa": 0.5, "theta": 1, "epsilon": 1, "rho": 0.3},
}


@functools.cache
def fitted(model):
    return economy_with(DATE, rates={"model": model, "starts": 1})


@pytest.mark.parametrize("date", ["2020-12-31", DATE])
def test_g2pp_prices_are_quantlib_s(date):
    curve, parameters = market(date).curve, {"a": 0.5, "sigma": 0.012, "b": 0.03, "eta": 0.008, "rho": -0.8}
    theirs = peer.swaption_volatilities(curve, SPREAD, peer.g2(curve, parameters, 400, 9.0)[1])
    np.testing.assert_allclose(G2pp(curve, Fit(parameters)).normal_volatilities(SPREAD), theirs, atol=1e-9)


@given(st.floats(0.005, 0.3), st.floats(0.005, 0.015))
def test_hull_white_prices_are_quantlib_s(a, sigma):
    curve, parameters = market(DATE).curve, {"a": a, "sigma": sigma}
    quotes = replace(SPREAD, strike_offset=SPREAD.strike_offset / 4)
    theirs = peer.swaption_volatilities(curve, quotes, peer.hull_white(curve, parameters))
    np.testing.assert_allclose(HullWhite(curve, Fit(parameters)).normal_volatilities(quotes), theirs, atol=5e-8)


def test_two_factors_that_move_as_one_are_hull_white():
    curve, draws = market().curve, Draws(Simulation(), Block(0, 0, 16))
    two, one = G2pp(curve, Fit(DEGENERATE)), HullWhite(curve, Fit({"a": 0.1, "sigma": 0.007}))
    np.testing.assert_allclose(two.normal_volatilities(SPREAD), one.normal_volatilities(SPREAD), rtol=1e-9)
    shocks = draws.main_shocks()[:2]
    np.testing.assert_allclose(two.simulate(shocks, draws, 10).zc, one.simulate(shocks, draws, 10).zc, rtol=1e-7)


def test_yearly_coefficients_are_priced_as_their_riccati_equation_says():
    scale, leverage, speed = np.array([[0.02, 0.05, 0.01], [0.1, -0.15, 0.05], [0.6, -0.1, 0.3]])
    u = np.arange(0.05, 300, 0.1)
    state = np.zeros(2 * len(u), complex)
    for year in (2, 1, 0):

        def slopes(_, values, year=year):
            b, pull = values[: len(u)], speed[year] - 0.8 * leverage[year] * (0.5 + 1j * u)
            return np.r_[0.32 * b**2 - pull * b - scale[year] * (u**2 + 0.25) / 2, 0.5 * b]

        state = solve_ivp(slopes, (0, 1), state, "DOP853", rtol=1e-10, atol=1e-12).y[:, -1]
    strikes = np.array([1.0, 1.3])
    waves = np.exp(state[: len(u)] + state[len(u) :] - 1j * np.outer(np.log(strikes), u)).real
    calls = 1 - np.sqrt(strikes) / np.pi * 0.1 * (waves / (u**2 + 0.25)).sum(axis=1)
    periods = fourier.Periods(np.ones((1, 3)), scale[None], leverage[None], speed[None])
    returns = fourier.Returns(periods, 1.0, 0.5, 0.8, np.array([0.08]))
    ours = fourier.time_values(returns, fourier.Strikes.of(strikes, np.zeros(2, int)))
    np.testing.assert_allclose(ours, calls, atol=1e-9)


@pytest.mark.parametrize("model", STILL)
def test_with_no_volatility_the_curve_is_returned(model):
    economy = economy_with(rates={"model": model, "parameters": STILL[model]})
    table = GeneratedPaths(economy, Simulation(paths=12), TableNeeds(30)).block(0)
    today = market().curve.discount(np.arange(41)[:, None] + np.arange(1, 31))
    assert abs(table.deflator[..., None] * table.zc / today - 1).max() < 1e-12
    assert review(economy).tables["swaption_fit"]["model_bp"].max() < 1e-6


@pytest.mark.parametrize("model", STILL)
def test_paths_give_back_the_curve_the_swaptions_and_the_correlations(model):
    economy, curve = fitted(model), market(DATE).curve
    paths = GeneratedPaths(economy, Simulation(paths=24 * 512, replicates=24, horizon=30), TableNeeds(30))
    swaps, side = SPREAD.swaps(curve), np.where(SPREAD.strike_offset >= 0, 1, -1)
    first, term = swaps.first, swaps.last - swaps.first - 1
    bonds, options = [], []
    for index in range(48):
        table = paths.block(index)
        annuity = np.cumsum(table.zc, axis=2)[:, first, term]
        payer = 1 - table.zc[:, first, term] - (swaps.rate + SPREAD.strike_offset) * annuity
        options.append((table.deflator[:, first] * np.maximum(side * payer, 0)).mean(axis=0) / swaps.annuity)
        bonds.append((table.deflator * table.zc[:, :, 9]).mean(axis=0))
    replicate = np.arange(48) // 2
    assert_unbiased(estimate(np.array(bonds), replicate), curve.discount(np.arange(31) + 10))
    simulated = estimate(SPREAD.normal_from_time_value(np.array(options)), replicate)
    assert_unbiased(simulated, economy.rates.normal_volatilities(SPREAD), errors=3, slack=0.5e-4)
    assert correlation_gap(paths) < 0.025


@pytest.mark.parametrize("model", STILL)
def test_prices_do_not_depend_on_the_maturities_asked_for(model):
    few, many = (GeneratedPaths(fitted(model), Simulation(paths=42), TableNeeds(count)).block(0) for count in (3, 20))
    assert (many.zc[:, :, :3] == few.zc).all()


def test_models_share_the_level_of_their_curves():
    tables = [GeneratedPaths(fitted(model), Simulation(), TableNeeds(10)).block(0) for model in ("ddlmm", "g2pp")]
    assert np.corrcoef([np.log(table.zc[:, 10, 9]) for table in tables])[0, 1] > 0.97


def test_the_feller_condition_is_reported():
    assert "Feller condition fails" in fitted("ddsvlmm").rates.remarks()[0]


def on_file(shared_data, date, **rates):
    quotes = pd.read_csv(shared_data / "market" / f"swaptions_{date}.csv").to_numpy().T
    on_date = market(DATE if date > "2022" else "2019-12-31")
    with_quotes = replace(on_date, swaptions=Swaptions(*quotes[:2], *quotes[2:] * 1e-4))
    return review(calibrate(with_quotes, Settings.model_validate({"rates": {"starts": 1, **rates}}))).summary["rates"]


@pytest.mark.parametrize("date", ["2016-02-05", "2019-10-31", "2019-12-31", "2020-12-11", "2024-06-10", DATE])
def test_every_public_surface_is_fitted(shared_data, date):
    fits = {model: on_file(shared_data, date, model=model) for model in STILL}
    assert fits["ddsvlmm"]["rmse_bp"] < 3.5
    assert fits["g2pp"]["rmse_bp"] < min(6, fits["hull-white"]["rmse_bp"])
    if fits["ddsvlmm"]["rmse_smile_bp"]:
        assert fits["ddsvlmm"]["rmse_smile_bp"] < on_file(shared_data, date)["rmse_smile_bp"]


def test_g2pp_fits_the_2025_surface_within_the_target(shared_data):
    fit = on_file(shared_data, DATE, model="g2pp", expiries=[1, 2, 3, 4, 5, 7, 10, 15, 20, 25, 30])
    assert fit["quotes"] == 154
    assert fit["rmse_bp"] <= 2.7
