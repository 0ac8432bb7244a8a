"""Draws for real-world paths, which are always pseudo-random.

A business plan reads tails and probabilities. Sobol points sharpen these little, and independent paths give each
an interval from the order statistics.
"""

import math

import numpy as np

from esg.draws import Draws
from esg.normal import normal_quantiles
from esg.sampling import Floats


class IndependentDraws(Draws):
    def replicate(self) -> None:
        return None

    def shocks(self, factor: str, drivers: int = 1) -> Floats:
        shape = (drivers, self.simulation.horizon, self.block.size)
        count = math.prod(shape)
        # Two draws from each 64 random bits: the generator is the dearest part of a path.
        bits = self.generator(factor).integers(2**64, size=(count + 1) // 2, dtype=np.uint64)
        return normal_quantiles(bits.view(np.uint32)[:count]).reshape(shape)
