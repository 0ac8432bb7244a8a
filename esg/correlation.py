"""From correlations between observables to correlations between drivers (Schaeffer 2022, §2.5).

The drivers of one model stay independent of each other, as its calibration assumes. So the correlation between
the 1-year and the 10-year rate is the rate model's, and no target.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import block_diag

from esg.sampling import Floats
from esg.settings import Correlations

OBSERVABLES = ("rate_1y", "rate_10y", "equity", "property", "real_rate")
"""Yearly surprises in the zero rates and the 1-year real rate, and deflated log returns of the indices."""

_SMALLEST_EIGENVALUE = 1e-8


def pairs(observables: Sequence[str] = OBSERVABLES) -> dict[str, tuple[int, int]]:
    """Each key of `Correlations` among these observables, with the places of its two."""
    keys = {f"{a}_{b}": (i, j) for i, a in enumerate(observables) for j, b in enumerate(observables)}
    return {key: keys[key] for key in Correlations.model_fields if key in keys}


@dataclass(frozen=True, eq=False)
class Dependence:
    observables: tuple[str, ...]
    target: Floats
    attained: Floats
    """What the drivers give between the observables: the target, unless the models cannot reach it."""
    drivers: Floats
    repair: float
    """The Frobenius distance by which the drivers' matrix was moved to be valid; zero when it already was."""

    def correlate(self, shocks: Floats) -> Floats:
        """Correlate the first drivers. Each depends only on those before it, so rates never move with the rest."""
        return np.einsum("ij,jtp->itp", np.linalg.cholesky(self.drivers)[: len(shocks), : len(shocks)], shocks)


def map_to_drivers(
    correlations: Correlations, exposures: Sequence[Floats], between_rates: float | None = None
) -> Dependence:
    """`exposures` hold, for each model in turn, its observables' correlations with its drivers.

    `between_rates` is the two rates' own correlation, where they also move for other causes than those drivers.
    """
    exposure = block_diag(*exposures)
    observables = OBSERVABLES[: len(exposure)]
    target = np.zeros((len(observables), len(observables)))
    for key, (row, column) in pairs(observables).items():
        target[row, column] = target[column, row] = getattr(correlations, key)
    # Where observables move almost as one, only what they share is matched: the rest would need huge correlations.
    inverse = block_diag(*(np.linalg.pinv(part, rcond=0.1) for part in exposures))
    wanted = inverse @ target @ inverse.T + np.eye(len(inverse))
    same_model = block_diag(*(np.ones((part.shape[1],) * 2) for part in exposures)) > 0
    drivers = nearest_correlation(wanted, same_model)
    attained = exposure @ drivers @ exposure.T
    np.fill_diagonal(attained, 1.0)
    if between_rates is not None:
        attained[0, 1] = attained[1, 0] = between_rates
    np.fill_diagonal(target, 1.0)
    target[0, 1] = target[1, 0] = attained[0, 1]
    return Dependence(observables, target, attained, drivers, float(np.linalg.norm(drivers - wanted)))


def nearest_correlation(matrix: Floats, held: NDArray[np.bool_] | None = None) -> Floats:
    """The nearest positive definite matrix that is the identity where `held`, by default on the diagonal.

    Higham's (2002) alternating projections, with Dykstra's correction.
    """
    identity = np.eye(len(matrix))
    held = identity > 0 if held is None else held
    current, correction = np.where(held, identity, matrix), np.zeros_like(matrix)
    for _ in range(5000):
        if (smallest := np.linalg.eigvalsh(current)[0]) >= _SMALLEST_EIGENVALUE / 2:
            return current
        corrected = current - correction
        values, vectors = np.linalg.eigh(corrected)
        definite = (vectors * np.maximum(values, _SMALLEST_EIGENVALUE)) @ vectors.T
        correction = definite - corrected
        current = np.where(held, identity, (definite + definite.T) / 2)
    # Slow convergence: close what is left by moving towards the identity.
    return identity + (current - identity) * (1 - _SMALLEST_EIGENVALUE) / (1 - smallest)


def estimate_correlations(dates: NDArray[np.datetime64], series: Mapping[str, Floats]) -> dict[str, tuple[float, int]]:
    """Each pair's historical correlation and its number of moves, from levels of observables (NaN where unknown).

    A pair is read on the months where both are known, so a yearly index meets yearly moves of a monthly rate.
    Rates give their changes, and indices their log returns less the interest on the 1-year rate, where it is given.
    """
    order = np.argsort(dates)
    months, place = np.unique(dates[order].astype("datetime64[M]"), return_inverse=True)
    levels = {}
    for name, values in series.items():
        known = ~np.isnan(values[order])
        levels[name] = np.full(len(months), np.nan)
        levels[name][place[known]] = values[order][known]  # the last value of each month stays
    years = months.astype(float) / 12
    interest = np.zeros(len(months))
    if "rate_1y" in levels and (known := ~np.isnan(levels["rate_1y"])).any():
        interest[1:] = np.cumsum(np.interp(years[:-1], years[known], levels["rate_1y"][known]) * np.diff(years))
    for name in levels.keys() & {"equity", "property"}:
        if (levels[name] <= 0).any():
            raise ValueError(f"{name} must be an index above zero, and is not in {months[levels[name] <= 0][0]}")
        levels[name] = np.log(levels[name]) - interest
    names = list(levels)
    estimates = {}
    for key, (row, column) in pairs(names).items():
        both = np.array([levels[names[row]], levels[names[column]]])
        moves = np.diff(both[:, ~np.isnan(both).any(axis=0)], axis=1)
        if moves.shape[1] < 10 or not moves.std(axis=1).all():
            raise ValueError(
                f"{names[row]} and {names[column]} share {moves.shape[1]} moves. At least 10 that vary are needed"
            )
        estimates[key] = float(np.corrcoef(moves)[0, 1]), moves.shape[1]
    return estimates
