"""Compiled kernels, cached on disk under a key that holds every source file they can reach.

numba's own cache misses an edit to a function called from another file, and trusts a damaged entry.
"""

import contextlib
import functools
import hashlib
import pickle
import re
import sys
import uuid
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np

from esg.cache import cache_folder, trim

Function = TypeVar("Function", bound=Callable[..., Any])

# Sums may be reordered, so that loops vectorise; NaN and infinity keep their meaning.
_FAST_MATH = {"reassoc", "contract", "nsz", "arcp"}
_IMPORT = re.compile(r"^(?:from ([\w.]+) import (\([^)]*\)|.*)|import ([\w.]+))", re.MULTILINE)
_DIGEST_SIZE = hashlib.sha256().digest_size


def kernel(function: Function) -> Function:
    """Compile a function on first use. It releases the GIL, so that blocks of paths run on threads."""
    dispatcher = numba.njit(nogil=True, error_model="numpy", fastmath=_FAST_MATH)(function)
    if dispatcher is not function:  # NUMBA_DISABLE_JIT returns the function itself
        dispatcher._cache = _SourceKeyedCache(function)
    return cast(Function, dispatcher)


def without_reference_counts(function: Function) -> Function:
    """For a kernel that allocates nothing, where numba's counting would cost more than the work."""
    getattr(function, "targetoptions", {}).update(_known_options(_nrt=False))
    return function


def _known_options(**options: bool) -> dict[str, bool]:
    """These private options only save time, and numba refuses a name that it does not know."""
    try:
        known = numba.core.registry.cpu_target.options
    except AttributeError:
        return {}
    return {name: value for name, value in options.items() if hasattr(known, name)}


def inlined(function: Function) -> Function:
    """A step called only from kernels, and merged into its caller so that the loop around it vectorises."""
    options = _known_options(no_cpython_wrapper=True, no_cfunc_wrapper=True, forceinline=True)
    return cast(Function, numba.njit(error_model="numpy", fastmath=_FAST_MATH, **options)(function))


@inlined
def vector_exp(x: float) -> float:
    """exp(x) in arithmetic that vectorises, which the C library's does not.

    A series on x / 256, squared eight times: within 1e-14 for |x| up to 16, and 1e-7 up to 64.
    """
    y = x * (1.0 / 256.0)
    high = 1 / 120 + y * (1 / 720 + y * (1 / 5040 + y * (1 / 40320 + y * (1 / 362880))))
    excess = y * (1.0 + y * (1 / 2 + y * (1 / 6 + y * (1 / 24 + y * high))))
    for _ in range(4):
        excess = excess * (excess + 2.0)
    power = 1.0 + excess
    for _ in range(4):
        power = power * power
    return power


@functools.cache
def _read_module(path: Path, root: Path) -> tuple[bytes, frozenset[Path]]:
    """A source file's bytes, and the files under `root` that it imports."""
    source = path.read_bytes()
    modules = set()
    for package, names, plain in _IMPORT.findall(source.decode()):
        modules.add(package or plain)
        modules.update(f"{package}.{name}" for name in re.findall(r"\w+", names))
    # In an installation the root also holds the libraries; their versions are in the key instead.
    own = {"alm", "esg", "liabilities", path.relative_to(root).parts[0]}
    stems = [root.joinpath(*module.split(".")) for module in modules if module.partition(".")[0] in own]
    files = [file for stem in stems for file in (stem.with_suffix(".py"), stem / "__init__.py")]
    return source, frozenset(file for file in files if file.is_file())


@functools.cache
def _sources_digest(path: Path, root: Path) -> str:
    reached, waiting = set(), [path]
    while waiting:
        if (file := waiting.pop()) not in reached:
            reached.add(file)
            waiting.extend(_read_module(file, root)[1])
    sources = [Path(__file__).read_bytes(), *(_read_module(file, root)[0] for file in sorted(reached))]
    return hashlib.sha256(b"\0".join(sources)).hexdigest()


class _SourceKeyedCache:
    """One checksummed file per kernel and signature. Any fault in it only costs a compilation.

    So does a change in numba: it has no public way to store compiled code, and its private calls are all guarded here.
    """

    cache_path = None

    def __init__(self, function: Callable[..., Any]) -> None:
        self._name = f"{function.__module__}.{function.__qualname__}"
        path = Path(function.__code__.co_filename)
        # Read now: the file may be edited between this import and the first call.
        self._sources = _sources_digest(path, path.parents[function.__module__.count(".")])

    def _entry(self, signature: Any, codegen: Any) -> Path:
        arguments = numba.core.sigutils.normalize_signature(signature)[0]
        versions = (sys.version, numba.__version__, np.__version__, numba.config.BOUNDSCHECK)
        key = repr((self._sources, [str(argument) for argument in arguments], codegen.magic_tuple(), versions))
        return cache_folder() / "kernels" / f"{self._name}-{hashlib.sha256(key.encode()).hexdigest()[:32]}"

    def __getattr__(self, name: str) -> Callable[..., None]:
        """Whatever else numba asks of a cache, under any name, does nothing and finds nothing."""
        if name.startswith("__"):
            raise AttributeError(name)
        return lambda *arguments, **keywords: None

    def load_overload(self, *arguments: Any, **keywords: Any) -> Any:
        with contextlib.suppress(Exception):
            return self._load(*arguments, **keywords)
        return None

    def save_overload(self, *arguments: Any, **keywords: Any) -> None:
        with contextlib.suppress(Exception):
            self._save(*arguments, **keywords)

    def _load(self, sig: Any, target_context: Any) -> Any:
        target_context.refresh()
        entry = self._entry(sig, target_context.codegen())
        stored = entry.read_bytes()
        with contextlib.suppress(OSError):
            entry.touch()
        checksum, payload = stored[:_DIGEST_SIZE], stored[_DIGEST_SIZE:]
        if hashlib.sha256(payload).digest() != checksum:
            return None
        return numba.core.compiler.CompileResult._rebuild(target_context, *pickle.loads(payload))

    def _save(self, sig: Any, data: Any) -> None:
        if data.library.has_dynamic_globals:
            return
        entry = self._entry(sig, data.codegen)
        payload = numba.core.serialize.dumps(data._reduce())
        draft = entry.with_name(f"{uuid.uuid4().hex}.part")
        entry.parent.mkdir(parents=True, exist_ok=True)
        try:
            draft.write_bytes(hashlib.sha256(payload).digest() + payload)
            draft.replace(entry)
        finally:
            draft.unlink(missing_ok=True)
        trim("kernels")
