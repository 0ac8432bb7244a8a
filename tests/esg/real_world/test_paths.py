import numpy as np
import pytest
import QuantLib as ql
from hypothesis import given
from hypothesis import strategies as st

from esg.curves import Curve
from esg.inflation import InflationSwaps
from esg.real_world import MODELS, Opening, RealWorldPaths, World
from esg.real_world.model import Drivers, RateModel
from esg.sampling import estimate
from esg.settings import Simulation
from esg.table import TableNeeds

RATE_MODELS = [name for name, kind in MODELS.items() if issubclass(kind, RateModel)]
CURVE = Curve.from_spot_rates([1, 10, 30], [-0.005, 0.002, 0.015])
OPENING = Opening(CURVE, InflationSwaps(np.array([1.0, 20.0]), np.array([0.005, 0.015])))
YEARS = np.arange(1, 11)


def model(name, **changes):
    return MODELS[name]().overridden({key.replace("__", "."): value for key, value in changes.items()})


def table(world, opening=None, paths=5000, horizon=10, **options):
    needs = TableNeeds(10, inflation=True, real_maturities=10, ratings=("BBB",))
    return RealWorldPaths(world, Simulation(paths=paths, horizon=horizon), needs, opening, **options).table()


def opening_prices(rates, years=10):
    return np.exp(rates.bonds(0, years, None).opening())


def assert_mean(values, expected):
    found = estimate(values)
    assert np.all(np.abs(found.mean - expected) <= 4 * found.standard_error + 1e-12)


def assert_moments(values, mean, variance):
    assert_mean(values, mean)
    assert_mean((values - mean) ** 2, variance)


@given(speed=st.floats(0.01, 6), volatility=st.floats(0.001, 0.03), price=st.floats(-0.5, 0.5))
def test_vasiceks_bonds_are_quantlibs(speed, volatility, price):
    theirs = ql.Vasicek(0.01, speed, 0.04, volatility, -price)
    ours = model("vasicek", speed=speed, mean=0.04, volatility=volatility, start=0.01, price_of_risk=price)
    assert opening_prices(ours) == pytest.approx([theirs.discountBond(0, int(m), 0.01) for m in YEARS], rel=1e-9)


def test_cox_ingersoll_and_ross_bonds_are_quantlibs():
    ours = model("cir", speed=0.3, mean=0.04, volatility=0.1, start=0.02, price_of_risk=-0.5)
    theirs = ql.CoxIngersollRoss(0.02, 0.04 * 0.3 / 0.25, 0.25, 0.1)
    assert opening_prices(ours) == pytest.approx([theirs.discountBond(0, int(m), 0.02) for m in YEARS], rel=1e-12)


def test_ho_and_lees_bonds_and_forwards_are_the_closed_forms():
    ours = model("ho-lee", drift=0.002, volatility=0.01, start=0.02)
    assert np.log(opening_prices(ours)) == pytest.approx(-0.02 * YEARS - 0.001 * YEARS**2 + 1e-4 * YEARS**3 / 6)
    # Kamega §1.2: f(t, T) = f(0, T) + σ² t (T − t / 2) + σ W, here from T = 10 to 11.
    rates = -np.log(table(World(ours), OPENING).zc[:, 10, 0])
    assert_moments(rates, np.log1p(CURVE.forward(10)) + 1e-4 * 10 * 5.5, 1e-4 * 10)


def test_two_factor_hull_white_bonds_are_quantlibs_g2():
    ours = model("hull-white-2f", long__speed=0.1, short__speed=0.6, long__mean=0, long__start=0, short__start=0)
    (short, long), weight = (ours.short.volatility, ours.long.volatility), 0.6 / 0.5
    fast = np.sqrt(short**2 - 2 * 0.7 * short * long * weight + (long * weight) ** 2)
    flat = ql.YieldTermStructureHandle(ql.FlatForward(0, ql.NullCalendar(), 0.02, ql.Actual365Fixed()))
    theirs = ql.G2(flat, 0.6, fast, 0.1, long * weight, (0.7 * short - long * weight) / fast)
    paths = RealWorldPaths(World(ours), Simulation(horizon=5), TableNeeds(10), Opening(Curve.flat(np.expm1(0.02))))
    levels = {"long": np.full((6, 1), 0.01), "short": np.full((6, 1), -0.02)}
    found = np.exp(paths._bonds.log_prices(Drivers(levels, {})) + paths._shift)[0, 5]
    factors = [-0.02 - 0.01 * weight, 0.01 * weight]
    assert found == pytest.approx([theirs.discountBond(5, 5 + int(m), factors) for m in YEARS], rel=1e-9)


