"""The volatilities and factor loadings of the annuities (Bonnin and Laghraib, §4).

In year t an annuity's volatility is σ₀ exp(−a t). Its cumulative variance is σ∞² (1 − exp(−2 a t)), where a = σ₀² /
(2 σ∞²).
"""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace

import numpy as np
from scipy.special import exprel

from esg.annuity_settings import AnnuitySettings
from esg.rates.annuity.prices import DECAYS, Numbers
from esg.rates.annuity.published import BY_LIFE
from esg.sampling import Floats

FACTORS = 3

_POLES = np.array([0.01, 0.03, 0.1, 0.3, 1.0])


@dataclass(frozen=True, eq=False)
class AnnuityVolatilities:
    """The parameters by mean life, from 1 to 50 years. The fields have the names of the case keys."""

    volatilities: Floats
    asymptotic_volatilities: Floats
    loadings: Floats
    """The loadings of returns, by (mean life, factor)."""
    asymptotic_loadings: Floats
    """The loadings of price levels, by (mean life, factor)."""

    @classmethod
    def published(cls) -> "AnnuityVolatilities":
        table = np.array(BY_LIFE)
        return cls(table[:, 0] / 100, table[:, 1] / 100, table[:, 2:5], table[:, 5:])

    def overridden(self, settings: AnnuitySettings) -> "AnnuityVolatilities":
        given = {item.name: getattr(settings, item.name) for item in fields(self)}
        return replace(self, **{name: np.array(table) for name, table in given.items() if table is not None})

    def scaled(self, instantaneous: float, asymptotic: float) -> "AnnuityVolatilities":
        return replace(
            self,
            volatilities=self.volatilities * instantaneous,
            asymptotic_volatilities=self.asymptotic_volatilities * asymptotic,
        )

    def speeds(self) -> Floats:
        return (self.volatilities / self.asymptotic_volatilities) ** 2 / 2

    def moves(self, years: float | Floats) -> Floats:
        """Return the loadings of ln S on three independent shocks, over the year that starts at each of `years`.

        The result is by (..., mean life, factor).
        """
        speeds = self.speeds()
        sizes = np.exp(-np.multiply.outer(years, speeds)) * self.volatilities * np.sqrt(exprel(-2 * speeds))
        return sizes[..., None] * _unit(self.loadings)

    def spread(self, years: float | Floats) -> Floats:
        """Return the loadings of ln S on three independent normals from today to that year, by (..., life, factor).

        The paper gives loadings for the first instant and for the limit. They are blended here in the proportion of
        the asymptotic variance that has been reached.
        """
        reached = -np.expm1(-2 * np.multiply.outer(years, self.speeds()))[..., None]
        blend = (1 - reached) * _unit(self.loadings) + reached * _unit(self.asymptotic_loadings)
        return self.asymptotic_volatilities[:, None] * np.sqrt(reached) * _unit(blend)


def at_any_decay(by_life: Floats) -> Callable[[Numbers], Numbers]:
    """Turn loadings by (..., mean life, factor) into a function of the decay, with results by (..., factor, decay).

    An inversion needs decays between and beyond the fifty lives, including complex ones, and it magnifies any
    roughness. The loadings are therefore fitted by a sum of terms c / (x + b), which is the form that they take when
    they come from moves in rates.
    """
    weights = DECAYS + _POLES[1]  # makes each life count as its yield does
    coefficients = (np.linalg.pinv(weights[:, None] / np.add.outer(DECAYS, _POLES)) * weights @ by_life).mT
    return lambda decays: coefficients @ (1 / np.add.outer(_POLES, decays))


def _unit(loadings: Floats) -> Floats:
    lengths = np.linalg.norm(loadings, axis=-1, keepdims=True)
    if not lengths.all():
        life = np.argwhere(lengths == 0)[0, -2] + 1
        raise ValueError(f"the loadings of mean life {life} are zero. Each annuity must load on a factor")
    return loadings / lengths
