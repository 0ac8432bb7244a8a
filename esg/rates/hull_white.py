"""The one-factor model of Hull and White (Kamega 2015): r = x + g(t), with dx = −a x dt + sigma dW."""

from collections.abc import Mapping
from typing import ClassVar

import numpy as np

from esg.calibration.search import Parameters, Range
from esg.rates.gaussian import Factors, GaussianModel


class HullWhite(GaussianModel):
    ranges: ClassVar[Mapping[str, Range]] = {"a": Range(0.0, 0.03, 3.0), "sigma": Range(0.0, 0.007, 0.1)}

    @staticmethod
    def factors(parameters: Parameters) -> Factors:
        return Factors(np.full(2, parameters["a"]), np.diag([parameters["sigma"] ** 2, 0.0]))

    def remarks(self) -> list[str]:
        return ["With one factor, all rates move as one, so another asset has the same correlation with all of them."]
