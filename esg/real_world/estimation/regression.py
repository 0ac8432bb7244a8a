"""Least squares in one or two stages, and standard errors carried to the model's parameters."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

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
    from statsmodels.regression.linear_model import OLS
    from statsmodels.sandbox.regression.gmm import IV2SLS

    design = np.column_stack([np.broadcast_to(values, observed.shape) for values in regressors.values()])
    if np.linalg.matrix_rank(np.column_stack([design, observed])) <= len(regressors):
        raise ValueError(f"the {name} series is constant or follows an exact rule, so it has no risk to estimate.")
    result = (OLS(observed, design) if instruments is None else IV2SLS(observed, design, instruments)).fit()
    tested = np.eye(len(regressors))[[regressor != CONSTANT for regressor in regressors]]
    equation = Equation(
        name,
        observed,
        observed - result.resid,
        result.resid,
        design,
        tuple(map(Coefficient, regressors, result.params, result.bse, result.pvalues)),
        result.rsquared_adj if len(tested) else None,
        float(result.f_test(tested).pvalue) if len(tested) else None,
    )
    variance = result.resid @ result.resid / result.df_resid
    # The variance of a sample deviation grows with the kurtosis, which financial series have plenty of.
    deviation_variance = np.var(result.resid**2) / (4 * variance * result.df_resid)
    values = np.append(result.params, np.sqrt(variance))
    return Regression(equation, values, block_diag(result.cov_params(), deviation_variance))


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
