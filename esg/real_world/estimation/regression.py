"""Least squares in one or two stages, and standard errors carried to the model's parameters."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np
from scipy.special import fdtrc, stdtr

from esg.real_world.estimation.fit import Coefficient, Equation, Fit
from esg.sampling import Floats

CONSTANT = "constant"


class Regression(NamedTuple):
    equation: Equation
    values: Floats
    """The coefficients, then the standard deviation of the residuals."""
    covariance: Floats


def regress(
    name: str, observed: Floats, regressors: Mapping[str, Floats | float], instruments: Floats | None = None
) -> Regression:
    """Ordinary least squares, or two-stage least squares when `instruments` has a column for each regressor."""
    from scipy.linalg import block_diag

    design = np.column_stack([np.broadcast_to(values, observed.shape) for values in regressors.values()])
    if np.linalg.matrix_rank(np.column_stack([design, observed])) <= len(regressors):
        raise ValueError(f"the {name} series is constant or follows an exact rule, so it has no risk to estimate.")
    # The first stage keeps the part of each regressor that the instruments explain.
    explained = design if instruments is None else instruments @ (np.linalg.pinv(instruments) @ design)
    solver = np.linalg.pinv(explained)
    estimates = solver @ observed
    residuals, freedom = observed - design @ estimates, len(observed) - len(regressors)
    variance = residuals @ residuals / freedom
    covariance = variance * (solver @ solver.T)
    errors = np.sqrt(np.diag(covariance))
    p_values = 2 * stdtr(freedom, -np.abs(estimates / errors))
    tested = np.array([regressor != CONSTANT for regressor in regressors])
    equation = Equation(
        name,
        observed,
        observed - residuals,
        residuals,
        design,
        tuple(map(Coefficient, regressors, estimates, errors, p_values)),
        1 - variance / _total_variance(observed, design) if tested.any() else None,
        _fisher_p_value(estimates[tested], covariance[np.ix_(tested, tested)], freedom) if tested.any() else None,
    )
    # The variance of a sample deviation grows with the kurtosis, which financial series have plenty of.
    deviation_variance = np.var(residuals**2) / (4 * variance * freedom)
    return Regression(equation, np.append(estimates, np.sqrt(variance)), block_diag(covariance, deviation_variance))


def _total_variance(observed: Floats, design: Floats) -> float:
    """What R² is measured against: the variance around the mean, or around zero if the regressors span no constant."""
    has_constant = np.linalg.matrix_rank(np.column_stack([design, np.ones(len(design))])) == design.shape[1]
    return float(np.var(observed, ddof=1) if has_constant else np.mean(observed**2))


def _fisher_p_value(estimates: Floats, covariance: Floats, freedom: int) -> float:
    """For the hypothesis that all these coefficients are zero."""
    return float(fdtrc(len(estimates), freedom, estimates @ np.linalg.solve(covariance, estimates) / len(estimates)))


def carried(transform: Callable[..., Mapping[str, float]], values: Floats, covariance: Floats) -> Fit:
    """Apply `transform` to estimated values, and give the results their standard errors by the delta method."""
    estimates = transform(*values)
    centre = np.array(list(estimates.values()))
    steps = 1e-6 * np.sqrt(np.diag(covariance)) + 1e-12
    moved = np.array([list(transform(*point).values()) for point in values + np.diag(steps)])
    slopes = (moved - centre) / steps[:, None]
    errors = np.sqrt(np.einsum("ip,ij,jp->p", slopes, covariance, slopes))
    return Fit(dict(zip(estimates, centre.tolist(), strict=True)), dict(zip(estimates, errors.tolist(), strict=True)))


def correlation_fit(correlations: Mapping[str, float], observations: int) -> Fit:
    return Fit(correlations, {name: (1 - value**2) / observations**0.5 for name, value in correlations.items()})
