"""The folder where compiled kernels and unfinished campaigns are kept. Deleting it changes no result."""

import contextlib
import os
import re
from pathlib import Path

from platformdirs import user_cache_path

LIMITS_MEGABYTES = {"kernels": 200, "campaigns": 2000}
"""The size limit of each part of the cache. No other file in the cache folder is ever deleted."""
_OWN_NAMES = {
    "kernels": re.compile(r".+-[0-9a-f]{32}|[0-9a-f]{32}\.part"),
    "campaigns": re.compile(r"[0-9a-f]{40}\.npz|\.[0-9a-f]{40}\.npz\..*draft.*"),
}
"""`VIFALM_CACHE` may name a folder where the user has campaigns of their own."""


def cache_folder() -> Path:
    """Return the folder named by `VIFALM_CACHE`, or else the user's cache folder."""
    return Path(os.environ.get("VIFALM_CACHE") or user_cache_path("vifalm"))


def is_writable() -> bool:
    folder = cache_folder().absolute()
    nearest = next(path for path in (folder, *folder.parents) if os.path.exists(path))
    return nearest.is_dir() and os.access(nearest, os.W_OK)


def entries(part: str) -> list[tuple[Path, int]]:
    """List the files of one part of the cache with their sizes, the most recently used first."""
    found = []
    for path in (cache_folder() / part).glob("*"):
        with contextlib.suppress(OSError):  # another run may have just removed it
            if _OWN_NAMES[part].fullmatch(path.name) and path.is_file():
                found.append((path.stat(), path))
    return [(path, status.st_size) for status, path in sorted(found, key=lambda entry: -entry[0].st_mtime)]


def trim(part: str, megabytes: float | None = None) -> None:
    """Delete the least recently used files, until the part fits within its limit or within `megabytes`."""
    room = 1e6 * (LIMITS_MEGABYTES[part] if megabytes is None else megabytes)
    for path, size in entries(part):
        room -= size
        if room <= 0:
            with contextlib.suppress(OSError):
                path.unlink()
