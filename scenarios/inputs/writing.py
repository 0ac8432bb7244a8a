"""Files that appear whole, or not at all."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from scenarios.findings import InputError


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """Have a failed write name what the user asked for, where the system names a draft or nothing."""
    try:
        yield
    except OSError as error:
        if error.errno is None or (error.filename is not None and ".draft" not in str(error.filename)):
            raise
        raise OSError(error.errno, os.strerror(error.errno), str(path)) from error


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A draft beside `path`, which takes its place once the block has succeeded."""
    if path.exists() and not path.is_file():
        raise InputError(f"{path}: this is not a file, so it cannot be replaced.")
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name}.{os.getpid()}.draft")
    try:
        with naming(path):
            yield draft
            draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
