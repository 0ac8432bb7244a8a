"""Public names that are imported on first use, so that starting a command imports neither numba nor pandas."""

import ast
import functools
import importlib
import inspect
import sys
from collections.abc import Callable
from typing import Any


def lazy_names(
    package: str, prepare: Callable[[Any], Any] = lambda found: found
) -> tuple[Callable[[str], Any], Callable[[], list[str]]]:
    """A package's `__getattr__` and `__dir__`. `prepare` may wrap each object that is found.

    A name comes from where the package's `if TYPE_CHECKING:` block imports it, so an editor and a program see the same.
    """
    module = sys.modules[package]

    @functools.cache
    def homes() -> dict[str, str]:
        imports = (node for node in ast.walk(ast.parse(inspect.getsource(module))) if isinstance(node, ast.ImportFrom))
        return {alias.name: node.module or package for node in imports for alias in node.names}

    def find(name: str) -> Any:
        if name not in module.__all__:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        home = homes().get(name) or homes()["*"]
        return vars(module).setdefault(name, prepare(getattr(importlib.import_module(home), name)))

    return find, lambda: sorted({*vars(module), *module.__all__})
