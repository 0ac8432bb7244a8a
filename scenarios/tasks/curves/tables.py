"""A curve, and its fit to the quotes, as tables."""

import numpy as np
import pandas as pd

from esg.curves import Curve, Quotes
from esg.curves.compounding import Floats
from esg.curves.wilson import PUBLISHED_YEARS, SmithWilson
from scenarios.curves.reading import CurveFile

YEARS = np.arange(1, PUBLISHED_YEARS + 1)
_MONTHS = np.arange(1, 100 * 12 + 1)
_DRAWN = np.concatenate([np.arange(1, 36) / 12, np.arange(12, 240) / 4, np.arange(60, PUBLISHED_YEARS + 1)])


def yearly_rates(curve: Curve) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "maturity": YEARS,
            "rate": curve.spot(YEARS),
            "forward": curve.forward(YEARS - 1),
            "par": curve.par(YEARS),
            "discount_factor": curve.discount(YEARS),
        }
    )


def monthly_rates(curve: Curve) -> pd.DataFrame:
    """The layout of the Institut des Actuaires: an annually compounded zero rate for each month of 100 years."""
    return pd.DataFrame({"month": _MONTHS, "maturity": _MONTHS / 12, "rate": curve.spot(_MONTHS / 12)})


def drawn_rates(curve: Curve, label: str) -> pd.DataFrame:
    """The rates to draw, at steps shorter than a year. Each forward is over the month that ends at its maturity."""
    forwards = curve.forward(np.maximum(_DRAWN - 1 / 12, 0.0), _DRAWN)
    return pd.DataFrame({"curve": label, "maturity": _DRAWN, "rate": curve.spot(_DRAWN), "forward": forwards})


def calibration_vector(curve: Curve) -> dict[str, pd.DataFrame]:
    form = curve.form
    return {"qb": pd.DataFrame({"maturity": form.times, "qb": form.qb})} if isinstance(form, SmithWilson) else {}


def fit_to_quotes(curve: Curve, file: CurveFile) -> pd.DataFrame:
    """Each quote, less the credit adjustment, beside its value on a curve that holds no VA."""
    parameters = curve.parameters
    quotes = file.quotes.less(parameters.get("cra", 0.0))
    last_used = next(
        parameters[key] for key in ("first_smoothing_point", "last_liquid_point", "last_maturity") if key in parameters
    )
    quoted, fitted = _quoted_and_fitted(curve, quotes)
    fit = pd.DataFrame({"maturity": quotes.maturities, "quoted": quoted, "fitted": fitted})
    fit["error_bp"] = (fitted - quoted) * 1e4
    fit["used"] = fit["maturity"] <= last_used
    if quotes.kind == "bond":
        fit.insert(0, "id", file.labels or [f"Bond {number + 1}" for number in fit.index])
        fit["coupon"] = quotes.rates
        fit["accrued"] = 100 * quotes.accrued
        fit["price"] = 100 * (quotes.prices - quotes.accrued)
        fit["fitted_price"] = 100 * (curve.price(quotes) - quotes.accrued)
        fit["price_error"] = fit["fitted_price"] - fit["price"]
    return fit


def fit_summary(fit: pd.DataFrame, kind: str) -> dict[str, float | str]:
    used = fit[fit["used"]]
    summary: dict[str, float | str] = {"kind": kind, "quotes": len(used)}
    summary |= {"rmse_bp": _root_mean_square(used["error_bp"]), "max_error_bp": float(used["error_bp"].abs().max())}
    return summary | ({"price_rmse": _root_mean_square(used["price_error"])} if kind == "bond" else {})


def _quoted_and_fitted(curve: Curve, quotes: Quotes) -> tuple[Floats, Floats]:
    if quotes.kind == "swap":
        return np.array(quotes.rates), curve.par(quotes.maturities, quotes.frequency)
    flows = quotes.cash_flows()
    return np.expm1(flows.yields()), np.expm1(flows._replace(prices=curve.price(quotes)).yields())


def _root_mean_square(errors: pd.Series) -> float:
    return float(np.sqrt(np.square(errors).mean()))
