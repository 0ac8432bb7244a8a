"""Black and Scholes's geometric Brownian motion (Kamega 2015, §1.1 and §2.4): dS / S = drift dt + volatility dW."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from esg.real_world.equity.excess import returns_at_mean_cash_rate
from esg.real_world.estimation.fit import LEAST_SQUARES, Fit, History
from esg.real_world.estimation.regression import CONSTANT, carried, regress
from esg.real_world.model import EquityModel, YearlyReturn
from esg.real_world.parameters import Rate, Volatility
from esg.sampling import Floats


@dataclass(frozen=True)
class BlackScholes(EquityModel):
    title = "Black-Scholes"
    origin = "Kamega (2015, §2.2), the excess return of French equity over 1955–2005"
    methods = (LEAST_SQUARES,)

    drift: Rate = 0.033
    volatility: Volatility = 0.175
    cash_rate: Rate = 0.0
    """The cash rate that goes with `drift`. The risk premium = `drift` − `cash_rate`."""

    def yearly_return(self, *events: Floats) -> YearlyReturn:
        premium = self.drift - self.cash_rate
        return YearlyReturn(premium - self.volatility**2 / 2, self.volatility, premium)

    def implied(self) -> dict[str, float]:
        premium = self.drift - self.cash_rate
        return {"premium": premium, "price_of_risk": premium / self.volatility}

    @classmethod
    def estimate(cls, history: History, method: str, given: Mapping[str, float]) -> Fit:
        returns, cash = returns_at_mean_cash_rate(history)
        return estimate_lognormal(returns, history.step) | cash


def estimate_lognormal(returns: Floats, step: float) -> Fit:
    def parameters(mean: float, deviation: float) -> dict[str, float]:
        return {"drift": (mean + deviation**2 / 2) / step, "volatility": deviation / step**0.5}

    regression = regress("equity", returns, {CONSTANT: 1.0})
    return replace(carried(parameters, *regression[1:]), equations=(regression.equation,))
