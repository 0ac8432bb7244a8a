"""The dividend yield: constant, or a square-root process independent of all else (Schaeffer 2022, §2.3.1)."""

import numpy as np

from esg.draws import Draws
from esg.sampling import Floats
from esg.settings import DividendSettings
from esg.square_root import square_root_paths


def expected_yields(settings: DividendSettings, horizon: int) -> Floats:
    """Return the expected dividend yield in years 0 to `horizon`."""
    gap = settings.initial - settings.mean if settings.model == "cir" and settings.initial is not None else 0.0
    return settings.mean + gap * np.exp(-settings.speed * np.arange(horizon + 1))


def simulate_yields(settings: DividendSettings, draws: Draws) -> Floats:
    """Simulate the dividend yield by (path, year)."""
    paths, horizon = draws.block.size, draws.simulation.horizon
    if settings.model == "constant":
        return np.full((paths, horizon + 1), settings.mean)
    # The yield splits the total return without changing it, so plain draws do as well as Sobol's.
    shocks = draws.generator("dividends").standard_normal((horizon, paths))
    initial = expected_yields(settings, 0)[0]
    yields = square_root_paths(initial, settings.mean, settings.speed, settings.volatility, 1.0, shocks)
    return np.ascontiguousarray(yields.T)
