"""Ho and Lee's short rate (Kamega 2015, §1.2): dr = k(t) dt + volatility dW.

k(t) fits the market's curve. Without a curve, and in estimation, it is the constant `drift`.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from esg.real_world.diffusion import Affine, Diffusion, Factor
from esg.real_world.estimation.fit import LEAST_SQUARES, Fit, History
from esg.real_world.estimation.regression import CONSTANT, carried, regress
from esg.real_world.model import RateModel
from esg.real_world.parameters import PriceOfRisk, Rate, Volatility


@dataclass(frozen=True)
class HoLee(RateModel):
    title = "Ho-Lee"
    origin = "assumed, with a volatility near that of long euro swaptions"
    series = ("short_rate",)
    methods = (LEAST_SQUARES,)

    drift: Rate = 0.0
    volatility: Volatility = 0.005
    start: Rate = 0.03
    price_of_risk: PriceOfRisk = 0.0

    def diffusion(self) -> Diffusion:
        short = Factor("short", self.start, Affine(self.drift), self.volatility, self.price_of_risk)
        return Diffusion((short,), short_rate=Affine(0.0, {"short": 1.0}))

    @classmethod
    def estimate(cls, history: History, method: str, given: Mapping[str, float]) -> Fit:
        rates, step = history.series["short_rate"], history.step
        changes = regress("short rate", np.diff(rates), {CONSTANT: 1.0})
        fit = carried(lambda mean, spread: {"drift": mean / step, "volatility": spread / step**0.5}, *changes[1:])
        return replace(fit, equations=(changes.equation,)) | Fit({"start": float(rates[-1])})
