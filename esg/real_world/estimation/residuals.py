"""The four checks of an equation's residuals (Kamega 2015, §2.1). A p-value under 5% rejects the hypothesis."""

from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc

from esg.real_world.estimation.fit import Equation
from esg.sampling import Floats


class ResidualTest(NamedTuple):
    name: str
    hypothesis: str
    statistic: float
    p_value: float


def residual_tests(equation: Equation) -> list[ResidualTest]:
    """Run the four tests. Breusch-Godfrey and ARCH are of order one, as in the paper."""
    from scipy.stats import jarque_bera, ttest_1samp

    residuals = equation.residuals
    regressors = [] if equation.regressors is None else list(equation.regressors.T)
    lagged = np.append(0.0, residuals[:-1])
    return [
        ResidualTest("Mean", "zero mean", *map(float, ttest_1samp(residuals, 0.0))),
        ResidualTest("Breusch-Godfrey", "no autocorrelation", *_multiplier_test(residuals, lagged, regressors)),
        ResidualTest("ARCH", "constant variance", *_multiplier_test(residuals[1:] ** 2, residuals[:-1] ** 2, [])),
        ResidualTest("Jarque-Bera", "normality", *map(float, jarque_bera(residuals))),
    ]


def _multiplier_test(values: Floats, lagged: Floats, others: list[Floats]) -> tuple[float, float]:
    """Return the Lagrange multiplier statistic n R² of an auxiliary regression, and its p-value."""
    design = np.column_stack([np.ones(len(values)), lagged, *(other for other in others if np.ptp(other))])
    unexplained = values - design @ (np.linalg.pinv(design) @ values)
    statistic = float(len(values) * (1 - np.var(unexplained) / np.var(values)))
    return statistic, float(chdtrc(1, statistic))
