"""Random draws, by block of paths. Each risk factor owns its stream, so that variants share their draws.

The four drivers that move a valuation share one scrambled Sobol sequence. Any other factor has a Sobol sequence
of its own, in an order shuffled within the block, which keeps it independent of the rest (Owen 1998, Latin
supercube sampling).
"""

import functools
import zlib
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from esg.compiled import kernel
from esg.sampling import Floats, Integers
from esg.settings import Simulation
from esg.table import BLOCK_PATHS

MAIN_DRIVERS = 4
"""Two rate factors, equity and property."""

_SOBOL_BITS = 30


class Block(NamedTuple):
    replicate: int
    start: int
    """The place of the block's first path in its replicate."""
    size: int


@functools.lru_cache(maxsize=8)
def blocks(simulation: Simulation) -> tuple[Block, ...]:
    """The paths, shared out between the replicates and cut into blocks."""
    replicates = min(simulation.replicates, simulation.paths) if simulation.generator == "sobol" else 1
    share, remainder = divmod(simulation.paths, replicates)
    sizes = [share + (replicate < remainder) for replicate in range(replicates)]
    return tuple(
        Block(replicate, start, min(BLOCK_PATHS, size - start))
        for replicate, size in enumerate(sizes)
        for start in range(0, size, BLOCK_PATHS)
    )


@dataclass(frozen=True)
class Draws:
    """The draws of one block. Shocks are standard normal, independent, and laid out (driver, year, path)."""

    simulation: Simulation
    block: Block

    def replicate(self) -> Integers | None:
        """Each path's replicate, from 1; None when all paths are independent."""
        return np.full(self.block.size, self.block.replicate + 1) if self._sobol else None

    def main_shocks(self) -> Floats:
        if not self._sobol:
            return self.shocks("main", MAIN_DRIVERS)
        return self._sobol_shocks("main", MAIN_DRIVERS)

    def shocks(self, factor: str, drivers: int = 1) -> Floats:
        """One shock a year for each driver of a risk factor, spread evenly over the paths."""
        if not self._sobol:
            return self.generator(factor).standard_normal((drivers, self.simulation.horizon, self.block.size))
        order = self.generator(f"{factor} order").permutation(self.block.size)
        return np.take(self._sobol_shocks(factor, drivers), order, axis=2)

    def generator(self, factor: str) -> np.random.Generator:
        """A factor's pseudo-random stream, for what needs more than a shock a year."""
        seed = _seed(self.simulation.seed, factor, self.block.replicate, self.block.start)
        return np.random.Generator(np.random.PCG64(seed) if self._sobol else np.random.MT19937(seed))

    @property
    def _sobol(self) -> bool:
        return self.simulation.generator == "sobol"

    def _sobol_shocks(self, factor: str, drivers: int) -> Floats:
        from scipy.stats.qmc import Sobol

        horizon, (replicate, start, size) = self.simulation.horizon, self.block
        scrambling = np.random.default_rng(_seed(self.simulation.seed, factor, replicate))
        sequence = Sobol(drivers * horizon, bits=_SOBOL_BITS, rng=scrambling)
        if start:
            sequence.fast_forward(start)
        # Half a step keeps the points off zero, whose normal quantile is infinite.
        normals = ndtri(sequence.random(BLOCK_PATHS)[:size].T + 0.5 ** (_SOBOL_BITS + 1), order="C")
        return _build_paths(_principal_components(horizon), normals.reshape(horizon, drivers, size))


def _seed(seed: int, factor: str, *place: int) -> np.random.SeedSequence:
    return np.random.SeedSequence(seed, spawn_key=(zlib.crc32(factor.encode()), *place))


@functools.cache
def _principal_components(horizon: int) -> Floats:
    """An orthogonal (year, component) matrix that gives the first, best Sobol dimensions to a path's broad shape.

    These are the principal components of Brownian motion, in closed form (Åkesson and Lehoczky 1998).
    """
    odd = 2 * np.arange(horizon) + 1
    return 2 / np.sqrt(2 * horizon + 1) * np.cos(np.outer(odd, odd) * np.pi / (2 * (2 * horizon + 1)))


@kernel
def _build_paths(components: Floats, normals: Floats) -> Floats:
    years, drivers, paths = normals.shape
    shocks = np.zeros((drivers, years, paths))
    for driver in range(drivers):
        for year in range(years):
            for component in range(years):
                weight = components[year, component]
                for path in range(paths):
                    shocks[driver, year, path] += weight * normals[component, driver, path]
    return shocks
