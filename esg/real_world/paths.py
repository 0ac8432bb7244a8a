"""Real-world scenario tables, one block of paths at a time.

The state-price deflator (Kamega 2015, §3.2) is taken at yearly dates, with the one-year bond as numeraire:

    D(t + 1) = D(t) P(t, 1) exp(−λ'ρ⁻¹ε − λ'ρ⁻¹λ / 2)

where ε holds the year's shocks, ρ their correlations and λ their prices of risk. Lowering the shocks by λ, and
leaving out the exponential, gives the same economy under the risk-neutral measure.
"""

from dataclasses import dataclass

import numpy as np

from esg.credit import SpreadProcess
from esg.curves import Curve
from esg.equity.dividends import simulate_yields
from esg.inflation import InflationSwaps
from esg.lognormal import compounded
from esg.real_world.ahlgrim import Ahlgrim
from esg.real_world.draws import IndependentDraws, independent_draws
from esg.real_world.model import Drivers, IntegratedModel, YearlyReturn
from esg.real_world.world import World
from esg.sampling import Floats
from esg.settings import Simulation
from esg.table import ScenarioTable, TableNeeds, concatenate

_LARGEST_LOG = 300.0


@dataclass(frozen=True, eq=False)
class Opening:
    """Today's market, on which a table starts. Without it, a table starts on the model's own curve."""

    curve: Curve
    inflation_swaps: InflationSwaps | None = None


