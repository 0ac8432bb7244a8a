"""Case → market → calibration → scenario table → projection, each stage remembered by content."""

from scenarios.chain.engine import Chain
from scenarios.chain.inputs import Inputs, load_inputs, open_case

__all__ = ["Chain", "Inputs", "load_inputs", "open_case"]
