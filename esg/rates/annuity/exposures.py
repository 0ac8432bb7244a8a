"""The exposures of zero-coupon bonds that give the annuities their volatilities."""

import numpy as np

from esg.curves import Curve
from esg.rates.annuity.inversion import INVERSIONS, MATURITIES
from esg.rates.annuity.prices import DECAYS, Numbers, forward_annuities, forward_bonds, forward_rates
from esg.rates.annuity.volatilities import AnnuityVolatilities, at_any_decay
from esg.sampling import Floats, Integers
from esg.settings import MAX_HORIZON

_NUDGE = 0.01  # the relative shock given to the annuity that moves most
_LARGEST_INVERSION_ERROR = 0.05
_LARGEST_BOND_VOLATILITY = 3.0
_SLIGHT_DURATION = 0.3  # in years: when later payments add less duration than this, their exposure is damped


def yearly_exposures(curve: Curve, volatilities: AnnuityVolatilities, inversion: str) -> Floats:
    """Return the loadings of −log P(t + 1, m) on the shocks of year t, by (year t, maturity m from 0 to 51, driver).

    The forward annuity prices for the end of the year are given a small shock up and down along each factor, and
    inverted. The exposures do not depend on the horizon, so they are calculated at once for every year that a table
    may have.
    """
    ends = np.arange(1, MAX_HORIZON + 1)
    forward, bonds, moves = (
        forward_annuities(curve, ends),
        forward_bonds(curve, ends),
        volatilities.moves(ends.astype(float) - 1),
    )
    forward(DECAYS)  # raises first if the curve is too low for the model, whatever the inversion
    _check_inverted(INVERSIONS[inversion](forward) / bonds - 1, curve, inversion)
    sizes = np.abs(moves).max(axis=(1, 2), keepdims=True) / _NUDGE
    nudges = at_any_decay(np.divide(moves, sizes, out=np.zeros_like(moves), where=sizes > 0))

    def nudged(decays: Numbers) -> Numbers:
        return forward(decays)[:, None] * np.exp(np.multiply.outer([-1.0, 1.0], nudges(decays)))

    down, up = INVERSIONS[inversion](nudged)
    exposures = ((up - down) / 2 / bonds[:, None] * sizes).mT
    _check_size(exposures, curve)
    beyond = exposures[:, -1] + _later_forwards(curve, ends, exposures, moves[:, -1])
    return _turned(np.concatenate([np.zeros_like(beyond)[:, None], exposures, beyond[:, None]], axis=1))


def extended(exposures: Floats, maturities: int) -> Floats:
    """Extend the exposures to the given number of maturities. All later forward rates move as the last one does."""
    terms, last = np.arange(maturities + 1), exposures.shape[1] - 1
    beyond = np.maximum(terms - last, 0)[:, None] * (exposures[:, -1:] - exposures[:, -2:-1])
    return exposures[:, np.minimum(terms, last)] + beyond


def _later_forwards(curve: Curve, ends: Integers, exposures: Floats, longest_annuity: Floats) -> Floats:
    """Return the common exposure of all forward rates beyond 50 years, by (year, factor).

    It is the exposure that gives the longest annuity its full volatility.
    """
    decay, step = DECAYS[-1:], 1e-20
    weights = np.exp(-decay * MATURITIES) * forward_bonds(curve, ends) / forward_annuities(curve, ends)(decay)
    # A complex step in the decay gives the later payments' price, and its derivative: their price times duration.
    later = weights[:, -1:] * forward_annuities(curve, ends + len(MATURITIES))(decay + 1j * step)
    weights[:, -1:] = weights[:, -1:] / 2 + later.real
    duration, last = -later.imag / step, exposures[:, -1] - exposures[:, -2]
    missing = longest_annuity - np.einsum("tm,tmf->tf", weights, exposures) - duration * last
    return last + missing * duration / (duration**2 + _SLIGHT_DURATION**2)


def _check_inverted(errors: Floats, curve: Curve, inversion: str) -> None:
    worst = np.abs(errors).max(axis=0)
    if not worst.max() <= _LARGEST_INVERSION_ERROR:
        raise ValueError(
            f"the {inversion} inversion misses a {MATURITIES[worst.argmax()]:.0f}-year bond by {worst.max():.0%} "
            f"{_on(curve)}. "
            + ("Take another model" if inversion == "fourier" else 'Try annuity.inversion = "fourier"')
        )


def _check_size(exposures: Floats, curve: Curve) -> None:
    sizes = np.linalg.norm(exposures, axis=2).max(axis=0)
    if not sizes.max() <= _LARGEST_BOND_VOLATILITY:
        raise ValueError(
            f"the annuities' volatilities would move a {MATURITIES[sizes.argmax()]:.0f}-year bond by {sizes.max():.0%} "
            f"a year {_on(curve)}. The higher the rates, the less distant bonds weigh in an annuity, and the more they "
            'must move to give it its volatility. Take lower volatilities, or annuity.source = "swaptions"'
        )


def _on(curve: Curve) -> str:
    rates = forward_rates(curve)
    return f"on this curve, whose forward rates run from {rates.min():.2%} to {rates.max():.2%}"


def _turned(exposures: Floats) -> Floats:
    """Rotate the drivers, without changing the distribution of rates.

    After the rotation, only the first driver moves the 10-year rate, and the third does not move the 1-year rate.
    Equity and property then keep their correlations with those two rates while the shapes of the factors change.
    """
    turn, triangle = np.linalg.qr(exposures[:, [10, 1, 30]].mT)
    return exposures @ (turn * np.copysign(1.0, np.diagonal(triangle, axis1=1, axis2=2))[:, None])
