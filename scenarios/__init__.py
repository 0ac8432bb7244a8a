"""What the user runs. Each function gives a `Run`: headline figures, and pandas tables.

Names load on first use, so that `alm --help` imports neither numba nor pandas.
"""

import pkgutil
from typing import Any

_HOMES = {
    "InputError": "scenarios.findings",
    "Run": "scenarios.run",
    "calibrate": "scenarios.generation",
    "campaign": "scenarios.campaigns.running",
    "check": "scenarios.checking",
    "build_curve": "scenarios.curves.running",
    "consolidate": "scenarios.book.funds",
    "explain": "scenarios.book.explanation",
    "cluster": "scenarios.chain.cluster",
    "init": "scenarios.authoring",
    "generate": "scenarios.generation",
    "read_run": "scenarios.run_folder",
    "validate": "scenarios.validation",
    "value": "scenarios.valuation",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'scenarios' has no attribute {name!r}")
    return pkgutil.resolve_name(f"{_HOMES[name]}:{name}")
