"""Yield curves: one type, `Curve`, and the methods that build it from quotes."""

from esg.curves.adjustment import credit_spread_sensitivity_ratio, risk_correction, volatility_adjustment_2027
from esg.curves.bootstrapping import bootstrap
from esg.curves.curve import Curve
from esg.curves.implied import ImpliedUfr, market_ufr
from esg.curves.parametric import nelson_siegel, svensson
from esg.curves.polynomial import vasicek_fong
from esg.curves.quotes import Quotes
from esg.curves.regulation import REFORM_DATE, euro_ufr, phased_speed
from esg.curves.smoothing import reextrapolate, solvency_2027
from esg.curves.ultimate import expected_inflation, expected_real_rate, real_rates, ufr_path
from esg.curves.wilson import smith_wilson, smith_wilson_from_qb

__all__ = [
    "REFORM_DATE",
    "Curve",
    "ImpliedUfr",
    "Quotes",
    "bootstrap",
    "credit_spread_sensitivity_ratio",
    "euro_ufr",
    "expected_inflation",
    "expected_real_rate",
    "market_ufr",
    "nelson_siegel",
    "phased_speed",
    "real_rates",
    "reextrapolate",
    "risk_correction",
    "smith_wilson",
    "smith_wilson_from_qb",
    "solvency_2027",
    "svensson",
    "ufr_path",
    "vasicek_fong",
    "volatility_adjustment_2027",
]
