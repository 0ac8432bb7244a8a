"""One value of the shift on trial: the model is refitted and simulated, and its paths reprice the swaptions."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from esg.draws import Draws, blocks
from esg.economy import Economy
from esg.rates.model import RATE_DRIVERS, RateModel, RatePaths
from esg.rates.swaptions import BASIS_POINT, Swaptions
from esg.registry import RATE_MODELS
from esg.sampling import Floats
from esg.settings import Simulation

RATE_MATURITIES = (1, 10)
QUANTILES = {"q01": 0.01, "q05": 0.05, "q95": 0.95, "q99": 0.99}
ZONES = {"at_the_money": 0, "low_strikes": -1, "high_strikes": 1}
"""By the sign of the strike less the forward."""


@dataclass(frozen=True, eq=False)
class Trials:
    """What all shifts share: the quotes and the draws."""

    economy: Economy
    repriced: Swaptions
    shocks: list[tuple[Draws, Floats]]

    @classmethod
    def of(cls, economy: Economy, simulation: Simulation) -> Self:
        draws = [Draws(simulation, block) for block in blocks(simulation)]
        shocks = [(each, each.main_shocks()[:RATE_DRIVERS].copy()) for each in draws]
        return cls(economy, economy.swaptions.take(economy.swaptions.expiry <= simulation.horizon), shocks)

    def run(self, shift: float) -> dict[str, Any]:
        """The figures that the criteria judge. If the shift is too small to give some, the cause stands in for them."""
        figures: dict[str, Any] = {"shift": shift, "problem": None}
        usual, every = self.economy.fitted_swaptions(), self.economy.swaptions
        try:
            model = self._fitted(usual, shift)
            figures |= self._simulated(model)
            model = model if len(usual) == len(every) else self._fitted(every, shift)
            errors = model.normal_volatilities(every) - every.volatility
            figures["rmse_bp"] = float(np.sqrt(np.mean(errors**2))) / BASIS_POINT
        except ValueError as error:
            figures["problem"] = str(error)
        return figures

    def _fitted(self, quotes: Swaptions, shift: float) -> RateModel:
        settings = self.economy.settings.rates.model_copy(update={"shift": shift})
        return RATE_MODELS.load(settings.model).calibrate(self.economy.curve, quotes, settings)

    def _simulated(self, model: RateModel) -> dict[str, float]:
        quotes, swaps = self.repriced, self.repriced.swaps(self.economy.curve)
        maturities = int(quotes.tenor.max(initial=max(RATE_MATURITIES)))
        payoffs, prices = np.zeros(len(quotes)), []
        for draws, shocks in self.shocks:
            paths = model.simulate(shocks, draws, maturities)
            payoffs += deflated_payoffs(paths, quotes, swaps.rate).sum(axis=0)
            prices.append(paths.zc[:, :, np.subtract(RATE_MATURITIES, 1)].T)
        by_maturity = np.concatenate(prices, axis=2)
        volatilities = quotes.normal_from_time_value(payoffs / by_maturity.shape[2] / swaps.annuity)
        gaps = np.abs(volatilities - quotes.volatility) / BASIS_POINT
        side = np.sign(quotes.strike_offset)
        figures = {f"gap_{zone}_bp": gaps[side == sign].mean() for zone, sign in ZONES.items() if sign in side}
        by_maturity.sort(axis=2)
        # A rate's quantile is the opposite one of its price. An exploded rate has a price of zero.
        for name, level in QUANTILES.items():
            price = by_maturity[:, :, round((1 - level) * (by_maturity.shape[2] - 1))]
            for maturity, by_year in zip(RATE_MATURITIES, price, strict=True):
                extreme = max(by_year.min() if level > 0.5 else by_year.max(), 1e-300)
                figures[f"{name}_{maturity}y"] = extreme ** (-1 / maturity) - 1
        return figures


def deflated_payoffs(paths: RatePaths, quotes: Swaptions, forward_rates: Floats) -> Floats:
    """Payoffs by (path, swaption). The side out of the money is taken, or half of each side at the money."""
    expiries, at = np.unique(quotes.expiry.astype(np.int64), return_inverse=True)
    prices, last = paths.zc[:, expiries], quotes.tenor.astype(np.int64) - 1
    annuity = np.cumsum(prices, axis=2)[:, at, last]
    payer = 1 - prices[:, at, last] - (forward_rates + quotes.strike_offset) * annuity
    return paths.deflator[:, expiries[at]] * (np.abs(payer) + np.sign(quotes.strike_offset) * payer) / 2
