"""Real-world scenarios: models estimated on history, with prices of risk and deflators (Kamega 2015)."""

from esg.real_world.estimate import Estimation, estimate_model
from esg.real_world.estimation.fit import History
from esg.real_world.paths import Opening, RealWorldPaths
from esg.real_world.registry import MODELS
from esg.real_world.world import World

__all__ = ["MODELS", "Estimation", "History", "Opening", "RealWorldPaths", "World", "estimate_model"]
