"""What every model of nominal rates provides."""

from collections.abc import Callable, Mapping
from typing import ClassVar, NamedTuple, Protocol, Self

from esg.calibration.quotes import error_scale
from esg.calibration.search import Fit, Parameters, Range, search
from esg.curves import Curve
from esg.draws import Draws
from esg.rates.swaptions import BASIS_POINT, Swaptions
from esg.sampling import Floats
from esg.settings import RateSettings

RATE_DRIVERS = 2


class RatePaths(NamedTuple):
    deflator: Floats
    """(path, year)"""
    zc: Floats
    """(path, year, maturity − 1)"""


class RateModel(Protocol):
    """A frozen dataclass, driven by two independent shocks a year that equity and property correlate with.

    It draws any further randomness from its own streams.
    """

    has_smile: ClassVar[bool]

    @property
    def fit(self) -> Fit: ...

    @classmethod
    def calibrate(cls, curve: Curve, swaptions: Swaptions, settings: RateSettings) -> Self: ...

    def remarks(self) -> list[str]:
        """What a reader of the parameters should know, such as a broken Feller condition."""

    def normal_volatilities(self, swaptions: Swaptions) -> Floats: ...

    def bond_exposures(self, horizon: int, maturities: int) -> Floats:
        """(year t, maturity m from 0, driver): how −log(D(t+1) P(t+1, m)) covaries with the shocks of that year.

        Columns past the two drivers hold what those shocks leave unexplained, as under a stochastic variance.
        """

    def simulate(self, shocks: Floats, draws: Draws, maturities: int) -> RatePaths:
        """From shocks by (driver, year, path). No price may depend on how many maturities are asked for."""


def fit_swaptions(
    volatilities: Callable[[Parameters], Floats],
    swaptions: Swaptions,
    ranges: Mapping[str, Range],
    settings: RateSettings,
) -> Fit:
    """Weighted least squares on normal volatilities."""
    scale = error_scale(swaptions.weight) / BASIS_POINT
    return search(lambda parameters: (volatilities(parameters) - swaptions.volatility) * scale, ranges, settings)
