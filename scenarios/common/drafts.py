"""Hidden drafts beside what is being written, named so that those of a killed process can be told and cleared."""

import contextlib
import os
import platform
import re
import shutil
import time
import uuid
import zlib
from collections.abc import Iterator
from pathlib import Path

_MACHINE = f"{zlib.crc32(platform.node().encode(errors='replace')):08x}"
_NAME = re.compile(
    r"\.(?P<name>.+)\.(?P<role>draft|replaced)-(?:(?P<machine>[0-9a-f]{8})-(?P<process>\d{1,9})-)?[0-9a-f]{8}"
)
_ABANDONED_SECONDS = 24 * 3600


def draft_of(path: Path) -> Path:
    return path.with_name(f".{path.name}.draft-{_MACHINE}-{os.getpid()}-{uuid.uuid4().hex[:8]}")


def set_aside_name(draft: Path) -> Path:
    """Where the earlier folder waits while the draft takes its place."""
    return draft.with_name(".replaced-".join(draft.name.rsplit(".draft-", 1)))


def clear_abandoned(folder: Path) -> None:
    """Delete the drafts of killed runs. An earlier folder that one had moved aside gets its place back."""
    with contextlib.suppress(OSError):
        for found in filter(None, map(_NAME.fullmatch, os.listdir(folder))):
            path, place = folder / found[0], folder / found["name"]
            with contextlib.suppress(OSError):
                if not _is_abandoned(path, found):
                    continue
                if found["role"] == "draft" or (place / "summary.json").exists():
                    remove(path)
                elif not place.exists():
                    path.rename(place)


def remove(path: Path) -> None:
    """A draft, as far as the system allows."""
    with contextlib.suppress(OSError):
        if path.is_symlink() or not path.is_dir():
            path.unlink()
            return
        for folder, _, _ in os.walk(path):
            with contextlib.suppress(OSError):
                os.chmod(folder, 0o700)  # a read-only folder cannot be emptied
        shutil.rmtree(path, ignore_errors=True)


def _is_abandoned(path: Path, name: re.Match[str]) -> bool:
    # Windows has no harmless signal, and another machine's processes cannot be seen: age must tell.
    if name["machine"] != _MACHINE or os.name != "posix":
        status = path.lstat()
        return time.time() - max(status.st_mtime, status.st_ctime) > _ABANDONED_SECONDS
    try:
        os.kill(int(name["process"]), 0)
    except ProcessLookupError:
        return True
    return False


@contextlib.contextmanager
def drafting(path: Path) -> Iterator[Path]:
    """A draft folder beside `path`, which is removed afterwards."""
    draft = draft_of(path)
    draft.mkdir()
    try:
        yield draft
    finally:
        remove(draft)
