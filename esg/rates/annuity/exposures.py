"""How bonds must move for the annuities to have their volatilities."""

import numpy as np

from esg.curves import Curve
from esg.rates.annuity.inversion import INVERSIONS, MATURITIES
from esg.rates.annuity.prices import DECAYS, Numbers, forward_annuities, forward_bonds, forward_rates
from esg.rates.annuity.volatilities import AnnuityVolatilities, at_any_decay
from esg.sampling import Floats
from esg.settings import MAX_HORIZON

_NUDGE = 0.01  # of the annuity that moves most
_LARGEST_INVERSION_ERROR = 0.05


def yearly_exposures(curve: Curve, volatilities: AnnuityVolatilities, inversion: str) -> Floats:
    """(year t, maturity m from 0 to 50, driver): how −log P(t + 1, m) loads on the shocks of that year.

    The annuities that today's curve implies for the end of the year are nudged up and down along each factor, and
    inverted. No result depends on the horizon, so every year that a table may have is done at once.
    """
    years = np.arange(MAX_HORIZON)
    forward, moves = forward_annuities(curve, years + 1), volatilities.moves(years)
    forward(DECAYS)  # a curve too low for the model itself is told so before one too low for its inversion
    sizes = np.abs(moves).max(axis=(1, 2), keepdims=True) / _NUDGE
    nudges = at_any_decay(np.divide(moves, sizes, out=np.zeros_like(moves), where=sizes > 0))

    def nudged(decays: Numbers) -> Numbers:
        return forward(decays)[:, None] * np.exp(np.multiply.outer([-1.0, 1.0], nudges(decays)))

    down, up = INVERSIONS[inversion](nudged)
    bonds = forward_bonds(curve, years + 1)[:, None]
    _check_inverted((down + up) / 2 / bonds - 1, curve, inversion)
    exposures = ((down - up) / 2 / bonds * sizes).mT
    return _turned(np.pad(exposures, [(0, 0), (1, 0), (0, 0)]))


def extended(exposures: Floats, maturities: int) -> Floats:
    """To that many maturities. The fifty lives say little of later forward rates, which all move as the last does."""
    terms, last = np.arange(maturities + 1), exposures.shape[1] - 1
    beyond = np.maximum(terms - last, 0)[:, None] * (exposures[:, -1:] - exposures[:, -2:-1])
    return exposures[:, np.minimum(terms, last)] + beyond


def _check_inverted(errors: Floats, curve: Curve, inversion: str) -> None:
    worst = np.abs(errors).max(axis=(0, 1))
    if not worst.max() <= _LARGEST_INVERSION_ERROR:
        rates = forward_rates(curve)
        raise ValueError(
            f"the {inversion} inversion misses a {MATURITIES[worst.argmax()]:.0f}-year bond by {worst.max():.0%} "
            f"on this curve, whose forward rates run from {rates.min():.2%} to {rates.max():.2%}. "
            + ("Take another model" if inversion == "fourier" else 'Try annuity.inversion = "fourier"')
        )


def _turned(exposures: Floats) -> Floats:
    """The same law on other drivers: the first alone raises the 10-year rate, and the third spares the 1-year one.

    Equity and property then keep their correlations with those two rates while the factors' shapes change.
    """
    turn, triangle = np.linalg.qr(exposures[:, [10, 1, -1]].mT)
    return exposures @ (turn * np.copysign(1.0, np.diagonal(triangle, axis1=1, axis2=2))[:, None])
