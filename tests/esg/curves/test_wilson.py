import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from pytest import approx
from scipy.optimize import lsq_linear

from esg.curves import Quotes, smith_wilson, smith_wilson_from_qb
from tests.esg.curves.markets import SWAPS_2016, markets

LIQUID = np.arange(1, 21)


def test_every_eiopa_curve_is_matched_from_its_qb_vector_and_from_swaps(shared_data):
    parameters, vectors, spots = (
        pd.read_csv(shared_data / "eiopa" / f"{name}.csv", index_col=["date", "va"]).sort_index()
        for name in ("parameters", "qb", "spot_rates")
    )

    def from_qb(key):
        return smith_wilson_from_qb(*vectors.loc[key].to_numpy().T, parameters.ufr[key], parameters.alpha[key])

    assert len(parameters) == 28
    for key, published in parameters.iterrows():
        swaps = Quotes.swaps(LIQUID, from_qb((key[0], 0)).par(LIQUID) + 0.001)
        fitted = smith_wilson(swaps, published.ufr, cra=0.001, va=published.va_bp / 1e4)
        assert fitted.parameters["alpha"] == approx(published.alpha, abs=1e-5), key
        for curve in fitted, from_qb(key):
            assert curve.spot(np.arange(1, 151)) == approx(spots.loc[key].spot.to_numpy(), abs=0.06e-4), key


def test_the_thesis_step_by_step():
    """ISFA and Humanis (2018), §3.2. Its table 7 is for the α of the search, and its table 8 for a UFR of 3.65%."""
    table_7 = [-1.146, -0.136, 0.127, -0.036, 0.552, -0.08, 0.479, 0.154, -0.175, -0.39, 1.072, -2.957, 2.578]
    table_8 = [-0.85, -0.21, 0.17, -0.02, 0.5, -0.06, 0.39, 0.13, -0.18, -0.17, 0, 0.5, 0, 0, -1.3, *[0.01] * 4, 0.89]
    printed = SWAPS_2016.less(0.001)
    assert printed.cash_flows().amounts[10, :13] == approx([0.00743] * 11 + [1.00743, 0])  # figure 16
    assert smith_wilson(printed, 0.042).parameters["alpha"] == approx(0.130124, abs=1e-5)

    def b(lost_digits):
        swaps = printed.less(-1e-5 * lost_digits)
        flows, qb = swaps.cash_flows(), smith_wilson(swaps, 0.042, alpha=0.130124).form.qb
        return np.linalg.lstsq((flows.amounts * 1.042**-flows.times).T, qb)[0]

    as_printed = b(np.zeros(13))
    slopes = np.transpose([b(row) - as_printed for row in np.eye(13)])
    assert as_printed == approx(table_7, abs=0.08)
    # That gap is the rounding of the printed swaps: some that print alike give table 7, and then table 8 unprompted.
    lost_digits = lsq_linear(slopes, table_7 - as_printed, bounds=(-0.5, 0.5)).x
    assert b(lost_digits) == approx(table_7, abs=5e-4)
    assert smith_wilson(printed.less(-1e-5 * lost_digits), 0.0365).form.qb == approx(table_8, abs=5e-3)


@given(markets())
def test_the_quotes_are_repriced_and_the_forward_reaches_the_ufr(quotes):
    curve = smith_wilson(quotes, 0.033)
    assert curve.price(quotes) == approx(quotes.prices, abs=1e-10)
    assert curve.instantaneous_forward(curve.parameters["convergence_point"]) == approx(np.log(1.033), abs=1.0001e-4)


def test_alpha_is_the_smallest_that_converges_at_any_points():
    points = {"last_liquid_point": 12, "convergence_point": 30}
    curve = smith_wilson(SWAPS_2016, 0.042, **points)
    slower = smith_wilson(SWAPS_2016, 0.042, alpha=curve.parameters["alpha"] - 1e-5, **points)
    gap, wider = (np.log(1.042) - each.instantaneous_forward(30) for each in (curve, slower))
    assert gap <= 1e-4 < wider
    assert curve.par(12) == approx(0.00843) and curve.par(20) > 0.015


def test_a_curve_already_at_the_ufr_takes_the_lowest_alpha():
    assert smith_wilson(Quotes.swaps([1, 5, 20], [0.033] * 3), 0.033).parameters["alpha"] == 0.05


def test_the_va_lifts_the_liquid_rates():
    basic, adjusted = (smith_wilson(SWAPS_2016, 0.042, va=va) for va in (0, 0.0013))
    assert adjusted.spot(LIQUID) - basic.spot(LIQUID) == approx(0.0013)


def test_negative_discount_factors_name_their_cause():
    steep = Quotes.zero_rates([1, 10, 19, 20], [0.05, 0.1, 0.14, 0.145])
    with pytest.raises(ValueError, match=r"negative or zero at \d+ years: α = 0.05 is too slow"):
        smith_wilson(steep, 0.033, alpha=0.05)
    assert smith_wilson(steep, 0.033).discount(np.arange(151)).min() > 0


@pytest.mark.parametrize(
    ("keys", "cause"),
    [({"ufr": 4.2}, "420%"), ({"convergence_point": 20}, "must be after"), ({"last_liquid_point": 0.5}, "no quote")],
)
def test_bad_parameters_are_refused(keys, cause):
    with pytest.raises(ValueError, match=cause):
        smith_wilson(SWAPS_2016, **{"ufr": 0.042} | keys)


def test_negative_factors_among_the_quotes_are_blamed_on_the_quotes():
    with pytest.raises(ValueError, match="too irregular"):
        smith_wilson(Quotes.swaps([1, 10, 20, 30], [0.01, 0.01, 0.01, 0.08]), 0.033, alpha=0.1)
