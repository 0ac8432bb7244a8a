"""The draws of real-world paths, which are always pseudo-random.

A business plan measures tail quantiles and probabilities. Sobol points improve these little, whereas independent
paths give each of them a confidence interval from the order statistics.
"""

import math

import numpy as np

from esg.draws import Draws, blocks
from esg.normal import normal_quantiles
from esg.sampling import Floats
from esg.settings import Simulation


class IndependentDraws(Draws):
    def replicate(self) -> None:
        return None

    def shocks(self, factor: str, drivers: int = 1) -> Floats:
        shape = (drivers, self.simulation.horizon, self.block.size)
        count = math.prod(shape)
        # Two draws from each 64 random bits: the generator is the dearest part of a path.
        bits = self.generator(factor).bit_generator.random_raw((count + 1) // 2)
        return normal_quantiles(bits.view(np.uint32)[:count]).reshape(shape)


def independent_draws(simulation: Simulation) -> list[IndependentDraws]:
    """Return each block's draws. They depend on the seed, and not on the valuation's choice of generator."""
    # With Sobol as the generator, the pseudo-random streams are PCG64's, whose raw output has all 64 bits.
    plain = simulation.model_copy(update={"generator": "sobol", "replicates": 1})
    return [IndependentDraws(plain, block) for block in blocks(plain)]
