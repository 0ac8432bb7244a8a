import functools

import numpy as np
import pytest

from esg.calibration.search import Fit
from esg.curves import Curve
from esg.draws import Block, Draws
from esg.economy import Market, calibrate
from esg.generator import GeneratedPaths
from esg.rates.annuity import GeometricAnnuities
from esg.rates.annuity.implied import estimate_on_paths
from esg.rates.annuity.inversion import INVERSIONS
from esg.rates.annuity.prices import DECAYS, annuity_prices
from esg.rates.hull_white import HullWhite
from esg.rates.swaptions import Swaptions
from esg.review import review
from esg.sampling import estimate
from esg.settings import RateSettings, Settings, Simulation
from esg.table import TableNeeds
from tests.esg.markets import assert_unbiased, economy_with, market
from tests.esg.models.moves import correlation_gap

QUOTES = Swaptions([1, 1, 5, 5, 10, 20], [1, 10, 5, 10, 20, 10], [0, 0.005, -0.01, 0.02, 0, -0.005], 0.01)


@functools.cache
def fitted(source="paper"):
    return economy_with(rates={"model": "annuity", "annuity": {"source": source}})


def model_on(curve, parameters=None, **keys):
    settings = RateSettings(model="annuity", annuity=keys, parameters=parameters or {})
    return GeometricAnnuities.calibrate(curve, Market(curve).swaptions, settings)


def simulated(model, paths, horizon, maturities):
    draws = Draws(Simulation(paths=paths, horizon=horizon, generator="mersenne"), Block(0, 0, paths))
    return model.simulate(draws.shocks("rates", 2), draws, maturities)


@pytest.mark.parametrize("source", ["paper", "swaptions"])
def test_paths_give_back_the_curve_the_swaptions_and_the_correlations(source):
    economy, curve = fitted(source), market().curve
    paths = GeneratedPaths(economy, Simulation(paths=32 * 256, replicates=32, horizon=30), TableNeeds(20))
    swaps, side = QUOTES.swaps(curve), np.where(QUOTES.strike_offset >= 0, 1, -1)
    first, term = swaps.first, swaps.last - swaps.first - 1
    bonds, options = [], []
    for table in map(paths.block, range(32)):
        annuity = np.cumsum(table.zc, axis=2)[:, first, term]
        payer = 1 - table.zc[:, first, term] - (swaps.rate + QUOTES.strike_offset) * annuity
        options.append((table.deflator[:, first] * np.maximum(side * payer, 0)).mean(axis=0) / swaps.annuity)
        bonds.append((table.deflator * table.zc[:, :, 9]).mean(axis=0))
    assert_unbiased(estimate(np.array(bonds)), curve.discount(np.arange(31) + 10))
    prices = estimate(np.array(options))
    low, high = (QUOTES.normal_from_time_value(np.maximum(prices.mean + z * prices.standard_error, 0)) for z in (-4, 4))
    model = economy.rates.normal_volatilities(QUOTES)
    assert ((low < model) & (model < high)).all()
    assert correlation_gap(paths) < 0.025


@pytest.mark.parametrize("year", [0, 5])
def test_annuities_on_the_paths_have_their_volatility_and_earn_the_short_rate(year):
    model = model_on(Curve.flat(0.02, "continuous"))
    zc = simulated(model, 2000, year + 1, 201).zc
    later, expected = (
        annuity_prices(-np.diff(np.log(bonds), prepend=0.0), 0.02, DECAYS[[0, 4, 9, 29, 49]])
        for bonds in (zc[:, year + 1, :-1], zc[:, year, 1:] / zc[:, year, :1])
    )
    assert_unbiased(estimate(later / expected), 1.0)
    target = np.linalg.norm(model.volatilities.moves(year), axis=1)[[0, 4, 9, 29, 49]]
    np.testing.assert_allclose(np.log(later / expected).std(axis=0), target, rtol=0.065)  # four standard errors


