"""Smith-Wilson, as in EIOPA's technical documentation and the UFR thesis (ISFA and Humanis, 2018, chapters 1 and 3).

    P(t) = exp(−ωt) (1 + Σ_j H(t, u_j) Qb_j),    ω = ln(1 + UFR)
    H(t, u) = α min(t, u) − exp(−α max(t, u)) sinh(α min(t, u))

The u_j are the instruments' payment times. With Q their cash flows discounted at ω, b solves Q'HQ b = prices − Q'1.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from esg.curves.compounding import Floats
from esg.curves.curve import Curve, log_of_discount
from esg.curves.quotes import CashFlows, Quotes, as_tuple, repeated_maturities, sorted_by_maturity
from esg.curves.ultimate import check_ufr

_LOWEST_ALPHA = 0.05
_HIGHEST_ALPHA = 5.0
_CONVERGENCE_TOLERANCE = 1e-4
PUBLISHED_YEARS = 150
MOST_PAYMENT_DATES = 2000
_ALPHA_STEPS = 1_000_000
"""EIOPA states α to six decimals."""


@dataclass(frozen=True)
class SmithWilson:
    ufr: float
    alpha: float
    times: tuple[float, ...]
    qb: tuple[float, ...]

    def log_discount(self, times: Floats) -> Floats:
        correction = 1.0 + wilson_heart(times, np.array(self.times), self.alpha) @ self.qb
        cause = (
            "the quotes around it are too irregular for an exact fit. Check them, and their unit"
            if np.any(correction[times <= self.times[-1]] <= 0)
            else f"α = {self.alpha:g} is too slow to bring the last liquid forward rates down to a UFR of "
            f"{self.ufr:.2%}. Raise α or the UFR, or check the longest quotes and their unit"
        )
        return log_of_discount(times, correction, cause) - np.log1p(self.ufr) * times


def smith_wilson(
    quotes: Quotes,
    ufr: float,
    *,
    cra: float = 0.0,
    va: float = 0.0,
    alpha: float | None = None,
    last_liquid_point: float | None = None,
    convergence_point: float | None = None,
) -> Curve:
    """The curve through the quotes, less the credit risk adjustment `cra`, whose forwards tend to `ufr`.

    Quotes past the last liquid point are left out. Unless given, α is the smallest from 0.05 that brings the forward
    within 1 bp of the UFR at the convergence point, by default 40 years after the last liquid point and at least 60.
    The volatility adjustment `va` is added to the yearly spot rates up to the last liquid point, then fitted again.
    """
    check_ufr(ufr)
    liquid = liquid_quotes(quotes, last_liquid_point).less(cra)
    last = liquid.maturities[-1]
    convergence = max(last + 40.0, 60.0) if convergence_point is None else float(convergence_point)
    if convergence <= last:
        raise ValueError(f"the convergence point, {convergence:g}, must be after the last liquid point, {last:g}.")
    form = _fit(liquid.cash_flows(MOST_PAYMENT_DATES), ufr, alpha, convergence)
    if va:
        years = np.append(np.arange(1.0, np.ceil(last - 1e-6)), last)
        adjusted = Quotes.zero_rates(years, _checked_curve(form).spot(years) + va)
        form = _fit(adjusted.cash_flows(), ufr, alpha, convergence)
    return _checked_curve(form).noting(
        cra=float(cra), va=float(va), last_liquid_point=last, convergence_point=convergence
    )


def smith_wilson_from_qb(maturities: ArrayLike, qb: ArrayLike, ufr: float, alpha: float) -> Curve:
    """Rebuild a curve from the calibration vector that EIOPA publishes with it."""
    check_ufr(ufr)
    _check_alpha(alpha)
    times, vector = sorted_by_maturity(maturities, qb)
    form = SmithWilson(float(ufr), float(alpha), as_tuple(times), as_tuple(vector))
    return _checked_curve(form).noting(last_liquid_point=form.times[-1])


def wilson_heart(times: Floats, nodes: Floats, alpha: float) -> Floats:
    """Return H(t, u), with a row per time. The formula is rearranged so that no exponential overflows."""
    shorter, longer = np.minimum.outer(times, nodes), np.maximum.outer(times, nodes)
    return alpha * shorter + 0.5 * np.exp(-alpha * (longer - shorter)) * np.expm1(-2.0 * alpha * shorter)


def _calibration_vector(flows: CashFlows, ufr: float, alpha: float) -> Floats:
    """Return the calibration vector Qb, which has one number per payment time."""
    discounted = flows.amounts * (1.0 + ufr) ** -flows.times
    system = discounted @ wilson_heart(flows.times, flows.times, alpha) @ discounted.T
    return np.linalg.solve(system, flows.prices - discounted.sum(axis=1)) @ discounted


def liquid_quotes(quotes: Quotes, last_liquid_point: float | None) -> Quotes:
    liquid = quotes if last_liquid_point is None else quotes.up_to(last_liquid_point)
    if problems := repeated_maturities(liquid.maturities):
        raise ValueError("\n".join(problems))
    return liquid


def _check_alpha(alpha: float) -> None:
    if not 0.001 <= alpha <= _HIGHEST_ALPHA:
        raise ValueError(f"α must be from 0.001 to {_HIGHEST_ALPHA:g}, not {alpha:g}.")


def _fit(flows: CashFlows, ufr: float, alpha: float | None, convergence_point: float) -> SmithWilson:
    speed = _search_alpha(flows, ufr, convergence_point) if alpha is None else float(alpha)
    _check_alpha(speed)
    return SmithWilson(float(ufr), speed, as_tuple(flows.times), as_tuple(_calibration_vector(flows, ufr, speed)))


def _search_alpha(flows: CashFlows, ufr: float, convergence_point: float) -> float:
    def converges(steps: int) -> bool:
        alpha = steps / _ALPHA_STEPS
        qb = _calibration_vector(flows, ufr, alpha)
        # Past the last payment P exp(ωt) = limit − transient, so the forward is ω − α transient / (limit − transient).
        limit = 1.0 + alpha * flows.times @ qb
        transient = -0.5 * (np.exp(alpha * (flows.times - convergence_point)) * np.expm1(-2 * alpha * flows.times)) @ qb
        return bool(alpha * abs(transient) <= _CONVERGENCE_TOLERANCE * (limit - transient))

    # The gap need not fall steadily with α, so walk up to the first that converges before bisecting.
    low = high = round(_LOWEST_ALPHA * _ALPHA_STEPS)
    while not converges(high):
        low, high = high, round(high * 1.1)
        if high > _HIGHEST_ALPHA * _ALPHA_STEPS:
            raise ValueError(
                f"no α up to {_HIGHEST_ALPHA:g} brings the forward within 1 bp of the UFR at {convergence_point:g} "
                "years with positive discount factors. Move the convergence point later, or check the quotes."
            )
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if converges(middle) else (middle, high)
    return high / _ALPHA_STEPS


def _checked_curve(form: SmithWilson) -> Curve:
    curve = Curve(form, "smith-wilson", (("ufr", form.ufr), ("alpha", form.alpha)))
    curve.discount(np.arange(1.0, PUBLISHED_YEARS + 1))  # a negative factor is raised now, not in a later projection
    return curve
