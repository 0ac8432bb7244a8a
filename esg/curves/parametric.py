"""Nelson-Siegel and Svensson (Kamega, 2015, §5.3). The continuous zero rate is

    R(t) = level + slope φ(t/λ₁) + curvature ψ(t/λ₁) + second curvature ψ(t/λ₂)
    φ(x) = (1 − exp(−x)) / x,    ψ(x) = φ(x) − exp(−x)

and Nelson-Siegel has no last term. The fit minimises squared errors in yield, or in price. An implausible forward past
the last quote counts as an error too (see `LongEnd`): left free, the best fit to 20 years of swaps can reach −25%.
"""

from dataclasses import dataclass

import numpy as np

from esg.curves.compounding import Floats
from esg.curves.curve import Curve
from esg.curves.long_end import LongEnd
from esg.curves.quotes import CashFlows, ErrorMeasure, Quotes, as_tuple

_SCALES = np.geomspace(0.1, 30.0, 40)
"""The values of λ that are scanned, in years, and its bounds."""
_LARGEST_COEFFICIENT = 1.0
_STARTS = 4


@dataclass(frozen=True)
class _Svensson:
    coefficients: tuple[float, ...]
    scales: tuple[float, ...]

    def log_discount(self, times: Floats) -> Floats:
        return -_loadings(times, np.array(self.scales))[0] @ self.coefficients


def nelson_siegel(quotes: Quotes, *, errors: ErrorMeasure = "yield") -> Curve:
    return _fit(quotes, errors, "nelson-siegel", ("level", "slope", "curvature"), ("scale",))


def svensson(quotes: Quotes, *, errors: ErrorMeasure = "yield") -> Curve:
    return _fit(
        quotes, errors, "svensson", ("level", "slope", "curvature", "second_curvature"), ("scale", "second_scale")
    )


def _loadings(times: Floats, scales: Floats) -> tuple[Floats, Floats]:
    """Return t R(t) per unit of each coefficient, and the derivatives in ln λ of all but the first column."""
    ratios = times[:, None] / scales
    decay = times[:, None] * np.exp(-ratios)
    slopes = -scales * np.expm1(-ratios)
    humps = slopes - decay
    return np.column_stack([times, slopes[:, 0], humps]), np.column_stack([humps[:, 0], humps - ratios * decay])


def _fit(
    quotes: Quotes, errors: ErrorMeasure, method: str, coefficient_names: tuple[str, ...], scale_names: tuple[str, ...]
) -> Curve:
    from scipy.optimize import least_squares

    count, names = len(coefficient_names), coefficient_names + scale_names
    if len(set(quotes.maturities)) < len(names):
        raise ValueError(f"{method} has {len(names)} parameters, and needs quotes at as many maturities.")
    flows = quotes.cash_flows().weighted(errors)
    long_end = LongEnd.after(flows)
    times, paid = np.concatenate([flows.times, long_end.times]), len(flows.times)

    def residuals(unknowns: Floats) -> Floats:
        accumulated = _loadings(times, np.exp(unknowns[count:]))[0] @ unknowns[:count]
        excess = long_end.excess(long_end.forwards(accumulated[paid:]))
        return np.concatenate([flows.amounts @ np.exp(-accumulated[:paid]) - flows.prices, excess])

    def jacobian(unknowns: Floats) -> Floats:
        loadings, derivatives = _loadings(times, np.exp(unknowns[count:]))
        accumulated, by_scale = loadings @ unknowns[:count], derivatives * unknowns[1:count]
        gradient = np.column_stack([loadings, by_scale[:, 0] + by_scale[:, 1], by_scale[:, 2:]])
        outside = long_end.excess(long_end.forwards(accumulated[paid:])) != 0
        by_quote = -(flows.amounts * np.exp(-accumulated[:paid])) @ gradient[:paid]
        return np.vstack([by_quote, long_end.forwards(gradient[paid:]) * outside[:, None]])

    lowest = np.array([-_LARGEST_COEFFICIENT] * count + [np.log(_SCALES[0])] * len(scale_names))
    highest = np.array([_LARGEST_COEFFICIENT] * count + [np.log(_SCALES[-1])] * len(scale_names))
    fits = [
        least_squares(
            residuals,
            np.clip(start, lowest, highest),
            jacobian,
            (lowest, highest),
            x_scale="jac",
            gtol=1e-14,
            max_nfev=60,
        )
        for start in _starts(flows, long_end, len(scale_names))
    ]
    best = min(fits, key=lambda fit: fit.cost).x
    form = _Svensson(as_tuple(best[:count]), as_tuple(np.exp(best[count:])))
    return Curve(form, method, tuple(zip(names, form.coefficients + form.scales, strict=True))).noting(errors=errors)


def _starts(flows: CashFlows, long_end: LongEnd, scale_count: int) -> Floats:
    """Return starting points for the fit: the best local minima of the error over a grid of λ.

    The grid is quick to scan, because yields are nearly linear in the coefficients.
    """
    from scipy.ndimage import minimum_filter

    yields = flows.yields()
    values = flows.discounted(yields)
    targets = yields * (values @ flows.times)
    near = [values @ _loadings(flows.times, scale[None])[0] for scale in _SCALES]
    far = [long_end.forwards(_loadings(long_end.times, scale[None])[0]) for scale in _SCALES]
    each = np.concatenate([near, far], axis=1)
    shape = (len(_SCALES),) * scale_count
    grid = np.indices(shape).reshape(scale_count, -1)
    designs = np.concatenate([each[grid[0]], *(each[indices][:, :, 2:] for indices in grid[1:])], axis=2)
    designs, beyond = np.split(designs, [len(yields)], axis=1)
    transposed = designs.transpose(0, 2, 1)
    # A small ridge penalty keeps the system solvable when both λ are equal, and avoids huge opposite coefficients.
    normal = transposed @ designs + 1e-9 * np.eye(designs.shape[2])
    coefficients = np.linalg.solve(normal, transposed @ targets[:, None])
    misfit = np.square((designs @ coefficients)[:, :, 0] - targets).sum(axis=1)
    misfit += np.square(long_end.excess(beyond @ coefficients)).sum(axis=(1, 2))
    valleys = np.flatnonzero(minimum_filter(misfit.reshape(shape), size=3).ravel() == misfit)
    deepest = valleys[np.argsort(misfit[valleys])[:_STARTS]]
    return np.column_stack([coefficients[deepest, :, 0], np.log(_SCALES[grid[:, deepest]]).T])