def test_black_and_karasinskis_grid_prices_bonds_as_simulation_does():
    ours = model("black-karasinski", volatility=0.35, price_of_risk=-0.2)
    rng, step, logs, integral = np.random.default_rng(1), 0.02, np.full(20_000, np.log(ours.start + ours.shift)), 0
    for _ in range(500):
        integral = integral + np.exp(logs) * step / 2
        logs += (ours.speed * (np.log(ours.median + ours.shift) - logs) + 0.2 * 0.35) * step
        logs += 0.35 * step**0.5 * rng.standard_normal(len(logs))
        integral += np.exp(logs) * step / 2
    assert_mean(np.exp(10 * ours.shift - integral), opening_prices(ours)[-1])


def test_black_and_karasinskis_rates_stay_above_the_shift_and_reprice_the_curve():
    scenarios = table(World(model("black-karasinski")), OPENING)
    assert -np.log(scenarios.zc[:, :, 0]).max() > -0.02
    # With no price of risk, rolling the one-year bond discounts almost as the short rate does.
    rolled = scenarios.zc[:, :5, 0].prod(axis=1) * scenarios.zc[:, 5, 4]
    assert_mean(rolled, CURVE.discount(10))
    with pytest.raises(ValueError, match=r"forward rate for year 1 is -0.50%\. Raise the parameter shift"):
        table(World(model("black-karasinski", shift=0)), OPENING)


def test_brennan_and_xias_example():
    implied = model("brennan-xia").implied()
    assert implied["equity.price_of_risk"] == pytest.approx(0.168, abs=5e-4)
    # The paper's inputs are printed to three digits, which moves the first loading in its last.
    loadings = [implied[f"loading.{risk}"] for risk in ("equity", "real", "inflation")]
    assert loadings == pytest.approx([-0.162, 0.552, 0.464], abs=1e-3)


def test_brennan_and_xias_bonds_are_the_papers_closed_forms():
    ours = model("brennan-xia")
    real, inflation, prices = ours.real, ours.inflation, ours.prices_of_risk()

    def reverting(part, price):
        weight = (1 - np.exp(-part.speed * YEARS)) / part.speed
        convexity = (
            part.volatility**2 / (4 * part.speed**3) * (2 * part.speed * (weight - YEARS) + (part.speed * weight) ** 2)
        )
        level = (weight - YEARS) * (part.mean - price * part.volatility / part.speed) - convexity
        return weight, level - weight * part.start

    (first, from_real), (second, from_inflation) = reverting(real, -0.209), reverting(inflation, -0.105)
    speeds = real.speed + inflation.speed
    cross = YEARS - first - second + (1 - np.exp(-speeds * YEARS)) / speeds
    cross *= real.volatility * inflation.volatility * -0.689 / (real.speed * inflation.speed)
    premium = prices @ [0.0039, 0.0075, 0.0296] + 0.0281**2
    assert np.log(opening_prices(ours)) == pytest.approx(from_real + from_inflation + cross + premium * YEARS)
    real_price = -ours.loadings() @ [0.215, 1, -0.689]
    assert ours.real_bonds(0, 10).opening() == pytest.approx(reverting(real, real_price)[1])


def test_brennan_and_xias_deflator_has_the_papers_loadings():
    scenarios, ours = table(World(model("brennan-xia"), property_premium=0), horizon=1), model("brennan-xia")
    real_deflator = np.log(scenarios.deflator * scenarios.inflation)[:, 1]
    equity = np.log(scenarios.equity[:, 1]) / ours.equity.volatility
    assert_mean((real_deflator - real_deflator.mean()) * equity, ours.loadings() @ [1, 0.215, -0.273])


def test_short_rates_have_their_exact_moments():
    decay = np.exp(-0.3 * YEARS)
    mean = 0.04 - 0.03 * decay
    gaussian = model("vasicek", speed=0.3, mean=0.04, volatility=0.02, start=0.01)
    level, slope = gaussian.diffusion().bond_exponents(1)[0]
    rates = (np.log(table(World(gaussian)).zc[:, 1:, 0]) - level) / slope
    assert_moments(rates, mean, 0.02**2 * (1 - decay**2) / 0.6)
    root = model("cir", speed=0.3, mean=0.04, volatility=0.15, start=0.01)
    level, one = root.log_prices(np.array([0.0, 1.0]), 1)[:, 0]
    rates = (np.log(table(World(root)).zc[:, 1:, 0]) - level) / (one - level)
    assert_moments(rates, mean, 0.15**2 / 0.3 * (1 - decay) * (0.01 * decay + 0.02 * (1 - decay)))


