"""Tests of a scenario table (Schaeffer 2022, §2.6). Names load on first use, so that a case imports no pandas."""

import pkgutil
from typing import Any

_HOMES = {
    "Criteria": "esg.validation.criteria",
    "Validation": "esg.validation.suite",
    "Verdict": "esg.validation.check",
    "validate": "esg.validation.suite",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'esg.validation' has no attribute {name!r}")
    return pkgutil.resolve_name(f"{_HOMES[name]}:{name}")
