import numpy as np
import pytest
import QuantLib as ql
from hypothesis import given
from hypothesis import strategies as st

from esg.options import bachelier_deviation, bachelier_time_value, black_deviation, black_time_value


@given(st.floats(-5, 5), st.floats(1e-4, 0.1))
def test_bachelier_agrees_with_quantlib_and_inverts(score, deviation):
    distance = score * deviation
    side = ql.Option.Call if distance >= 0 else ql.Option.Put
    value = bachelier_time_value(distance, deviation)
    assert value == pytest.approx(ql.bachelierBlackFormula(side, distance, 0.0, deviation), rel=1e-7)
    assert bachelier_deviation(distance, value) == pytest.approx(deviation, rel=1e-10)


@given(st.floats(-5, 5), st.floats(0.005, 3))
def test_black_agrees_with_quantlib_and_inverts(score, deviation):
    moneyness = np.exp(score * deviation)
    side = ql.Option.Call if moneyness >= 1 else ql.Option.Put
    value = black_time_value(moneyness, deviation)
    assert value == pytest.approx(ql.blackFormula(side, moneyness, 1.0, deviation), rel=1e-5)
    assert black_deviation(moneyness, value) == pytest.approx(deviation, rel=1e-9)


def test_prices_outside_the_bounds_have_no_volatility():
    assert bachelier_deviation(np.array([0.0, 0.01]), np.zeros(2)).tolist() == [0, 0]
    np.testing.assert_array_equal(black_deviation(np.array([0.8, 0.8]), np.array([0.0, 0.9])), [0, np.nan])
