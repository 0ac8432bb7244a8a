"""The two shocked curves of the interest rate sub-module (DR 166 and 167)."""

import numpy as np

from alm.solvency.regulation.regimes import Regime, RelativeRateShocks, ShiftedRateShocks
from esg.curves import Curve, reextrapolate

MATURITIES = np.arange(1.0, 151.0)


def shocked_curves(curve: Curve, basic: Curve, regime: Regime) -> dict[str, Curve]:
    """Return the shocked curves `interest_up` and `interest_down`.

    `curve` discounts the liabilities, and `basic` is the same curve without the volatility adjustment.
    """
    shocks = regime.rate_shocks
    if isinstance(shocks, RelativeRateShocks):
        up, down = _relative(curve, basic, shocks)
    else:
        up, down = _shifted(curve, shocks)
    return {"interest_up": up, "interest_down": down}


def _relative(curve: Curve, basic: Curve, shocks: RelativeRateShocks) -> tuple[Curve, Curve]:
    """Apply the shocks in force until 2027.

    Each is calculated on the basic rates, then added to the rates that include the volatility adjustment.
    """
    rates, basic_rates = curve.spot(MATURITIES), basic.spot(MATURITIES)
    rise = np.maximum(shocks.up.at(MATURITIES) * basic_rates, shocks.least_rise)
    fall = shocks.down.at(MATURITIES) * np.maximum(basic_rates, 0.0)
    return Curve.from_spot_rates(MATURITIES, rates + rise), Curve.from_spot_rates(MATURITIES, rates - fall)


def _shifted(curve: Curve, shocks: ShiftedRateShocks) -> tuple[Curve, Curve]:
    """Apply the shocks of 2027.

    Market rates and the UFR are shocked, and the curve is extrapolated again with its volatility adjustment. The
    floor on the downward shock is applied last.
    """
    ufr = curve.parameters["ufr"]
    up = reextrapolate(
        curve,
        shock=lambda years, rates: rates * (1 + shocks.up.at(years)) + shocks.up_shift.at(years),
        ufr=ufr + shocks.ufr_shift,
    )
    down = reextrapolate(
        curve,
        shock=lambda years, rates: rates * (1 - shocks.down.at(years)) - shocks.down_shift.at(years),
        ufr=ufr - shocks.ufr_shift,
    )
    return up, Curve.from_spot_rates(MATURITIES, np.maximum(down.spot(MATURITIES), shocks.floor.at(MATURITIES)))
