import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from esg.sampling import estimate
from esg.validation.moments import Moments


@given(cut=st.integers(1, 59), grouped=st.booleans())
def test_blocks_add_up_to_the_estimate_on_all_paths(cut, grouped):
    values, replicate = np.random.default_rng(cut).lognormal(size=(60, 3)), np.arange(60) % 7
    parts = [Moments.of(values[rows], replicate[rows] if grouped else None) for rows in (slice(cut), slice(cut, None))]
    gathered, whole = (parts[0] + parts[1]).estimate(), estimate(values, replicate if grouped else None)
    assert gathered.mean == pytest.approx(whole.mean)
    assert gathered.half_width() == pytest.approx(whole.half_width())


@pytest.mark.parametrize("replicate", [None, np.arange(600) % 6])
def test_the_margin_holds_its_risk_on_heavy_tails_where_students_interval_does_not(replicate):
    deviation, risk = 1.6, 0.002
    errors = np.random.default_rng(1).lognormal(-(deviation**2) / 2, deviation, (600, 5000)) - 1
    moments = Moments.of(errors, replicate)
    assert (np.abs(moments.mean) > moments.estimate().half_width(1 - risk)).mean() > 2 * risk
    assert (np.abs(moments.mean) > moments.margin(risk, np.expm1(deviation**2))).mean() <= risk


def test_on_normal_values_the_margin_is_close_to_students():
    moments = Moments.of(np.random.default_rng(2).standard_normal((3000, 20)), None)
    assert moments.margin(0.001) == pytest.approx(moments.estimate().half_width(0.999), rel=0.01)
