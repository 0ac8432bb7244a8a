from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from esg.regimes import turning_points
from scenarios.common.findings import InputError
from scenarios.tasks.studies.regimes import study_regimes


@given(st.lists(st.integers(-30, 30), min_size=2, max_size=60))
def test_periods_alternate_and_each_moves_by_the_threshold(moves):
    rates = np.cumsum(moves) / 1e4
    turns = turning_points(rates, 0.004)
    assert (turns[0], turns[-1]) == (0, len(rates) - 1)
    assert np.all(np.diff(turns) > 0)
    assert all(before * after < 0 for before, after in pairwise(np.diff(rates[turns[1:-1]])))
    for start, end in pairwise(turns[1:-1]):
        period = rates[start : end + 1]
        assert abs(period[-1] - period[0]) == pytest.approx(np.ptp(period))
        assert np.ptp(period) > 0.00399


def two_regimes(path, months=240):
    noise, own = np.random.default_rng(1).normal(size=(2, months))
    rising = np.arange(months) // 40 % 2 == 0
    returns = 0.04 * (np.where(rising, -0.6, 0.6) * noise + 0.8 * own)
    rate = 0.01 + np.cumsum(np.where(rising, 1e-3, -1e-3) + 4e-4 * noise)
    dates = pd.date_range("2000-01-31", periods=months, freq="ME")
    series = pd.DataFrame({"date": dates, "rate": rate, "equity": 100 * np.exp(returns.cumsum())})
    series.to_csv(path, index=False)
    return series


def test_planted_correlations_are_found(study, tmp_path):
    series = two_regimes(tmp_path / "both.csv")
    _, run = study("regimes", "both.csv")
    rising, falling = run["regimes"]
    assert (rising["periods"], falling["periods"]) == (3, 3)
    assert rising["low"] < -0.6 < rising["high"] < falling["low"] < 0.6 < falling["high"]
    assert run["p_value"] < 1e-6
    whole = stats.pearsonr(np.diff(series["rate"]), np.diff(np.log(series["equity"])))
    assert [run["overall"][key] for key in ("correlation", "low", "high")] == pytest.approx(
        [whole.statistic, *whole.confidence_interval()]
    )


def test_no_change_spans_a_gap(tmp_path):
    two_regimes(tmp_path / "both.csv").drop(range(50, 60)).to_csv(tmp_path / "both.csv", index=False)
    run = study_regimes(tmp_path / "both.csv")
    assert run["overall"]["observations"] == 240 - 10 - 2


def test_the_published_figures_are_correlations_of_levels(shared_data):
    run = study_regimes(shared_data / "history/ecb_spot_monthly.csv", shared_data / "history/eurostoxx50_daily.csv")
    covered = run.tables["published"].dropna()
    gaps = [(covered[name] - covered["published"]).abs().mean() for name in ("level_correlation", "correlation")]
    assert gaps[0] < gaps[1] / 2


def test_without_series_only_the_published_periods_are_given(study):
    printed, run = study("regimes")
    assert len(run["published"]) == 10
    assert "No series was given" in printed


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda series: series.assign(rate=100 * series["rate"]), "Write rates as decimals"),
        (lambda series: series.assign(equity=series["equity"].pct_change()), "not returns"),
        (lambda series: series.drop(columns="equity"), "both the rate and the index"),
        (lambda series: series.assign(equity=np.nan), '"equity" has no values'),
        (lambda series: series.head(4), "at least 8"),
        (lambda series: series.rename(columns={"rate": "x"}), "--rate-column: x, equity"),
    ],
)
def test_refusals(tmp_path, change, cause):
    change(two_regimes(tmp_path / "both.csv")).to_csv(tmp_path / "both.csv", index=False)
    with pytest.raises(InputError, match=cause):
        study_regimes(tmp_path / "both.csv")
