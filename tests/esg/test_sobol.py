import numpy as np
from scipy.special import ndtri
from scipy.stats import kstest
from scipy.stats.qmc import Sobol

from esg.normal import normal_quantiles
from esg.sobol import scrambled_points


def sequence(count, seed=1, dimensions=12):
    blocks = [scrambled_points(dimensions, start, 256, np.random.SeedSequence(seed)) for start in range(0, count, 256)]
    return np.concatenate(blocks, axis=1)


def test_blocks_are_scipy_s_sequence_with_its_nested_intervals_permuted():
    plain, scrambled = Sobol(12, scramble=False).random(2048).T, sequence(2048) / 2**32
    for intervals in (2, 16, 2048):
        for before, after in zip((plain * intervals).astype(int), (scrambled * intervals).astype(int), strict=True):
            assert len(set(zip(before, after, strict=True))) == len(set(after)) == intervals


def test_each_point_is_uniform_and_its_coordinates_independent():
    points = np.array([sequence(256, seed, 2)[:, 37] for seed in range(2000)]) / 2**32
    assert kstest(points.ravel(), "uniform").pvalue > 0.001
    assert abs(np.corrcoef(points.T)[0, 1]) < 4 / np.sqrt(2000)


def test_normal_quantiles_are_scipy_s():
    ranks = np.r_[np.arange(50), np.linspace(0, 2**32 - 1, 10_001)].astype(np.uint32)
    np.testing.assert_allclose(normal_quantiles(ranks), ndtri((ranks + 0.5) / 2**32), rtol=2e-9, atol=1e-15)