class RealWorldPaths:
    """A `PathSource` that generates each block on demand. A block depends on the seed, and not on the other blocks."""

    def __init__(
        self,
        world: World,
        simulation: Simulation,
        needs: TableNeeds,
        opening: Opening | None = None,
        *,
        risk_neutral: bool = False,
    ) -> None:
        self.world, self.simulation, self.needs, self.risk_neutral = world, simulation, needs, risk_neutral
        self._deflated = world.without_deflator() is None
        if risk_neutral and not self._deflated:
            raise ValueError(f"these scenarios have no deflator, so no risk-neutral form: {world.without_deflator()}.")
        self._draws = independent_draws(simulation)
        self._diffusion = world.diffusion()
        self._year = self._diffusion.step(1.0)
        self._cholesky = np.linalg.cholesky(self._year.correlation)
        self._prices_of_risk = self._diffusion.yearly_prices_of_risk() if self._deflated else None
        self._spreads = {rating: SpreadProcess.of(rating, world.settings.credit) for rating in needs.ratings}
        self._meet(opening)

    def _meet(self, opening: Opening | None) -> None:
        """Prepare the bond prices, and the shifts of their logarithms that make the table start on the market's
        curve."""
        model, horizon = self.world.model, self.simulation.horizon
        maturities = max(self.needs.maturities, self.needs.real_maturities)
        years = np.arange(1.0, horizon + maturities + 1)
        market = None if opening is None else np.log(opening.curve.discount(years))
        self._bonds = model.bonds(horizon, maturities, market if self.world.half_life is None else None)
        own = self._bonds.opening()
        gap = real_gap = np.zeros_like(own) if market is None else market - own
        self._real_bonds = model.real_bonds(horizon, maturities) if isinstance(model, IntegratedModel) else None
        if opening and opening.inflation_swaps:
            own_real = self._real_bonds.opening() if self._real_bonds else own + years * np.log1p(self.world.inflation)
            real_gap = own + gap + np.log(opening.inflation_swaps.forward_index(years)) - own_real
        self._shift, self._real_shift = (self._carried(each, maturities) for each in (gap, real_gap))

    def _carried(self, gap: Floats, maturities: int) -> Floats:
        """Return the shift of log prices by (year, maturity), from the opening gap between the market and the model."""
        years = np.arange(self.simulation.horizon + 1)[:, None]
        if self.world.half_life is not None:
            return 0.5 ** (years / self.world.half_life) * gap[:maturities]
        gap = np.append(0.0, gap)
        return gap[years + np.arange(1, maturities + 1)] - gap[years]

    def block_sizes(self) -> list[int]:
        return [draws.block.size for draws in self._draws]

    def forward(self) -> None:
        """A real-world table has no forward scenario."""

    def table(self) -> ScenarioTable:
        """Generate all the paths in memory."""
        return concatenate([self.block(index) for index in range(len(self.block_sizes()))])

    def block(self, index: int) -> ScenarioTable:
        world, settings = self.world, self.world.settings
        draws = self._draws[index]
        model = world.equity_model()
        returns = {"equity": model.yearly_return(*(draws.shocks(name)[0] for name in model.events))}
        volatility, premium = settings.property.volatility, world.property_premium
        returns["property"] = YearlyReturn(premium - volatility**2 / 2, volatility, premium)
        drivers, log_density = self._drivers(draws, returns)

        own_prices = self._bonds.log_prices(drivers)
        cash = -(own_prices[:, :-1, 0] + self._shift[:-1, 0]).T
        growth = {name: cash + law.mean + law.deviation * drivers.shocks[name] for name, law in returns.items()}
        if isinstance(world.model, Ahlgrim):
            # The shift in rates goes to property too, so that it keeps its premium over cash.
            price_growth = drivers.levels["property"][1:] - self._shift[:-1, :1]
            growth["property"] = price_growth - np.log1p(-settings.property.rent_yield)
            dividend_yield = _exp(drivers.levels["log dividends"].T)
        else:
            dividend_yield = simulate_yields(settings.dividends, draws)
        inflation, real_zc = self._indexed(drivers, own_prices)
        credit_shocks = draws.shocks("credit")[0] if self._spreads else cash
        return ScenarioTable(
            deflator=compounded(log_density - cash) if self._deflated else None,
            equity=_index(growth["equity"]),
            dividend_yield=dividend_yield,
            property=_index(growth["property"]),
            rent_yield=np.full_like(dividend_yield, settings.property.rent_yield),
            zc=_exp((own_prices + self._shift)[:, :, : self.needs.maturities]),
            inflation=inflation,
            real_zc=real_zc,
            credit={name: each.simulate(credit_shocks, self.needs.maturities) for name, each in self._spreads.items()},
        )

    def _drivers(self, draws: IndependentDraws, returns: dict[str, YearlyReturn]) -> tuple[Drivers, Floats | float]:
        """Simulate the factors, and the logarithm of each year's density of the risk-neutral measure."""
        names = self._diffusion.names
        normals = np.concatenate([draws.shocks(f"real-world {name}") for name in names])
        shocks = np.tensordot(self._cholesky, normals, 1)
        log_density = 0.0
        if self._prices_of_risk is not None:
            prices = np.empty_like(shocks)
            for row, (name, price) in enumerate(zip(names, self._prices_of_risk, strict=True)):
                law = returns.get(name)
                prices[row] = price if law is None else law.premium / np.where(law.deviation, law.deviation, 1.0)
            if self.risk_neutral:
                shocks -= prices
            else:
                independent = np.tensordot(np.linalg.inv(self._cholesky), prices, 1)
                log_density = -(independent * (normals + independent / 2)).sum(axis=0)
        levels = self._year.run(self._diffusion.start, shocks)
        return Drivers(dict(zip(names, levels, strict=True)), dict(zip(names, shocks, strict=True))), log_density

    def _indexed(self, drivers: Drivers, own_prices: Floats) -> tuple[Floats | None, Floats | None]:
        """Return the price index and the real bond prices, if they are needed.

        Under a model of rates alone, inflation is deterministic.
        """
        model, maturities = self.world.model, max(self.needs.real_maturities, 1)
        if not (self.needs.inflation or self.needs.real_maturities):
            return None, None
        if self._real_bonds and isinstance(model, IntegratedModel):
            rates, real_prices = model.inflation_rates(drivers), self._real_bonds.log_prices(drivers)
        else:
            rates = np.full_like(drivers.shocks["short"], np.log1p(self.world.inflation))
            real_prices = own_prices + rates[0, 0] * np.arange(1, own_prices.shape[2] + 1)
        index = _index(rates + (self._real_shift - self._shift)[:-1, :1])
        return index, _exp((real_prices + self._real_shift)[:, :, :maturities])


def _index(log_returns: Floats) -> Floats:
    _refuse_explosion(log_returns.sum(axis=0))
    return compounded(log_returns)


def _exp(logs: Floats) -> Floats:
    _refuse_explosion(logs)
    return np.exp(logs, order="C")


def _refuse_explosion(logs: Floats) -> None:
    if not -_LARGEST_LOG < logs.min() <= logs.max() < _LARGEST_LOG:
        raise ValueError(
            "prices explode on some paths, and no path is capped or dropped. "
            "Take lower volatilities, faster reversion or a shorter horizon."
        )