def test_ahlgrims_paths_have_the_papers_moments_and_correlations():
    scenarios = table(World())
    inflation = np.diff(np.log(scenarios.inflation))
    prices = np.diff(np.log(scenarios.property)) + np.log(1 - 0.045)
    for values, (speed, mean, volatility, start) in (
        (inflation, (0.261, 0.051, 0.026, 0.015)),
        (prices, (0.152, 0.094, 0.037, 0.081)),
        (np.log(scenarios.dividend_yield[:, 1:]), (0.130, -3.421, 0.228, -3.717)),
    ):
        decay = np.exp(-speed * YEARS)
        assert_moments(values, mean + (start - mean) * decay, volatility**2 * (1 - decay**2) / (2 * speed))
    correlations = np.corrcoef([inflation[:, 0], prices[:, 0], np.log(scenarios.equity[:, 1])])[np.triu_indices(3, 1)]
    assert correlations == pytest.approx([0.202, -0.324, 0.103], abs=4 / 5000**0.5)


def test_equity_returns_have_their_exact_moments():
    def excess(name):
        scenarios = table(World(equity=model(name)), horizon=2)
        return np.diff(np.log(scenarios.equity)) + np.log(scenarios.zc[:, :2, 0])

    assert_moments(excess("black-scholes"), 0.033 - 0.175**2 / 2, 0.175**2)
    mean = 0.033 - 0.149**2 / 2 - 0.2 * np.expm1(-0.18 + 0.1**2 / 2) - 0.2 * 0.18
    assert_moments(excess("merton"), mean, 0.149**2 + 0.2 * (0.18**2 + 0.1**2))
    calm, turbulent = model("hardy").calm, model("hardy").turbulent
    exits = calm.exit_probability + turbulent.exit_probability
    share, memory = calm.exit_probability / exits, 1 - exits
    low, high = (regime.drift - regime.volatility**2 / 2 for regime in (calm, turbulent))
    switching = (
        share
        * (1 - share)
        * (high - low) ** 2
        * (memory ** np.abs(np.subtract.outer(*[np.arange(24)] * 2))).sum()
        / 144
    )
    variance = 2 * ((1 - share) * calm.volatility**2 + share * turbulent.volatility**2) + switching
    assert_moments(excess("hardy").sum(axis=1), 2 * (low + share * (high - low)), variance)


@pytest.mark.parametrize("risk_neutral", [False, True])
@pytest.mark.parametrize(
    "world",
    [
        World(model("vasicek", price_of_risk=-0.2), model("hardy")),
        World(model("hull-white-2f", long__price_of_risk=-0.2, short__price_of_risk=-0.1), model("merton")),
        World(model("ho-lee", price_of_risk=-0.1)),
        World(model("brennan-xia")),
    ],
    ids=lambda world: world.model.title,
)
def test_deflated_prices_are_martingales(world, risk_neutral):
    scenarios = table(world, OPENING, horizon=5, risk_neutral=risk_neutral)
    deflator, credit = scenarios.deflator[:, 5], scenarios.credit["BBB"]
    for index in (scenarios.equity, scenarios.property):
        assert_mean(scenarios.deflator * index, 1)
    assert_mean(deflator[:, None] * scenarios.zc[:, 5], CURVE.discount(5 + YEARS))
    indexed = (deflator * scenarios.inflation[:, 5])[:, None] * scenarios.real_zc[:, 5, :5]
    assert_mean(indexed, scenarios.real_zc[0, 0, 5:])
    assert_mean(deflator * credit.retained[:, 5], CURVE.discount(5) * credit.discount[0, 0, 4])


@pytest.mark.parametrize("half_life", [None, 3.0])
@pytest.mark.parametrize("name", RATE_MODELS)
def test_every_table_opens_on_the_market(name, half_life):
    world = World(model(name), half_life=half_life)
    scenarios = table(world, OPENING, paths=3)
    assert scenarios.zc[1, 0] == pytest.approx(CURVE.discount(YEARS), rel=1e-12)
    assert scenarios.real_zc[1, 0] == pytest.approx(
        CURVE.discount(YEARS) * OPENING.inflation_swaps.forward_index(YEARS)
    )
    assert (scenarios.deflator is None) == (world.without_deflator() is not None)


def test_the_gap_to_the_models_own_curve_halves_in_a_half_life():
    pulled, own = (table(World(half_life=4.0), opening, paths=3) for opening in (OPENING, None))
    gaps = np.log(pulled.zc / own.zc)
    assert gaps[:, 8] == pytest.approx(gaps[:, 0] / 4)
    assert pulled.inflation[:, 1] / own.inflation[:, 1] != pytest.approx(1)


def test_impossible_correlations_and_explosions_are_refused():
    with pytest.raises(ValueError, match="correlations cannot hold together"):
        table(World(model("ahlgrim", correlations__inflation_long=0.9)))
    with pytest.raises(ValueError, match="explode"):
        table(World(model("ho-lee", volatility=2)), paths=3, horizon=40)
