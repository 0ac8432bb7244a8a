"""Market quotes in, scenario table out. Names load on first use, so that reading a case imports no numba."""

from typing import TYPE_CHECKING

from esg.lazy import lazy_names

if TYPE_CHECKING:
    from esg.curves import Curve
    from esg.economy import Economy, Market, calibrate
    from esg.equity.options import EquityOptions
    from esg.generator import generate
    from esg.inflation import InflationSwaps
    from esg.rates.swaptions import Swaptions
    from esg.settings import Settings, Simulation
    from esg.table import ScenarioTable

__all__ = [
    "Curve",
    "Economy",
    "EquityOptions",
    "InflationSwaps",
    "Market",
    "ScenarioTable",
    "Settings",
    "Simulation",
    "Swaptions",
    "calibrate",
    "generate",
]

if not TYPE_CHECKING:
    __getattr__, __dir__ = lazy_names(__name__)
