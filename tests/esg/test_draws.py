import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from esg.draws import Draws, _principal_components, blocks
from esg.sampling import estimate
from esg.settings import Simulation
from esg.square_root import square_root_paths
from esg.table import BLOCK_PATHS
from tests.esg.markets import assert_unbiased


def all_shocks(simulation, factor=None):
    draws = [Draws(simulation, block) for block in blocks(simulation)]
    return np.concatenate([each.shocks(factor) if factor else each.main_shocks() for each in draws], axis=2)


@given(st.integers(1, 5000), st.integers(2, 40), st.sampled_from(["sobol", "mersenne"]))
def test_blocks_hold_every_path_once(paths, replicates, generator):
    cut = blocks(Simulation(paths=paths, replicates=replicates, generator=generator))
    assert sum(block.size for block in cut) == paths
    assert all(0 < block.size <= BLOCK_PATHS for block in cut)
    assert len({block[:2] for block in cut}) == len(cut)


@pytest.mark.parametrize("horizon", [1, 2, 40, 150])
def test_the_path_construction_keeps_shocks_independent(horizon):
    components, dimensions = _principal_components(horizon, (1.0, 0.5))
    assert sorted(dimensions.ravel()) == list(range(2 * horizon))
    np.testing.assert_allclose(components @ components.T, np.eye(horizon), atol=1e-12)


@pytest.mark.parametrize("generator", ["sobol", "mersenne"])
def test_the_seed_matters_and_reproduces(generator):
    first, again, other = (all_shocks(Simulation(paths=60, generator=generator, seed=seed)) for seed in (0, 0, 1))
    assert (first == again).all()
    assert (first != other).all()


@pytest.mark.parametrize("generator", ["sobol", "mersenne"])
def test_all_factors_are_standard_and_independent(generator):
    simulation = Simulation(paths=6000, horizon=4, generator=generator)
    shocks = np.concatenate([all_shocks(simulation, factor) for factor in (None, "credit", "price index")])
    shocks = shocks.reshape(-1, simulation.paths)
    assert abs(shocks @ shocks.T / simulation.paths - np.eye(len(shocks))).max() < 4.5 * np.sqrt(2 / simulation.paths)


def test_more_paths_continue_the_same_sequence():
    short, long = (all_shocks(Simulation(paths=paths, horizon=3, replicates=2)) for paths in (600, 1200))
    assert (short[:, :, :300] == long[:, :, :300]).all()
    assert len(np.unique(long[0, 0])) == 1200


def test_intervals_come_from_the_spread_between_replicates():
    values = np.array([1.0, 3.0, 2.0, 6.0, 5.0, 7.0])
    grouped = estimate(values, np.array([1, 1, 2, 2, 3, 3]))
    assert grouped.half_width() == pytest.approx(4.302653 * 2 / np.sqrt(3))  # means 2, 4 and 6; Student, 2 degrees
    assert estimate(values).standard_error == pytest.approx(values.std(ddof=1) / np.sqrt(6))
    assert np.isnan(estimate(values[:1]).half_width())


@pytest.mark.parametrize("volatility", [0.05, 1.0], ids=["Feller holds", "Feller fails"])
def test_the_square_root_process_has_its_exact_moments(volatility):
    start, mean, speed, years = 0.02, 0.04, 0.5, 3.0
    shocks = np.random.default_rng(1).standard_normal((6, 100_000))
    levels = square_root_paths(start, mean, speed, volatility, 0.5, shocks)
    decay = np.exp(-speed * years)
    expected = mean + (start - mean) * decay
    variance = volatility**2 / speed * (start * (decay - decay**2) + mean / 2 * (1 - decay) ** 2)
    assert levels.min() >= 0
    assert_unbiased(estimate(levels[-1]), expected)
    assert_unbiased(estimate((levels[-1] - expected) ** 2), variance)
