"""Real rates and the price index: the Gaussian market model, or GLMM (Schaeffer 2022, §2.1.4).

Continuously compounded real forwards are Gaussian, which is the market model with a shift of 100%. Each year, the
index is multiplied by (1 + nominal rate) / (1 + real rate) and by an independent lognormal shock of mean one.
Deflated indexed bonds are then exact martingales, and every zero-coupon inflation swap is repriced.
"""

from dataclasses import dataclass

import numpy as np

from esg.calibration.quotes import Quotes
from esg.curves import Curve
from esg.lognormal import martingale_index
from esg.rates import market_model
from esg.rates.loadings import unit_loadings
from esg.sampling import Floats
from esg.settings import InflationSettings


@dataclass(frozen=True, eq=False)
class InflationSwaps(Quotes):
    maturity: Floats
    breakeven: Floats

    def forward_index(self, years: Floats) -> Floats:
        """Return the forward price index.

        Forward inflation is flat between quotes, and the last breakeven rate is held beyond them.
        """
        order = np.argsort(self.maturity)
        maturity, growth = self.maturity[order], np.log1p(self.breakeven[order])
        within = np.interp(years, np.r_[0.0, maturity], np.r_[0.0, maturity * growth])
        return np.exp(np.where(years > maturity[-1], years * growth[-1], within))


@dataclass(frozen=True, eq=False)
class Glmm:
    nominal_curve: Curve
    swaps: InflationSwaps
    settings: InflationSettings

    def real_prices(self, last: int) -> Floats:
        """Return today's prices of 1 indexed on inflation and paid in years 0 to `last`."""
        years = np.arange(last + 1.0)
        return self.nominal_curve.discount(years) * self.swaps.forward_index(years)

    def one_year_exposure(self) -> Floats:
        return unit_loadings(None, 1)[0]

    def simulate(self, shocks: Floats, surprises: Floats, deflator: Floats, maturities: int) -> tuple[Floats, Floats]:
        """Simulate the price index and the real zero-coupon prices."""
        horizon = shocks.shape[1]
        prices = self.real_prices(horizon + maturities)
        count = len(prices) - 1
        profile = self.settings.real_rate_volatility * np.exp(-self.settings.decay * (np.arange(count) + 0.5))
        volatilities = market_model.by_year_and_forward(profile[:, None] * unit_loadings(None, count), horizon)
        real = market_model.evolve(prices[:-1] / prices[1:], 1.0, volatilities, shocks)
        return real.deflator * martingale_index(self.settings.index_volatility, surprises) / deflator, real.zc
