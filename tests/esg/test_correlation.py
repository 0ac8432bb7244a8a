import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from statsmodels.stats.correlation_tools import corr_nearest

from esg.correlation import estimate_correlations, map_to_drivers, nearest_correlation
from esg.settings import Correlations

EXPOSURES = [np.array([[0.6, 0.8], [1.0, 0.0]]), np.ones((1, 1)), np.ones((1, 1)), np.array([[0.6, 0.8]])]


def test_highams_own_example():
    repaired = nearest_correlation(np.array([[1.0, 1, 0], [1, 1, 1], [0, 1, 1]]))
    assert repaired[0, 1:] == pytest.approx([0.7607, 0.1573], abs=1e-4)


@pytest.mark.filterwarnings("ignore::statsmodels.tools.sm_exceptions.IterationLimitWarning")
def test_the_matrix_of_the_thesis_is_repaired_as_statsmodels_does():
    matrix = np.eye(6)
    matrix[np.triu_indices(6, 1)] = np.array([0, 57, 57, 24, 20, 57, 57, 24, 20, 0, -12, 14, -12, 14, 18]) / 100
    matrix += matrix.T - np.eye(6)
    assert np.linalg.eigvalsh(matrix)[0] == pytest.approx(-0.245, abs=1e-3)
    np.testing.assert_allclose(nearest_correlation(matrix), corr_nearest(matrix, threshold=1e-8), atol=1e-6)


def test_attainable_targets_are_met_exactly():
    dependence = map_to_drivers(Correlations(), EXPOSURES)
    assert dependence.repair < 1e-14
    np.testing.assert_allclose(dependence.attained, dependence.target, atol=1e-12)
    assert dependence.attained[2, 0] == pytest.approx(0.35)


@given(st.lists(st.floats(-1, 1), min_size=9, max_size=9))
def test_any_targets_give_valid_drivers_and_leave_each_model_its_own(values):
    correlations = Correlations(**dict(zip(Correlations.model_fields, values, strict=True)))
    dependence = map_to_drivers(correlations, EXPOSURES)
    assert np.linalg.eigvalsh(dependence.drivers)[0] > 0
    assert (dependence.drivers[:2, :2] == np.eye(2)).all()
    assert (dependence.drivers[4:, 4:] == np.eye(2)).all()
    assert dependence.repair > 0 or np.allclose(dependence.attained, dependence.target)


def test_histories_of_different_frequencies_give_back_their_correlation():
    months = 12 * 400
    moves = np.random.default_rng(3).multivariate_normal([0, 0], [[1, 0.5], [0.5, 1]], months)
    dates = (np.datetime64("1700-01") + np.arange(months)).astype("datetime64[D]")
    index = np.exp(0.02 * moves[:, 1].cumsum())
    series = {"rate_10y": 1e-3 * moves[:, 0].cumsum(), "equity": index}
    estimates = estimate_correlations(dates, series | {"property": np.where(np.arange(months) % 12, np.nan, index)})
    for key, count in (("equity_rate_10y", months - 1), ("property_rate_10y", 399)):
        assert estimates[key] == (pytest.approx(0.5, abs=4 * 0.75 / count**0.5), count)
