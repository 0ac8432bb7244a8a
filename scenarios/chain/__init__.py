"""Case → market → calibration → scenario table → projection, each stage remembered by content."""

from scenarios.chain.inputs import Inputs
from scenarios.chain.opening import load_inputs, open_case
from scenarios.chain.valuing import Chain

__all__ = ["Chain", "Inputs", "load_inputs", "open_case"]
