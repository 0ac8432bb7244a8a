"""What every model of the equity index provides."""

from dataclasses import dataclass
from typing import ClassVar, Protocol, Self

import numpy as np

from esg.calibration.search import Fit
from esg.draws import Draws
from esg.equity.options import EquityOptions
from esg.sampling import Floats
from esg.settings import EquitySettings


@dataclass(frozen=True, eq=False)
class RateEffect:
    """The variance that stochastic rates add to an option's underlying, the index over the bond of its maturity."""

    bond_variance: Floats
    """By maturity, from one year: the variance of the log of the deflated bond."""
    covariance: Floats
    """(maturity − 1, year): its covariance in that year with the index, per unit of the index's volatility."""

    @classmethod
    def of(cls, bond_exposures: Floats, correlations: Floats) -> "RateEffect":
        """From a rate model's exposures, and the correlations of its drivers with the index."""
        years = np.arange(len(bond_exposures))
        remaining = years[:, None] - years
        exposures = bond_exposures[years, np.maximum(remaining, 0)] * (remaining >= 0)[..., None]
        return cls((exposures**2).sum(axis=(1, 2)), exposures[..., : len(correlations)] @ correlations)

    def years(self) -> int:
        return len(self.bond_variance)

    def added_variance(self, yearly_volatilities: Floats, maturities: Floats) -> Floats:
        """What to add to the index's own total variance, given its volatility in each of `years()` years."""
        added = self.bond_variance + 2 * self.covariance @ yearly_volatilities
        return np.interp(maturities, np.arange(self.years() + 1), np.r_[0.0, added])


class EquityModel(Protocol):
    """A frozen dataclass. It models the deflated total-return index, a martingale that starts at one."""

    has_smile: ClassVar[bool]

    @property
    def fit(self) -> Fit: ...

    @classmethod
    def calibrate(cls, options: EquityOptions, rates: RateEffect, settings: EquitySettings) -> Self: ...

    def remarks(self) -> list[str]:
        """What a reader of the parameters should know, such as a broken Feller condition."""

    def implied_volatilities(self, options: EquityOptions, rates: RateEffect) -> Floats:
        """Black volatilities, with the variance that rates add."""

    def exposure(self) -> float:
        """The correlation of a year's log return with that year's shock."""

    def simulate(self, shocks: Floats, draws: Draws) -> Floats:
        """The deflated index by (path, year), from the shocks by (year, path) that other factors correlate with."""
