"""The base of the Gaussian short-rate models: r = x + y + a function of time that reprices today's curve.

Each factor reverts to zero, dx = −a x dt + σ dW, so a bond of maturity m moves by −B(m) dx, with
B(m) = (1 − exp(−a m)) / a (Brigo and Mercurio 2006, §4.2).

As in the market models, money is rolled over in one-year bonds. Under that measure the two factors and the deflator
are exact functions of two normal shocks a year: each deflated bond is multiplied by exp(−e·shocks − |e|²/2).
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import ClassVar, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import exprel, ndtr, roots_hermitenorm

from esg.calibration.search import Fit, Parameters, Range
from esg.curves import Curve
from esg.draws import Draws
from esg.rates.freezing import fit_corrected
from esg.rates.model import RatePaths, fit_swaptions
from esg.rates.swaptions import Swaptions
from esg.sampling import Floats
from esg.settings import RateSettings

_LEVEL_MATURITY = 15  # the first driver alone moves this zero rate, nearly as in the market models
_NODES = 16
_FARTHEST = 30.0  # in standard deviations: an exercise boundary beyond it leaves no time value


class Factors(NamedTuple):
    speeds: Floats
    covariance: Floats
    """The covariance of the two factors' instantaneous moves."""

    def durations(self, maturities: ArrayLike) -> Floats:
        """Return B(m) = (1 − exp(−a m)) / a, by (maturity, factor)."""
        years = np.asarray(maturities, float)[..., None]
        return years * exprel(-self.speeds * years)

    def accumulated(self, years: ArrayLike) -> Floats:
        """Return the covariance of the factors after each of these times."""
        times = np.asarray(years, float)[..., None, None]
        return self.covariance * times * exprel(-(self.speeds[:, None] + self.speeds) * times)

    def root(self, years: ArrayLike, direction: Floats) -> Floats:
        """Return a square root of the factors' covariance after a time, by (factor, driver).

        It is rotated so that only the first driver moves direction·factors. It comes from an eigendecomposition,
        because Cholesky's method fails when the factors are perfectly correlated.
        """
        variances, vectors = np.linalg.eigh(self.accumulated(years))
        root = vectors * np.sqrt(np.maximum(variances, 0.0))[..., None, :]
        along = np.einsum("...f,...fd->...d", direction, root)
        angle = np.arctan2(along[..., 1], along[..., 0])
        cosine, sine = np.cos(angle), np.sin(angle)
        return root @ np.stack([np.stack([cosine, -sine], -1), np.stack([sine, cosine], -1)], -2)


@dataclass(frozen=True, eq=False)
class GaussianModel(ABC):
    curve: Curve
    fit: Fit

    has_smile: ClassVar[bool] = False
    ranges: ClassVar[Mapping[str, Range]]

    @staticmethod
    @abstractmethod
    def factors(parameters: Parameters) -> Factors: ...

    @classmethod
    def calibrate(cls, curve: Curve, swaptions: Swaptions, settings: RateSettings) -> Self:
        frozen = frozen_volatilities(curve, swaptions)
        fit = fit_corrected(
            lambda pricer, ranges, choices: fit_swaptions(pricer, swaptions, ranges, choices),
            lambda parameters: frozen(cls.factors(parameters)),
            lambda parameters: cls(curve, Fit(parameters)).normal_volatilities(swaptions),
            cls.ranges,
            settings,
        )
        return cls(curve, fit)

    def remarks(self) -> list[str]:
        return []

    def normal_volatilities(self, swaptions: Swaptions) -> Floats:
        return swaptions.normal_from_time_value(time_values(self.curve, swaptions, self.factors(self.fit.parameters)))

    def bond_exposures(self, horizon: int, maturities: int) -> Floats:
        factors = self.factors(self.fit.parameters)
        exposures = _times(factors.durations(np.arange(maturities + 1)), _yearly_root(factors))
        return np.tile(exposures, (horizon, 1, 1))

    def simulate(self, shocks: Floats, draws: Draws, maturities: int) -> RatePaths:
        factors = self.factors(self.fit.parameters)
        _, horizon, paths = shocks.shape
        moves = _times(shocks.T, _yearly_root(factors).T)
        levels = np.zeros((paths, horizon + 1, 2))
        for year in range(horizon):
            levels[:, year + 1] = levels[:, year] * np.exp(-factors.speeds) + moves[:, year]
        years = np.arange(horizon + maturities + 1)
        # The convexity is half the variance of a deflated bond's log price over the last n years of its life.
        convexity = np.r_[0.0, np.cumsum((self.bond_exposures(1, years[-2])[0] ** 2).sum(axis=1))] / 2
        trend = np.log(self.curve.discount(years.astype(float))) - convexity
        dates, terms = years[: horizon + 1, None], years[1 : maturities + 1]
        zc = _times(levels, -factors.durations(terms).T)
        zc += trend[dates + terms] - trend[dates] + convexity[terms]
        np.exp(zc, out=zc)
        deflator = np.ones((paths, horizon + 1))
        np.cumprod(zc[:, :-1, 0], axis=1, out=deflator[:, 1:])
        return RatePaths(deflator, zc)


