import pandas as pd
from pytest import approx

from esg.curves import euro_ufr, expected_inflation, expected_real_rate, real_rates, ufr_path


def test_the_ufr_steps_by_15_bp_and_stops_inside_the_corridor():
    assert ufr_path(0.042, [0.0365] * 5).tolist() == [0.0405, 0.039, 0.0375, 0.0375, 0.0375]
    assert ufr_path(0.0375, [0.036, 0.0374, 0.0375]).tolist() == [0.036, 0.036, 0.0375]


def test_the_real_rate_is_rounded_towards_last_years():
    rates = real_rates([0.0302, 0.0446], [0.02, 0.02])
    assert rates.mean() == approx(0.01706, abs=1e-5)
    assert [expected_real_rate(rates, previous) for previous in (None, 0.018, 0.016)] == [0.017, 0.0175, 0.017]
    assert expected_real_rate([0.0165], 0.02) == 0.0165


def test_inflation_targets_fall_into_four_buckets():
    targets = 0.0, 0.01, 0.02, 0.025, 0.03, 0.035, 0.04, 0.06
    assert [expected_inflation(target) for target in targets] == [0.01, 0.01, 0.02, 0.02, 0.03, 0.03, 0.04, 0.04]


def test_the_table_of_ufrs_is_that_of_eiopas_curves(shared_data):
    published = pd.read_csv(shared_data / "eiopa" / "parameters.csv", parse_dates=["date"])
    assert [euro_ufr(date.year) for date in published.date] == published.ufr.tolist()
