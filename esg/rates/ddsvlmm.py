"""The displaced-diffusion LIBOR market model with a stochastic variance (Schaeffer 2022, §2.1.2).

The forward that resets in year k, plus the shift, has the volatility √V(t) g(k − t), with the DDLMM's g and loadings.
dV = kappa (theta − V) dt + epsilon √V dW from V(0) = 1, and W has the correlation rho with the first factor.
With its sensitivities frozen at today's, a shifted swap rate follows Heston's model under its annuity measure,
with yearly coefficients (Wu and Zhang 2006).
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from esg import fourier
from esg.calibration.quotes import error_scale
from esg.calibration.search import Fit, Parameters, Range, search
from esg.curves import Curve
from esg.draws import Draws
from esg.rates import market_model
from esg.rates.ddlmm import Loadings, hump_ranges, hump_volatilities
from esg.rates.freezing import Pricer, fit_corrected, unfreezing_factors
from esg.rates.loadings import unit_loadings
from esg.rates.model import RatePaths
from esg.rates.swaptions import BASIS_POINT, Swaptions
from esg.sampling import Floats
from esg.settings import RateSettings
from esg.variance import Variance

_VARIANCE_RANGES = {
    "kappa": Range(0.01, 0.3, 3.0),
    "theta": Range(0.05, 0.8, 5.0),
    "epsilon": Range(0.0, 0.6, 2.0),
    "rho": Range(-0.95, 0.2, 0.95),
}


@dataclass(frozen=True, eq=False)
class Ddsvlmm:
    curve: Curve
    shift: float
    fit: Fit
    loadings: Loadings = None

    has_smile: ClassVar[bool] = True

    @classmethod
    def calibrate(cls, curve: Curve, swaptions: Swaptions, settings: RateSettings) -> Self:
        ranges = hump_ranges(curve, settings.shift) | _VARIANCE_RANGES
        swaptions.check_shift(curve, settings.shift)
        scale = error_scale(swaptions.weight) / BASIS_POINT

        def fit(pricer: Pricer, ranges: Mapping[str, Range], settings: RateSettings) -> Fit:
            def errors(parameters: Parameters) -> Floats:
                return _variance(parameters).with_penalty((pricer(parameters) - swaptions.volatility) * scale)

            return search(errors, ranges, settings)

        quick, precise = (_pricer(curve, settings.shift, settings.loadings, swaptions, flag) for flag in (False, True))
        return cls(curve, settings.shift, fit_corrected(fit, quick, precise, ranges, settings), settings.loadings)

    def remarks(self) -> list[str]:
        return [_variance(self.fit.parameters).feller_remark()]

    def normal_volatilities(self, swaptions: Swaptions) -> Floats:
        return _pricer(self.curve, self.shift, self.loadings, swaptions, precise=True)(self.fit.parameters)

    def bond_exposures(self, horizon: int, maturities: int) -> Floats:
        initial, volatilities = self._forwards(horizon, maturities)
        exposures = market_model.bond_exposures(initial, self.shift, volatilities, maturities)
        variance = _variance(self.fit.parameters)
        # Only the first factor is correlated with the variance.
        by_driver = (variance, variance._replace(correlation=0.0))
        explained = np.column_stack([part.shock_covariances(horizon) for part in by_driver])
        rest = np.sqrt(np.maximum(variance.average(np.arange(horizon))[:, None] - explained**2, 0.0))
        return np.concatenate([exposures * explained[:, None], exposures * rest[:, None]], axis=2)

    def simulate(self, shocks: Floats, draws: Draws, maturities: int) -> RatePaths:
        initial, volatilities = self._forwards(shocks.shape[1], maturities)
        moves = _variance(self.fit.parameters).simulate(shocks[0], draws, "rate variance")
        noise = np.array([moves.noise, np.sqrt(moves.variance) * shocks[1]])
        return market_model.evolve(initial, self.shift, volatilities, noise, moves.variance)

    def _forwards(self, horizon: int, maturities: int) -> tuple[Floats, Floats]:
        initial = market_model.shifted_forwards(self.curve, horizon + maturities, self.shift)
        return initial, hump_volatilities(self.fit.parameters, unit_loadings(self.loadings, len(initial)), horizon)


def _variance(parameters: Parameters) -> Variance:
    return Variance(1.0, parameters["theta"], parameters["kappa"], parameters["epsilon"], parameters["rho"])


def _pricer(curve: Curve, shift: float, loadings: Loadings, swaptions: Swaptions, precise: bool) -> Pricer:
    """Return a function from the parameters to the normal volatilities. All other terms are computed once."""
    swaps, place = swaptions.distinct_swaps(curve)
    initial = market_model.shifted_forwards(curve, len(swaps.prices) - 1, shift)
    shares = swaps.forward_sensitivities() * initial / (swaps.rate + shift)[:, None]
    # The annuity falls with each forward, by the share of it that is paid after that forward's period starts.
    total, starts = np.cumsum(swaps.prices), np.arange(len(initial))
    paid_later = np.clip((total[swaps.last, None] - total[starts]) / swaps.annuity[:, None], 0.0, 1.0)
    annuity_shares = paid_later * initial / (1 + initial - shift)
    years = np.arange(swaps.first.max(initial=1))
    lengths = (years < swaps.first[:, None]).astype(float)
    rows = unit_loadings(loadings, len(initial))
    shifted_rate = (swaps.rate + shift)[place]
    strikes = fourier.Strikes.of(np.maximum(1 + swaptions.strike_offset / shifted_rate, 1e-12), place)
    tolerance = fourier.PRECISE if precise else fourier.QUICK

    def normal_volatilities(parameters: Parameters) -> Floats:
        variance = _variance(parameters)
        volatilities, mean = hump_volatilities(parameters, rows, len(years)), variance.average(years)
        loadings = shares
        if precise:
            factors = unfreezing_factors(initial, shift, volatilities * np.sqrt(mean)[:, None, None], swaps)
            loadings = shares * factors[:, None]
        first, second = np.ascontiguousarray(volatilities.T)
        level = loadings @ first
        scale = level**2 + (loadings @ second) ** 2
        speed = variance.speed + variance.volatility * variance.correlation * (annuity_shares @ first)
        returns = fourier.Returns(
            fourier.Periods(lengths, scale, variance.correlation * level, speed),
            variance.initial,
            variance.speed * variance.mean,
            variance.volatility,
            (scale * lengths) @ mean,
        )
        return swaptions.normal_from_time_value(shifted_rate * fourier.time_values(returns, strikes, tolerance))

    return normal_volatilities
