"""The displaced-diffusion LIBOR market model with two factors (Schaeffer 2022, §2.1.1).

The forward that resets in year k, plus the shift, is lognormal with volatility f(t) g(k − t), where
f(t) = theta + (1 − theta) exp(−kappa t) and g(u) = (a + b u) exp(−c u) + d, both read at mid-year.
Swaptions are priced by Black's formula on the shifted swap rate, with its sensitivities frozen at today's, then
corrected for that freezing.
"""

import functools
from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from esg.calibration.search import Fit, Parameters, Range
from esg.curves import Curve
from esg.draws import Draws
from esg.rates import market_model
from esg.rates.freezing import Pricer, fit_corrected, unfreezing_factors
from esg.rates.loadings import unit_loadings
from esg.rates.model import RatePaths, fit_swaptions
from esg.rates.swaptions import Swaptions
from esg.sampling import Floats
from esg.settings import RateSettings

Loadings = tuple[tuple[float, float], ...] | None


def hump_ranges(curve: Curve, shift: float) -> dict[str, Range]:
    """Return the bounds of g's parameters. They are scaled to a volatility of 50 bp a year, so they suit any shift."""
    unit = 0.005 / market_model.shifted_forwards(curve, 20, shift).mean()
    return {
        "a": Range(-4 * unit, -0.5 * unit, 8 * unit),
        "b": Range(0.0, 0.2 * unit, 4 * unit),
        "c": Range(0.0, 0.15, 3.0),
        "d": Range(0.0, 0.8 * unit, 8 * unit),
    }


def hump_volatilities(parameters: Parameters, loadings: Floats, years: int) -> Floats:
    """Return g times the factor loadings, by (year, forward, driver)."""
    to_reset = np.arange(len(loadings)) + 0.5
    hump = (parameters["a"] + parameters["b"] * to_reset) * np.exp(-parameters["c"] * to_reset) + parameters["d"]
    return market_model.by_year_and_forward(np.abs(hump)[:, None] * loadings, years)


@dataclass(frozen=True, eq=False)
class Ddlmm:
    curve: Curve
    shift: float
    fit: Fit
    loadings: Loadings = None

    has_smile: ClassVar[bool] = False

    @classmethod
    def calibrate(cls, curve: Curve, swaptions: Swaptions, settings: RateSettings) -> Self:
        ranges = hump_ranges(curve, settings.shift) | {"theta": Range(0.0, 1.0, 5.0), "kappa": Range(0.0, 0.2, 3.0)}
        swaptions.check_shift(curve, settings.shift)
        quick, precise = (_pricer(curve, settings.shift, settings.loadings, swaptions, flag) for flag in (False, True))
        fit = fit_corrected(
            lambda pricer, ranges, choices: fit_swaptions(pricer, swaptions, ranges, choices),
            quick,
            precise,
            ranges,
            settings,
        )
        return cls(curve, settings.shift, fit, settings.loadings)

    def remarks(self) -> list[str]:
        return []

    def normal_volatilities(self, swaptions: Swaptions) -> Floats:
        return _pricer(self.curve, self.shift, self.loadings, swaptions, precise=True)(self.fit.parameters)

    def bond_exposures(self, horizon: int, maturities: int) -> Floats:
        initial, volatilities = _forwards(self, horizon, maturities)
        return market_model.bond_exposures(initial, self.shift, volatilities, maturities)

    def simulate(self, shocks: Floats, draws: Draws, maturities: int) -> RatePaths:
        initial, volatilities = _forwards(self, shocks.shape[1], maturities)
        return market_model.evolve(initial, self.shift, volatilities, shocks)


@functools.lru_cache(maxsize=8)
def _forwards(model: Ddlmm, horizon: int, maturities: int) -> tuple[Floats, Floats]:
    """Return the initial shifted forwards and their volatilities.

    The result is cached for all blocks, because threads would otherwise wait for each other to compute it in Python.
    """
    initial = market_model.shifted_forwards(model.curve, horizon + maturities, model.shift)
    return initial, _volatilities(model.fit.parameters, unit_loadings(model.loadings, len(initial)), horizon)


def _volatilities(parameters: Parameters, loadings: Floats, years: int) -> Floats:
    theta = parameters["theta"]
    scale = theta + (1 - theta) * np.exp(-parameters["kappa"] * (np.arange(years) + 0.5))
    return scale[:, None, None] * hump_volatilities(parameters, loadings, years)


def _pricer(curve: Curve, shift: float, loadings: Loadings, swaptions: Swaptions, precise: bool) -> Pricer:
    """Return a function from the parameters to the normal volatilities. All other terms are computed once."""
    swaps, place = swaptions.distinct_swaps(curve)
    initial = market_model.shifted_forwards(curve, len(swaps.prices) - 1, shift)
    shifted_rate = swaps.rate + shift
    shares = swaps.forward_sensitivities() * initial / shifted_rate[:, None]
    years = swaps.first.max(initial=1)
    alive = np.arange(years)[:, None] < swaps.first
    rows = unit_loadings(loadings, len(initial))

    def normal_volatilities(parameters: Parameters) -> Floats:
        volatilities = _volatilities(parameters, rows, years)
        exposures = shares @ volatilities
        deviation = np.sqrt(np.einsum("tsd,tsd,ts->s", exposures, exposures, alive))
        if precise:
            deviation *= unfreezing_factors(initial, shift, volatilities, swaps)
        return swaptions.normal_from_black(shifted_rate[place], deviation[place])

    return normal_volatilities
