"""Merton's jump diffusion (Kamega 2015, §1.1).

    dS / S = (drift − jump_rate k) dt + volatility dW + (J − 1) dN,   k = E[J − 1]

N counts jumps at `jump_rate` a year, and ln J is normal. As in Merton's own pricing, jump risk earns no premium.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from scipy.special import gammaln, ndtr, pdtr

from esg.real_world.equity.black_scholes import estimate_lognormal
from esg.real_world.equity.excess import returns_at_mean_cash_rate
from esg.real_world.estimation.fit import LIKELIHOOD, Fit, History
from esg.real_world.estimation.likelihood import maximise, with_equation
from esg.real_world.model import EquityModel, YearlyReturn
from esg.real_world.parameters import Range, Rate, Volatility
from esg.sampling import Floats

_MOST_JUMPS_A_YEAR = 500.0


@dataclass(frozen=True)
class Merton(EquityModel):
    title = "Merton"
    origin = "assumed: a fall every five years, within the premium and the total volatility of Kamega (2015, §2.2)"
    methods = (LIKELIHOOD,)
    events = ("jump counts", "jump sizes")

    drift: Rate = 0.033
    volatility: Volatility = 0.149
    jump_rate: Annotated[float, Range(0.0, _MOST_JUMPS_A_YEAR)] = 0.2
    jump_mean: Rate = -0.18
    jump_volatility: Volatility = 0.1
    cash_rate: Rate = 0.0

    def yearly_return(self, *events: Floats) -> YearlyReturn:
        for_counts, for_sizes = events
        counts = np.searchsorted(pdtr(_possible_counts(self.jump_rate), self.jump_rate), ndtr(for_counts))
        jumps = counts * self.jump_mean + np.sqrt(counts) * self.jump_volatility * for_sizes
        premium = self.drift - self.cash_rate
        trend = _trend(premium, self.volatility, self.jump_rate, self.jump_mean, self.jump_volatility)
        return YearlyReturn(trend + jumps, self.volatility, premium)

    def implied(self) -> dict[str, float]:
        variance = self.volatility**2 + self.jump_rate * (self.jump_mean**2 + self.jump_volatility**2)
        return {"premium": self.drift - self.cash_rate, "total_volatility": math.sqrt(variance)}

    @classmethod
    def estimate(cls, history: History, method: str, given: Mapping[str, float]) -> Fit:
        returns, cash = returns_at_mean_cash_rate(history)
        step = history.step

        def mixture(drift: float, volatility: float, rate: float, mean: float, size: float) -> tuple[Floats, ...]:
            counts = _possible_counts(rate * step)[:, None]
            weights = np.exp(counts * np.log(rate * step) - rate * step - gammaln(counts + 1))
            deviations = np.sqrt(volatility**2 * step + counts * size**2)
            centres = _trend(drift, volatility, rate, mean, size) * step + counts * mean
            return weights, deviations, (returns - centres) / deviations

        def log_likelihood(*parameters: float) -> float:
            weights, deviations, scores = mixture(*parameters)
            return np.log((weights / deviations * np.exp(-(scores**2) / 2)).sum(axis=0) / math.sqrt(2 * math.pi)).sum()

        drift, total = estimate_lognormal(returns, step).estimates.values()
        spread = total * math.sqrt(step)
        bounds = {
            "drift": Range(-1.0, 1.0),
            # The likelihood grows without limit as the volatility falls to zero on one observation.
            "volatility": Range(total / 10, 2 * total),
            "jump_rate": Range(1e-3, min(3 / step, _MOST_JUMPS_A_YEAR)),
            "jump_mean": Range(-1.0, 1.0),
            "jump_volatility": Range(spread / 100, 20 * spread),
        }
        drift = math.copysign(max(abs(drift), 0.01), drift)
        starts = [[drift, 0.8 * total, share / step, -spread, size * spread] for share, size in ((0.1, 1.5), (0.02, 3))]
        fit = maximise(log_likelihood, bounds, starts)
        weights, deviations, scores = mixture(*fit.estimates.values())
        expected = returns - (weights * deviations * scores).sum(axis=0)
        return with_equation(fit, "equity", returns, expected, (weights * ndtr(scores)).sum(axis=0)) | cash


def _trend(drift: float, volatility: float, rate: float, mean: float, size: float) -> float:
    """The drift of the log price between jumps."""
    return drift - volatility**2 / 2 - rate * np.expm1(mean + size**2 / 2)


def _possible_counts(expected: float) -> Floats:
    """Return the numbers of jumps to consider. A larger number has a probability under 1e-12."""
    return np.arange(math.ceil(expected + 8 * math.sqrt(expected) + 6), dtype=float)
