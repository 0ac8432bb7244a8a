"""What the real-world models share: one protocol for rates, one for the integrated models, one for equity."""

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
    """(year from 0, path)."""
    shocks: Mapping[str, Floats]
    """(year from 1, path), standard normal."""


class Bonds(Protocol):
    def opening(self) -> Floats:
        """The model's log prices in year 0, for maturities from 1 to the horizon plus the longest maturity."""

    def log_prices(self, drivers: Drivers) -> Floats:
        """(path, year, maturity − 1)."""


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
    """A model that can be estimated on a history. Its defaults are its parameters when there is none."""

    title: ClassVar[str]
    origin: ClassVar[str]
    """Where the default parameters come from."""
    series: ClassVar[tuple[str, ...]]
    """The series of a `History` that estimation needs, and those that it uses when they are there."""
    optional_series: ClassVar[tuple[str, ...]] = ()
    methods: ClassVar[tuple[str, ...]]
    """The methods of estimation, the default first."""

    @classmethod
    def estimate(cls, history: History, method: str, given: Mapping[str, float]) -> Fit:
        """`given` holds the expert's overrides, for the few estimators that depend on one."""
        raise NotImplementedError


@dataclass(frozen=True)
class RateModel(Model):
    without_deflator: ClassVar[str | None] = None
    """Why the model gives no state-price deflator, if it gives none."""

    def diffusion(self) -> Diffusion:
        """The model's Gaussian factors. One is named `short`: the shock that moves the short rate."""
        raise NotImplementedError

    def bonds(self, horizon: int, maturities: int, market: Floats | None) -> Bonds:
        """`market` holds log prices by maturity from 1, for a model that has its own way of fitting them."""
        return AffineBonds.of(self.diffusion(), horizon, maturities)


class YearlyReturn(NamedTuple):
    """A log return over cash, given the year's jumps or regimes: mean + deviation × a standard normal shock."""

    mean: Floats | float
    deviation: Floats | float
    premium: Floats | float
    """What the shock earns: the mean is lower by this under the risk-neutral measure."""


@dataclass(frozen=True)
class EquityModel(Model):
    series = ("equity_return",)
    optional_series = ("short_rate",)
    events: ClassVar[tuple[str, ...]] = ()
    """The random streams that the model needs besides its shock."""

    def yearly_return(self, *events: Floats) -> YearlyReturn:
        """From one array of standard normals, by (year, path), for each of `events`."""
        raise NotImplementedError


@dataclass(frozen=True)
class IntegratedModel(RateModel):
    """Nominal rates as real rates plus inflation, with the assets that the model covers."""

    def equity_model(self) -> EquityModel:
        raise NotImplementedError

    def real_bonds(self, horizon: int, maturities: int) -> Bonds:
        raise NotImplementedError

    def inflation_rates(self, drivers: Drivers) -> Floats:
        """The growth of the log price index, by (year from 1, path)."""
        raise NotImplementedError
