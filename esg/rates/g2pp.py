"""G2++, the Gaussian short-rate model with two factors (Schaeffer 2022, §2.1.3).

r = x + y + g(t), with dx = −a x dt + sigma dW, dy = −b y dt + eta dW′ and d⟨W, W′⟩ = rho dt.
"""

from collections.abc import Mapping
from typing import ClassVar

import numpy as np

from esg.calibration.search import Parameters, Range
from esg.rates.gaussian import Factors, GaussianModel


class G2pp(GaussianModel):
    ranges: ClassVar[Mapping[str, Range]] = {
        "a": Range(0.0, 0.5, 3.0),
        "sigma": Range(0.0, 0.01, 0.1),
        "b": Range(0.0, 0.03, 1.0),
        "eta": Range(0.0, 0.01, 0.1),
        "rho": Range(-1.0, -0.8, 1.0),
    }

    @staticmethod
    def factors(parameters: Parameters) -> Factors:
        sigma, eta = parameters["sigma"], parameters["eta"]
        shared = parameters["rho"] * sigma * eta
        return Factors(np.array([parameters["a"], parameters["b"]]), np.array([[sigma**2, shared], [shared, eta**2]]))

    def remarks(self) -> list[str]:
        if abs(self.fit.parameters["rho"]) < 0.999:
            return []
        return ["The two factors share one Brownian motion, or nearly, so sigma and eta should not be read separately."]
