import numpy as np
import pandas as pd
import pytest
from scipy import stats

from scenarios.tasks.campaigns.comparison import Outcome, difference, relative_change


def outcome(values, cost=0.0):
    figures = {"pvfp": values.mean(), "vif": values.mean() - cost, "reserves": 1000.0}
    return Outcome(figures, pd.DataFrame({"pvfp": values, "cost_of_capital": cost}), pd.DataFrame())


def test_a_difference_has_the_interval_of_a_paired_t_test():
    shared, own = np.random.default_rng(1).normal(size=(2, 200))
    base, variant = 60 + 50 * shared, 61 + 50 * shared + own
    change = difference(outcome(variant, cost=0.25), outcome(base))
    low, high = stats.ttest_rel(variant - 0.25, base).confidence_interval()
    assert (change.value - change.ci95, change.value + change.ci95) == pytest.approx((low, high))
    assert not change.within_noise


def test_runs_of_different_sizes_count_as_independent():
    generator = np.random.default_rng(2)
    base, variant = generator.normal(60, 50, 3000), generator.normal(60, 50, 1000)
    low, high = stats.ttest_ind(variant, base, equal_var=False).confidence_interval()
    assert difference(outcome(variant), outcome(base)).ci95 == pytest.approx((high - low) / 2, rel=1e-3)


def test_the_interval_on_a_ratio_covers_the_truth_95_times_in_100():
    draws = np.random.default_rng(3).normal(size=(400, 2, 300))
    changes = [relative_change(outcome(90 + 30 * a + 10 * b), outcome(60 + 40 * a)) for a, b in draws]
    assert np.mean([abs(change.value - 0.5) < change.ci95 for change in changes]) == pytest.approx(0.95, abs=0.03)


def test_there_is_no_index_on_a_base_that_loses_money():
    assert np.isnan(relative_change(outcome(np.ones(3)), outcome(-np.ones(3))).value)
