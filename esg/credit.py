"""Spreads and defaults by rating, in reduced form (Duffie and Singleton 1999; Kamega 2015, §1.3).

A rating's short spread s is the rate of default losses, net of recoveries, on a diversified holding. The share of
the holding that survives a year is exp(−(s(t) + s(t+1)) / 2). The spread follows a square-root process, or the mean
path of that process. All ratings share one driver, which is independent of the others, so a risky price = the
risk-free price × the expected surviving share.
"""

from dataclasses import dataclass

import numpy as np

from esg.lognormal import compounded
from esg.sampling import Floats
from esg.settings import CreditSettings
from esg.square_root import square_root_paths
from esg.table import CreditPaths


@dataclass(frozen=True)
class SpreadProcess:
    initial: float
    mean: float
    speed: float
    volatility: float

    @classmethod
    def of(cls, rating: str, settings: CreditSettings) -> "SpreadProcess":
        if unknown := sorted({rating, *settings.long_run_spreads} - set(settings.spreads)):
            raise ValueError(f"rating {unknown[0]} has no spread. The ratings are {', '.join(settings.spreads)}")
        mean = settings.long_run_spreads.get(rating, settings.spreads[rating])
        volatility = settings.volatility * mean**0.5 if settings.model == "cir" else 0.0
        return cls(settings.spreads[rating], mean, settings.speed, volatility)

    def expected(self, years: float) -> float:
        """Return the mean spread after that many years."""
        return float(self.mean + (self.initial - self.mean) * np.exp(-self.speed * years))

    def discounts(self, spreads: Floats, maturities: int) -> Floats:
        """Return the expected share of a holding that survives 1 to `maturities` years, on a new last axis."""
        decay = np.exp(-self.speed)
        scale = self.volatility**2 * (1 - decay) / (2 * self.speed)
        constants, slopes = np.zeros(maturities + 1), np.zeros(maturities + 1)
        for maturity in range(maturities):
            # One year more, by the Laplace transform of the process's yearly law.
            weight = slopes[maturity] + 0.5
            damped = np.log1p(scale * weight) / scale if scale else weight
            constants[maturity + 1] = constants[maturity] + self.mean * (1 - decay) * damped
            slopes[maturity + 1] = 0.5 + weight * decay / (1 + scale * weight)
        return np.exp(-constants[1:] - spreads[..., None] * slopes[1:])

    def simulate(self, shocks: Floats, maturities: int) -> CreditPaths:
        """Simulate the rating from shocks by (year, path).

        With no volatility, one path is computed and shared by all.
        """
        moving = shocks if self.volatility else np.zeros((len(shocks), 1))
        spreads = square_root_paths(self.initial, self.mean, self.speed, self.volatility, 1.0, moving)
        retained = compounded(-(spreads[1:] + spreads[:-1]) / 2)
        discount = self.discounts(np.ascontiguousarray(spreads.T), maturities)
        if not self.volatility:
            retained, discount = (
                np.broadcast_to(part, (shocks.shape[1], *part.shape[1:])) for part in (retained, discount)
            )
        return CreditPaths(retained, discount)
