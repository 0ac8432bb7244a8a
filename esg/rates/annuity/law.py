"""The law that Bonnin and Laghraib give the annuities in a later year (§4, equation 4.3).

    S(x, t) = F(x, t) exp((λ − ½) v + s·V),  v = s·s

F is the price that today's curve implies, V three standard normals, and λ the risk premium for each unit of variance.
With λ = 0 this is a law under the forward measure of year t. It links no year to the next.
"""

import numpy as np
from scipy.special import ndtr, ndtri

from esg.curves import Curve
from esg.rates.annuity.prices import DECAYS, Annuities, Numbers, forward_annuities
from esg.rates.annuity.volatilities import FACTORS, AnnuityVolatilities, at_any_decay
from esg.sampling import Floats
from esg.sobol import scrambled_points
from esg.table import BLOCK_PATHS


def sobol_normals(paths: int, seed: int) -> Floats:
    """Return standard normals by (path, factor).

    One year's law has three dimensions, so one short Sobol sequence covers it (§6.2).
    """
    scrambling, starts = np.random.SeedSequence(seed), range(0, paths, BLOCK_PATHS)
    ranks = np.hstack([scrambled_points(FACTORS, start, BLOCK_PATHS, scrambling) for start in starts])
    return ndtri((ranks[:, :paths].T + 0.5) / 2**32)


def diffused_annuities(
    curve: Curve, volatilities: AnnuityVolatilities, year: int, normals: Floats, risk_premium: float = 0.0
) -> Annuities:
    """Return the annuity prices of that year by (path, decay), from standard normals by (path, factor)."""
    forward, spread = forward_annuities(curve, year), at_any_decay(volatilities.spread(year))

    def prices(decays: Numbers) -> Numbers:
        loadings = spread(decays)
        return forward(decays) * np.exp((risk_premium - 0.5) * (loadings**2).sum(axis=0) + normals @ loadings)

    return prices


def yield_law(
    curve: Curve, volatilities: AnnuityVolatilities, year: int, risk_premium: float = 0.0
) -> dict[str, Floats]:
    """Return closed-form statistics of the yield 1 / S − x, by mean life. The yield plus x is lognormal."""
    deviation = np.linalg.norm(volatilities.spread(year), axis=-1)
    median = np.exp((0.5 - risk_premium) * deviation**2) / forward_annuities(curve, year)(DECAYS)
    mean = median * np.exp(deviation**2 / 2)
    return {
        "mean": mean - DECAYS,
        "median": median - DECAYS,
        "deviation": mean * np.sqrt(np.expm1(deviation**2)),
        "negative": ndtr(np.log(DECAYS / median) / deviation),
    }
