"""Market quotes in, scenario table out. Names load on first use, so that reading a case imports no numba."""

import pkgutil
from typing import Any

_HOMES = {
    "Curve": "esg.curves",
    "Economy": "esg.economy",
    "EquityOptions": "esg.equity.options",
    "InflationSwaps": "esg.inflation",
    "Market": "esg.economy",
    "ScenarioTable": "esg.table",
    "Settings": "esg.settings",
    "Simulation": "esg.settings",
    "Swaptions": "esg.rates.swaptions",
    "calibrate": "esg.economy",
    "generate": "esg.generator",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'esg' has no attribute {name!r}")
    return pkgutil.resolve_name(f"{_HOMES[name]}:{name}")