def _times(left: Floats, right: Floats) -> Floats:
    """left @ right over two factors, written out so that its rounding does not depend on the shapes."""
    return left[..., :1] * right[0] + left[..., 1:] * right[1]


def _yearly_root(factors: Factors) -> Floats:
    """Return the factors' yearly loadings. The first driver raises the curve's level, and the second its short end."""
    root = factors.root(1.0, factors.durations(_LEVEL_MATURITY))
    return root * [1.0, np.copysign(1.0, factors.durations(1) @ root[:, 1])]


def _deflated_flows(curve: Curve, swaptions: Swaptions, strike_offset: Floats | float) -> tuple[Floats, Floats]:
    """Return today's values of each swap's fixed flows, and of the nominal paid for them at expiry.

    The fixed flows are the coupons and the final nominal, by (swap, years after expiry − 1). Both results are per
    unit of annuity.
    """
    swaps = swaptions.swaps(curve)
    dates = swaps.first[:, None] + np.arange(1, int(swaptions.tenor.max(initial=1)) + 1)
    last = swaps.last[:, None]
    flows = (swaps.rate + strike_offset)[:, None] * (dates <= last) + (dates == last)
    values = flows * swaps.prices[np.minimum(dates, last)]
    return values / swaps.annuity[:, None], swaps.prices[swaps.first] / swaps.annuity


def frozen_volatilities(curve: Curve, swaptions: Swaptions) -> Callable[[Factors], Floats]:
    """Normal volatilities with each swap rate's sensitivities frozen at today's (Schrager and Pelsser 2006)."""
    flows, _ = _deflated_flows(curve, swaptions, 0.0)
    terms = np.arange(1.0, flows.shape[1] + 1)
    expiries, place = np.unique(swaptions.expiry, return_inverse=True)

    def normal_volatilities(factors: Factors) -> Floats:
        slopes = flows @ factors.durations(terms)
        variance = np.einsum("sf,sfg,sg->s", slopes, factors.accumulated(expiries)[place], slopes)
        return np.sqrt(np.maximum(variance, 0.0) / swaptions.expiry)

    return normal_volatilities


def time_values(curve: Curve, swaptions: Swaptions, factors: Factors) -> Floats:
    """Return the swaptions' exact time values, per unit of annuity.

    Jamshidian's formula applies to the driver that moves the swap, and is integrated over the other driver.
    """
    flows, nominal = _deflated_flows(curve, swaptions, swaptions.strike_offset)
    durations = factors.durations(np.arange(1, flows.shape[1] + 1))
    exposures = durations @ factors.root(swaptions.expiry, flows @ durations)
    main, other = exposures[:, None, :, 0], exposures[:, None, :, 1]
    nodes, weights = roots_hermitenorm(_NODES)
    values = flows[:, None] * np.exp(-other * nodes[:, None] - other**2 / 2)
    boundary = _exercise_boundary(values * np.exp(-(main**2) / 2), main, nominal[:, None])
    side = np.where(swaptions.strike_offset >= 0, 1.0, -1.0)[:, None]
    received = (values * ndtr(-side[..., None] * (boundary[..., None] + main))).sum(axis=2)
    return side * (nominal[:, None] * ndtr(-side * boundary) - received) @ weights / weights.sum()


def _exercise_boundary(values: Floats, exposures: Floats, nominal: Floats) -> Floats:
    """Solve Σ values × exp(−exposures × z) = nominal for z.

    Newton's method is applied to log(receipts / payments), which is nearly linear even when coupons are negative.
    """
    boundary = np.zeros(values.shape[:2])
    for _ in range(50):
        moved = values * np.exp(-exposures * boundary[..., None])
        receipts, payments = np.maximum(moved, 0.0), np.maximum(-moved, 0.0)
        received, paid = receipts.sum(axis=2), payments.sum(axis=2) + nominal
        slope = (receipts * exposures).sum(axis=2) / received - (payments * exposures).sum(axis=2) / paid
        previous = boundary
        boundary = np.clip(boundary + np.log(received / paid) / np.maximum(slope, 1e-100), -_FARTHEST, _FARTHEST)
        if np.all(np.abs(boundary - previous) < 1e-7):  # the price is stationary at the boundary
            break
    return boundary
