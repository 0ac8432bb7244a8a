"""Geometric annuities as a model of rates (Bonnin and Laghraib).

    dS(x) / S(x) = (r + x − 1 / S(x)) dt + σ₀(x) exp(−a(x) t) α(x)·dW

The drift makes an annuity, with its payments and its decay, earn the short rate r. It is the same as asking that every
deflated bond be a martingale, and that is how the years are stepped: each is multiplied by exp(−e·shocks − |e|²/2).
The exposures e come from inverting the annuities' moves, at the prices that today's curve implies for that year.
"""

from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np

from esg.annuity_settings import AnnuitySettings
from esg.calibration.search import Fit, Range, search
from esg.compiled import kernel, vector_exp
from esg.curves import Curve
from esg.draws import Draws
from esg.rates.annuity.exposures import extended, yearly_exposures
from esg.rates.annuity.implied import implied_volatilities
from esg.rates.annuity.volatilities import AnnuityVolatilities
from esg.rates.gaussian import Factors, time_values
from esg.rates.model import RatePaths
from esg.rates.swaptions import Swaptions
from esg.sampling import Floats
from esg.settings import RateSettings

_RANGES = {"volatility_scale": Range(0.01, 1.0, 10.0), "asymptotic_scale": Range(0.01, 1.0, 100.0)}
_WILD_FORWARD = 0.02
_SOURCES = {
    "paper": "Bonnin and Laghraib's estimates on history, and are not fitted to the swaptions",
    "swaptions": "estimated on the paths of a DDLMM that is fitted to the swaptions",
}


@dataclass(frozen=True, eq=False)
class GeometricAnnuities:
    curve: Curve
    fit: Fit
    settings: AnnuitySettings
    volatilities: AnnuityVolatilities
    exposures: Floats

    has_smile: ClassVar[bool] = False

    @classmethod
    def calibrate(cls, curve: Curve, swaptions: Swaptions, settings: RateSettings) -> Self:
        """Build the model. Its volatilities come from `settings.annuity`, and its two scales are 1 unless given."""
        defaults = {name: bounds.start for name, bounds in _RANGES.items() if name not in settings.parameters}
        held = settings.model_copy(update={"parameters": defaults | settings.parameters})
        fit = replace(search(lambda _: np.empty(0), _RANGES, held), defaults=tuple(defaults))
        keys = settings.annuity
        source = AnnuityVolatilities.published()
        if keys.source == "swaptions":
            source = implied_volatilities(curve, swaptions, settings)
        volatilities = source.overridden(keys).scaled(*fit.parameters.values())
        return cls(curve, fit, keys, volatilities, yearly_exposures(curve, volatilities, keys.inversion))

    def remarks(self) -> list[str]:
        given = self.settings.volatilities is not None
        origin = "those of the case, and are not fitted to the swaptions" if given else _SOURCES[self.settings.source]
        remarks = [f"The annuities' volatilities are {origin}."]
        if (left := np.exp(-10 * self.volatilities.speeds()[9])) < 0.5:
            remarks.append(
                f"They fade: after ten years, the annuity of mean life 10 has {left:.0%} of its volatility left. "
                "Long options are then cheaper than the market's."
            )
        forwards = np.linalg.norm(np.diff(self.exposures[0], axis=0), axis=1)
        if forwards.max() > _WILD_FORWARD:
            remarks.append(
                f"On this curve they move the forward rate of year {forwards.argmax() + 1} by {forwards.max():.1%} a "
                "year: the higher the curve, the more distant rates must move to give an annuity its volatility."
            )
        return remarks

    def normal_volatilities(self, swaptions: Swaptions) -> Floats:
        expiries, place = np.unique(swaptions.expiry.astype(np.int64), return_inverse=True)
        terms = np.arange(1, int(swaptions.tenor.max(initial=1)) + 1)
        bonds = self.bond_exposures(expiries.max(initial=1), expiries.max(initial=1) + terms[-1])
        covariances = np.zeros((len(expiries), len(terms), len(terms)))
        for covariance, expiry in zip(covariances, expiries, strict=True):
            years = np.arange(expiry)[:, None]
            moves = bonds[years, expiry - 1 - years + terms] - bonds[years, expiry - 1 - years]
            covariance += np.einsum("tmd,tnd->mn", moves, moves)
        factors = _BondsAtExpiry(np.zeros(len(terms)), covariances[place])
        return swaptions.normal_from_time_value(time_values(self.curve, swaptions, factors))

    def bond_exposures(self, horizon: int, maturities: int) -> Floats:
        return extended(self.exposures[np.minimum(np.arange(horizon), len(self.exposures) - 1)], maturities)

    def simulate(self, shocks: Floats, draws: Draws, maturities: int) -> RatePaths:
        _, horizon, paths = shocks.shape
        result = RatePaths(np.empty((paths, horizon + 1)), np.empty((paths, horizon + 1, maturities)))
        _evolve(
            self.curve.discount(np.arange(horizon + maturities + 1.0)),
            np.ascontiguousarray(self.bond_exposures(horizon, horizon + maturities)),
            np.concatenate([shocks, draws.shocks("annuity curvature")]),
            *result,
        )
        return result


class _BondsAtExpiry(Factors):
    """The bonds at a swaption's expiry, each treated as a factor. `covariance` has one matrix per swaption."""

    def durations(self, maturities: object) -> Floats:
        return np.eye(len(self.speeds))

    def root(self, years: object, direction: Floats) -> Floats:
        """Return the loadings on two drivers: the one that moves the swap, and the residual's principal component."""
        along = np.einsum("smn,sn->sm", self.covariance, direction)
        main = along / np.sqrt(np.maximum((along * direction).sum(axis=1, keepdims=True), 1e-300))
        variances, vectors = np.linalg.eigh(self.covariance - main[:, :, None] * main[:, None])
        return np.stack([main, vectors[..., -1] * np.sqrt(np.maximum(variances[:, -1:], 0.0))], axis=-1)


@kernel
def _evolve(today: Floats, exposures: Floats, shocks: Floats, deflator: Floats, zc: Floats) -> None:
    paths, dates, maturities = zc.shape
    deflated = np.empty((len(today), paths))
    for bond in range(len(today)):
        for path in range(paths):
            deflated[bond, path] = today[bond]
    for year in range(dates):
        for path in range(paths):
            deflator[path, year] = deflated[year, path]
            for maturity in range(maturities):
                zc[path, year, maturity] = deflated[year + 1 + maturity, path] / deflated[year, path]
        if year == dates - 1:
            break
        for bond in range(year + 2, len(today)):
            left = bond - year - 1
            first, second, third = exposures[year, left, 0], exposures[year, left, 1], exposures[year, left, 2]
            convexity = (first * first + second * second + third * third) / 2
            for path in range(paths):
                noise = first * shocks[0, year, path] + second * shocks[1, year, path] + third * shocks[2, year, path]
                deflated[bond, path] *= vector_exp(-noise - convexity)
