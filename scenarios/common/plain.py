"""What a stored result is written with: plain JSON values, and the versions that made it."""

import math
import platform
from collections.abc import Mapping
from importlib import metadata
from typing import Any


def plain(value: Any) -> Any:
    """A value as strict JSON holds it. What is not a finite number becomes null."""
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    return value if isinstance(value, str | int | None) else str(value)


def versions() -> dict[str, str]:
    packages = ("vifalm", "numpy", "scipy", "numba", "pandas")
    return {name: metadata.version(name) for name in packages} | {"python": platform.python_version()}