def test_the_four_inversions_give_the_same_exposures():
    exposures = {name: model_on(market().curve, inversion=name).bond_exposures(10, 30)[:, 1:] for name in INVERSIONS}
    sizes = np.linalg.norm(exposures["fourier"], axis=2)
    for each in exposures.values():
        assert (np.linalg.norm(each - exposures["fourier"], axis=2) < 0.03 * sizes).all()


def test_prices_do_not_depend_on_the_maturities_asked_for():
    few, many = (GeneratedPaths(fitted(), Simulation(paths=42), TableNeeds(count)).block(0) for count in (3, 70))
    assert (many.zc[:, :, :3] == few.zc).all()


def test_the_paths_of_hull_white_give_its_volatilities():
    """On a flat curve at y, an annuity's volatility is sigma / (x + y + a), and never fades."""
    curve, speed, sigma = Curve.flat(0.03, "continuous"), 0.1, 0.004
    found = estimate_on_paths(HullWhite(curve, Fit({"a": speed, "sigma": sigma})), curve, 10)
    over_a_year = np.sqrt(-np.expm1(-2 * speed) / (2 * speed))
    np.testing.assert_allclose(found.volatilities, sigma * over_a_year / (DECAYS + 0.03 + speed), rtol=0.03)
    assert found.speeds().max() < 0.005
    assert found.loadings[:, 0].min() > 0.999


def test_calibration_through_paths_fits_the_swaptions_and_history_does_not():
    by_paths, by_history = (review(fitted(source)) for source in ("swaptions", "paper"))
    assert by_paths.summary["rates"]["rmse_bp"] < 5
    assert "fits the swaptions poorly" in by_history.warnings[0]
    assert set(by_history.tables["parameters"].query("section == 'rates'")["status"]) == {"default"}


def test_scales_and_tables_change_the_volatilities():
    curve = market().curve
    base, doubled = model_on(curve), model_on(curve, {"asymptotic_scale": 2, "volatility_scale": 2})
    np.testing.assert_allclose(doubled.exposures, 2 * base.exposures, atol=1e-5)
    slower = model_on(curve, {"asymptotic_scale": 2})
    np.testing.assert_allclose(slower.volatilities.speeds(), base.volatilities.speeds() / 4)
    given = model_on(curve, asymptotic_volatilities=slower.volatilities.asymptotic_volatilities.tolist())
    assert (given.exposures == slower.exposures).all()


@pytest.mark.parametrize(("rate", "inversion"), [(-0.013, "one-factor"), (-0.019, "fourier"), (0.07, "stehfest")])
def test_it_serves_negative_and_high_curves(rate, inversion):
    curve = Curve.flat(rate, "continuous")
    paths = simulated(model_on(curve, inversion=inversion), 1000, 10, 5)
    assert_unbiased(estimate(paths.deflator * paths.zc[:, :, 4]), curve.discount(np.arange(11) + 5))


def test_wild_long_rates_on_a_high_curve_are_remarked_on():
    low, high = (" ".join(model_on(Curve.flat(rate)).remarks()) for rate in (0.02, 0.06))
    assert "forward rate" in high and "forward rate" not in low


@pytest.mark.parametrize(
    ("rate", "rates", "message"),
    [
        (-0.025, {}, r"mean life 50 years has no finite price.*ends on a rate of -2\.50%"),
        (-0.015, {}, "mean life 72 years has no finite price.*fourier inversion works down to -2%"),
        (0.2, {"annuity": {"inversion": "stehfest"}}, 'stehfest inversion misses.*Try annuity.inversion = "fourier"'),
        (0.12, {}, "would move a 50-year bond by .* Take lower volatilities"),
        (0.02, {"annuity": {"source": "swaptions"}}, "no quote is left to fit"),
        (0.02, {"annuity": {"loadings": [(0, 0, 0)] * 50}}, "loadings of mean life 1 are zero"),
        (0.02, {"parameters": {"kappa": 1}}, "no parameter kappa. It has volatility_scale, asymptotic_scale"),
    ],
)
def test_it_says_why_it_cannot_serve(rate, rates, message):
    with pytest.raises(ValueError, match=message):
        calibrate(Market(Curve.flat(rate, "continuous")), Settings(rates={"model": "annuity", **rates}))
