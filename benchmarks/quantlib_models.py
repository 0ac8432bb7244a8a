"""Our swaptions and options as QuantLib's, for tests and benchmarks."""

from collections.abc import Sequence

import numpy as np
import QuantLib as ql

from benchmarks.measure import rms
from esg.calibration.search import Parameters
from esg.curves import Curve
from esg.equity.options import EquityOptions
from esg.rates.swaptions import Swaptions
from esg.sampling import Floats

_TODAY = ql.Date(15, 1, 2025)
_YEARS, _CALENDAR = ql.SimpleDayCounter(), ql.NullCalendar()


def _term_structure(curve: Curve) -> ql.YieldTermStructureHandle:
    ql.Settings.instance().evaluationDate = _TODAY
    dates = [_TODAY + ql.Period(year, ql.Years) for year in range(81)]
    return ql.YieldTermStructureHandle(ql.DiscountCurve(dates, list(curve.discount(np.arange(81.0))), _YEARS))


def g2(curve: Curve, parameters: Parameters, intervals: int = 16, reach: float = 6.0) -> tuple[ql.G2, ql.PricingEngine]:
    model = ql.G2(_term_structure(curve), *(parameters[name] for name in ("a", "sigma", "b", "eta", "rho")))
    return model, ql.G2SwaptionEngine(model, reach, intervals)


def hull_white(curve: Curve, parameters: Parameters) -> ql.PricingEngine:
    return ql.JamshidianSwaptionEngine(ql.HullWhite(_term_structure(curve), parameters["a"], parameters["sigma"]))


def swaption_helpers(curve: Curve, quotes: Swaptions, engine: ql.PricingEngine) -> list[ql.SwaptionHelper]:
    """Each prices whichever of the payer and the receiver is out of the money."""
    structure, year = _term_structure(curve), ql.Period(1, ql.Years)
    index = ql.IborIndex("yearly", year, 0, ql.EURCurrency(), _CALENDAR, ql.Unadjusted, False, _YEARS, structure)
    strikes = quotes.swaps(curve).rate + quotes.strike_offset
    helpers = []
    for expiry, tenor, strike, volatility in zip(quotes.expiry, quotes.tenor, strikes, quotes.volatility, strict=True):
        terms = (year * int(expiry), year * int(tenor), ql.makeQuoteHandle(volatility), index, year, _YEARS, _YEARS)
        error = ql.BlackCalibrationHelper.ImpliedVolError
        helpers.append(ql.SwaptionHelper(*terms, structure, error, strike, 1.0, ql.Normal))
        helpers[-1].setPricingEngine(engine)
    return helpers


def swaption_volatilities(curve: Curve, quotes: Swaptions, engine: ql.PricingEngine) -> Floats:
    values = np.array([helper.modelValue() for helper in swaption_helpers(curve, quotes, engine)])
    return quotes.normal_from_time_value(values / quotes.swaps(curve).annuity)


def _no_interest() -> ql.YieldTermStructureHandle:
    ql.Settings.instance().evaluationDate = _TODAY
    return ql.YieldTermStructureHandle(ql.FlatForward(_TODAY, 0.0, ql.Actual365Fixed()))


def _diffusion(parameters: Parameters) -> tuple[object, ...]:
    variance = (parameters[name] for name in ("v0", "kappa", "theta", "epsilon", "rho"))
    return (_no_interest(), _no_interest(), ql.makeQuoteHandle(1.0), *variance)


def heston(parameters: Parameters) -> ql.HestonModel:
    return ql.HestonModel(ql.HestonProcess(*_diffusion(parameters)))


def bates(parameters: Parameters) -> ql.BatesModel:
    jumps = (parameters[name] for name in ("jump_intensity", "jump_mean", "jump_volatility"))
    return ql.BatesModel(ql.BatesProcess(*_diffusion(parameters), *jumps))


def option_helpers(quotes: EquityOptions, engine: ql.PricingEngine) -> list[ql.HestonModelHelper]:
    """Maturities are rounded to days. Each prices whichever of the call and the put is out of the money."""
    helpers, flat = [], _no_interest()
    for maturity, strike, volatility in zip(
        quotes.maturity, quotes.forward_moneyness(), quotes.volatility, strict=True
    ):
        terms = (ql.Period(round(maturity * 365), ql.Days), _CALENDAR, 1.0, strike, ql.makeQuoteHandle(volatility))
        helpers.append(ql.HestonModelHelper(*terms, flat, flat, ql.BlackCalibrationHelper.ImpliedVolError))
        helpers[-1].setPricingEngine(engine)
    return helpers


def calibrate(model: ql.CalibratedModel, helpers: Sequence[ql.BlackCalibrationHelper]) -> float:
    """Fit by Levenberg-Marquardt on volatilities, and give the root mean square error."""
    model.calibrate(helpers, ql.LevenbergMarquardt(), ql.EndCriteria(1000, 100, 1e-7, 1e-7, 1e-7))
    return rms([helper.calibrationError() for helper in helpers])
