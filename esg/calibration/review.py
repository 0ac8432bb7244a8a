"""A calibration laid open: each quote's error, the parameters, and what deserves a second look."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from esg.calibration.quotes import stray_quotes
from esg.correlation import pairs
from esg.economy import Economy
from esg.equity.model import EquityModel
from esg.equity.options import EquityOptions
from esg.rates.model import RateModel
from esg.rates.swaptions import BASIS_POINT, Swaptions
from esg.sampling import Floats

_STRAY_SWAPTION_BP = 5.0
_STRAY_OPTION = 0.02
_POOR_RATE_FIT_BP = 10.0
_POOR_EQUITY_FIT = 0.03
_CORRELATION_GAP = 0.025


@dataclass(frozen=True, eq=False)
class Review:
    summary: dict[str, Any]
    tables: dict[str, pd.DataFrame]
    warnings: list[str]


def review(economy: Economy) -> Review:
    """Errors are the model less the market. Root mean squares are unweighted, whatever weights drove the fit."""
    settings, dependence = economy.settings, economy.dependence
    swaptions, options, correlations = _swaption_fit(economy), _equity_fit(economy), _correlations(economy)
    at_the_money = swaptions["strike_offset_bp"] == 0
    rates: dict[str, Any] = _model_summary(settings.rates.model, economy.rates) | {
        "shift": getattr(economy.rates, "shift", None),
        "quotes": int(swaptions["fitted"].sum()),
        "rmse_bp": _rms(swaptions["error_bp"][swaptions["fitted"]]),
        "rmse_at_the_money_bp": _rms(swaptions["error_bp"][at_the_money]),
        "rmse_smile_bp": _rms(swaptions["error_bp"][~at_the_money]),
        "stray_quotes": _stray_names(economy.swaptions, swaptions),
    }
    equity: dict[str, Any] = _model_summary(settings.equity.model, economy.equity) | {
        "quotes": len(options),
        "rmse": _rms(options["error"]),
        "stray_quotes": _stray_names(economy.equity_options, options),
    }
    gap = float((correlations["attained"] - correlations["target"]).abs().max())
    summary = {"rates": rates, "equity": equity, "correlations": {"repair": dependence.repair, "largest_gap": gap}}
    warnings = [
        f"Stray quotes, which stand apart from their neighbours: {'; '.join(part['stray_quotes'])}. Check them."
        for part in (rates, equity)
        if part["stray_quotes"]
    ]
    if (rates["rmse_bp"] or 0) > _POOR_RATE_FIT_BP:
        warnings.append(
            f"The rate model fits the swaptions poorly: its root mean square error is {rates['rmse_bp']:.1f} bp."
        )
    if (equity["rmse"] or 0) > _POOR_EQUITY_FIT:
        warnings.append(
            f"The equity model fits the options poorly: its root mean square error is {equity['rmse']:.1%}."
        )
    if dependence.repair or gap > _CORRELATION_GAP:
        repaired = f" The drivers' matrix was repaired by Higham's method, by {dependence.repair:.3g}."
        warnings.append(
            f"The models cannot give all the correlations asked for: the largest gap is {gap:.3f}."
            + repaired * bool(dependence.repair)
        )
    tables = {"swaption_fit": swaptions, "equity_fit": options, "correlations": correlations}
    return Review(summary, tables | {"parameters": _parameters(economy)}, warnings)


def _rms(errors: Floats) -> float | None:
    return float(np.sqrt(np.mean(np.square(errors)))) if len(errors) else None


def _model_summary(name: str, model: RateModel | EquityModel) -> dict[str, Any]:
    fit = model.fit
    return {
        "model": name,
        "parameters": dict(fit.parameters),
        "at_bound": list(fit.at_bound),
        "remarks": model.remarks(),
    }


def _stray_names(quotes: Swaptions | EquityOptions, fit: pd.DataFrame) -> list[str]:
    return [quotes.name(int(index)) for index in np.flatnonzero(fit["stray"])]


def _swaption_fit(economy: Economy) -> pd.DataFrame:
    quotes = economy.swaptions
    market = quotes.volatility / BASIS_POINT
    model = economy.rates.normal_volatilities(quotes) / BASIS_POINT if len(quotes) else market
    axes = [quotes.expiry, quotes.tenor, quotes.strike_offset]
    return pd.DataFrame(
        {
            "expiry_years": quotes.expiry,
            "tenor_years": quotes.tenor,
            "strike_offset_bp": np.round(quotes.strike_offset / BASIS_POINT, 8),
            "market_bp": market,
            "model_bp": model,
            "error_bp": model - market,
            "weight": quotes.weight,
            "fitted": (quotes.strike_offset == 0) | (len(economy.fitted_swaptions()) == len(quotes)),
            "stray": stray_quotes(axes, model - market, _STRAY_SWAPTION_BP),
        }
    )


def _equity_fit(economy: Economy) -> pd.DataFrame:
    quotes = economy.equity_options
    market = quotes.volatility
    model = economy.equity.implied_volatilities(quotes, economy.rate_effect) if len(quotes) else market
    return pd.DataFrame(
        {
            "maturity_years": quotes.maturity,
            "moneyness": quotes.moneyness,
            "market": market,
            "model": model,
            "error": model - market,
            "weight": quotes.weight,
            "stray": stray_quotes([quotes.maturity, quotes.moneyness], model - market, _STRAY_OPTION),
        }
    )


def _correlations(economy: Economy) -> pd.DataFrame:
    dependence = economy.dependence
    places = pairs(dependence.observables) | {"rate_10y_rate_1y": (1, 0)}
    rows = [(key, dependence.target[place], dependence.attained[place]) for key, place in places.items()]
    return pd.DataFrame(rows, columns=["pair", "target", "attained"])


def _parameters(economy: Economy) -> pd.DataFrame:
    rows = []
    for section in ("rates", "equity"):
        fit, held = getattr(economy, section).fit, getattr(economy.settings, section).parameters
        for name, value in fit.parameters.items():
            status = "given" if name in held else "fitted, at a bound" if name in fit.at_bound else "fitted"
            rows.append((section, name, value, "default" if name in fit.defaults else status))
    return pd.DataFrame(rows, columns=["section", "parameter", "value", "status"])
