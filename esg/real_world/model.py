"""The interfaces of the real-world models: one for rates, one for the integrated models, and one for equity."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar, NamedTuple, Protocol, Self

import numpy as np

from esg.real_world.diffusion import Diffusion
from esg.real_world.estimation.fit import Fit, History
from esg.real_world.parameters import Parameters
from esg.sampling import Floats


class Drivers(NamedTuple):
    """A block of paths of a diffusion, by factor name."""

    levels: Mapping[str, Floats]
    """Each factor's level by (year from 0, path)."""
    shocks: Mapping[str, Floats]
    """Each factor's standard normal shocks by (year from 1, path)."""


class Bonds(Protocol):
    def opening(self) -> Floats:
        """The model's log prices in year 0, for maturities from 1 to the horizon plus the longest maturity."""

    def log_prices(self, drivers: Drivers) -> Floats:
        """Return the logarithms of the zero-coupon prices, by (path, year, maturity − 1)."""


@dataclass(frozen=True, eq=False)
class AffineBonds:
    """Bonds whose log price is affine in the factors of a diffusion."""

    diffusion: Diffusion
    exponents: Floats
    maturities: int

    @classmethod
    def of(cls, diffusion: Diffusion, horizon: int, maturities: int, index: str | None = None) -> Self:
        return cls(diffusion, diffusion.bond_exponents(horizon + maturities, index), maturities)

    def opening(self) -> Floats:
        return self.exponents @ np.append(1.0, self.diffusion.start)

    def log_prices(self, drivers: Drivers) -> Floats:
        levels = np.stack([drivers.levels[name].T for name in self.diffusion.names], axis=-1)
        exponents = self.exponents[: self.maturities]
        return exponents[:, 0] + levels @ exponents[:, 1:].T


@dataclass(frozen=True)
class Model(Parameters):
    """A model that can be estimated on a history. Without a history, it keeps its default parameters."""

    title: ClassVar[str]
    origin: ClassVar[str]
    """Where the default parameters come from."""
    series: ClassVar[tuple[str, ...]]
    """The series of a `History` that the estimation needs. It also uses `optional_series` when they are there."""
    optional_series: ClassVar[tuple[str, ...]] = ()
    methods: ClassVar[tuple[str, ...]]
    """The methods of estimation, the default first."""

    @classmethod
    def estimate(cls, history: History, method: str, given: Mapping[str, float]) -> Fit:
        """Estimate the parameters. `given` holds the expert's overrides, on which a few estimators depend."""
        raise NotImplementedError


@dataclass(frozen=True)
class RateModel(Model):
    without_deflator: ClassVar[str | None] = None
    """Why the model gives no state-price deflator, if it gives none."""

    def diffusion(self) -> Diffusion:
        """Return the model's Gaussian factors. The one named `short` carries the shock to the short rate."""
        raise NotImplementedError

    def bonds(self, horizon: int, maturities: int, market: Floats | None) -> Bonds:
        """Return the model's bond prices.

        `market` holds the market's log prices by maturity from 1 year, for a model that has its own way of fitting
        them.
        """
        return AffineBonds.of(self.diffusion(), horizon, maturities)


class YearlyReturn(NamedTuple):
    """A log return over cash, given the year's jumps or regimes: mean + deviation × a standard normal shock."""

    mean: Floats | float
    deviation: Floats | float
    premium: Floats | float
    """The risk premium that the shock earns. The mean is lower by this amount under the risk-neutral measure."""


@dataclass(frozen=True)
class EquityModel(Model):
    series = ("equity_return",)
    optional_series = ("short_rate",)
    events: ClassVar[tuple[str, ...]] = ()
    """The random streams that the model needs besides its shock."""

    def yearly_return(self, *events: Floats) -> YearlyReturn:
        """Return the year's log return, from one array of standard normals by (year, path) for each of `events`."""
        raise NotImplementedError


@dataclass(frozen=True)
class IntegratedModel(RateModel):
    """A model in which the nominal rate is the real rate plus inflation, and which also covers equity."""

    def equity_model(self) -> EquityModel:
        raise NotImplementedError

    def real_bonds(self, horizon: int, maturities: int) -> Bonds:
        raise NotImplementedError

    def inflation_rates(self, drivers: Drivers) -> Floats:
        """The growth of the log price index, by (year from 1, path)."""
        raise NotImplementedError
