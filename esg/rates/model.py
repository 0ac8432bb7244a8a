"""The interface of the models of nominal rates."""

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
    """The deflator by (path, year)."""
    zc: Floats
    """The zero-coupon prices by (path, year, maturity − 1)."""


class RateModel(Protocol):
    """A model of nominal rates, driven by two independent shocks a year. It must be a frozen dataclass.

    Equity and property are correlated with those two shocks. The model takes any further draws from its own streams.
    """

    has_smile: ClassVar[bool]

    @property
    def fit(self) -> Fit: ...

    @classmethod
    def calibrate(cls, curve: Curve, swaptions: Swaptions, settings: RateSettings) -> Self: ...

    def remarks(self) -> list[str]:
        """Return remarks on the parameters for the report, such as a Feller condition that fails."""

    def normal_volatilities(self, swaptions: Swaptions) -> Floats: ...

    def bond_exposures(self, horizon: int, maturities: int) -> Floats:
        """Return the covariance of −log(D(t+1) P(t+1, m)) with the shocks of year t, by (t, maturity m from 0, driver).

        Any columns after the two drivers hold the volatility that those shocks do not explain, as under a stochastic
        variance.
        """

    def simulate(self, shocks: Floats, draws: Draws, maturities: int) -> RatePaths:
        """Simulate rates from shocks by (driver, year, path). No price may depend on the number of maturities."""


def fit_swaptions(
    volatilities: Callable[[Parameters], Floats],
    swaptions: Swaptions,
    ranges: Mapping[str, Range],
    settings: RateSettings,
) -> Fit:
    """Fit the parameters by weighted least squares on normal volatilities."""
    scale = error_scale(swaptions.weight) / BASIS_POINT
    return search(lambda parameters: (volatilities(parameters) - swaptions.volatility) * scale, ranges, settings)
