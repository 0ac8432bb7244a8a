"""Quotes that several tests share."""

import numpy as np
from hypothesis import strategies as st

from esg.curves import Curve, Quotes

EURO_MATURITIES = [*range(1, 11), 12, 15, 20]
# ISFA and Humanis (2018), table 5.
SWAPS_2016 = Quotes.swaps(
    EURO_MATURITIES,
    np.array([-0.202, -0.16, -0.104, -0.025, 0.075, 0.191, 0.314, 0.438, 0.556, 0.663, 0.843, 1.03, 1.176]) / 100,
)


@st.composite
def markets(draw):
    """Swaps, zero rates or bonds at irregular maturities, in no order, off a smooth curve with a little noise."""
    maturities = np.array(draw(st.lists(st.integers(1, 60), min_size=1, max_size=12, unique=True))) / 2
    short, long = draw(st.floats(-0.01, 0.05)), draw(st.floats(0.0, 0.05))
    noise = np.random.default_rng(draw(st.integers(0, 99))).normal(0, 5e-5, len(maturities))
    rates = long + (short - long) * np.exp(-maturities / 6) + noise
    kind, frequency = draw(st.sampled_from(["swap", "zero", "bond"])), draw(st.sampled_from([1, 2, 4]))
    if kind == "zero":
        return Quotes.zero_rates(maturities, rates)
    if kind == "swap":
        return Quotes.swaps(maturities, rates, frequency)
    at_par = Quotes.bonds(maturities, np.full(len(rates), 0.03), np.full(len(rates), 100.0), frequency)
    clean_prices = 100 * (Curve.from_spot_rates(maturities, rates).price(at_par) - at_par.accrued)
    return Quotes.bonds(at_par.maturities, at_par.rates, clean_prices, frequency)
