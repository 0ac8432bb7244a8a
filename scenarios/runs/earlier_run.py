"""What a run folder holds before a new run takes its place: the earlier run's files, and the user's."""

import contextlib
import itertools
import os
import shutil
import stat
import tomllib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from scenarios.common.exports import digest

REPORT_FILES = ("results.xlsx", "report.html")
_WRITING_SECONDS = 60


def contents(folder: Path) -> Iterator[str]:
    """Everything under a folder, parents first, by its relative name. Links are not followed."""
    for item in sorted(folder.iterdir()) if folder.is_dir() else ():
        yield item.name
        if not item.is_symlink():
            yield from (f"{item.name}/{name}" for name in contents(item))


def digests(folder: Path) -> dict[str, str]:
    return {name: digest(folder / name) for name in contents(folder) if (folder / name).is_file()}


class EarlierRun:
    def __init__(self, folder: Path, stamp: Mapping[str, Any] | None) -> None:
        """`stamp` is the key `run` of the folder's summary, if it has one."""
        from reports.authorship import author_of

        self._folder = folder
        names = list(contents(folder))
        untouched = _written(folder, stamp, names) if stamp else {}
        for name in REPORT_FILES:  # `alm report` may have drawn them since
            if (author := author_of(folder / name)) != "user":
                untouched[name] = author == "vifalm"
        own_folders = {parent.as_posix() for name in untouched for parent in Path(name).parents}
        self._edited = {name for name, is_same in untouched.items() if not is_same}
        self._own = {
            name for name in names if untouched.get(name) or (name in own_folders and _is_folder(folder / name))
        }
        self.users = [name for name in names if name not in self._own]
        """The names of what the user has added or edited."""

    def carry_over(self, draft: Path) -> list[str]:
        """Put the user's files in the draft, and return a sentence for each edited file that had to be renamed."""
        said = []
        for name in self.users:
            item, place = self._folder / name, draft / name
            if os.path.lexists(place) and not (_is_folder(item) and _is_folder(place)):
                if name not in self._edited:
                    raise FileExistsError(0, f"its {name} is not vifalm's, and would be overwritten")
                place = self._free_name(place)
                said.append(f"{name} had been edited, and is kept as {place.name}.")
            (place if _is_folder(item) else place.parent).mkdir(parents=True, exist_ok=True)
            if not _is_folder(item):
                _link_or_copy(item, place)
        for name in contents(draft):
            if name in self._own or _is_folder(self._folder / name):
                copy_permissions(self._folder / name, draft / name)
        copy_permissions(self._folder, draft)
        return said

    def _free_name(self, place: Path) -> Path:
        others = (place.with_stem(f"{place.stem}.edited" + (f"-{n}" if n > 1 else "")) for n in itertools.count(1))
        return next(other for other in others if other.name not in self.users and not os.path.lexists(other))


def copy_permissions(old: Path, new: Path, *, adding: int = 0) -> None:
    """Copy the owner, the group, the mode and the access lists, as far as the system allows."""
    with contextlib.suppress(OSError):
        status = old.stat()
        for owner in (status.st_uid, -1) if hasattr(os, "chown") else ():
            with contextlib.suppress(OSError):
                os.chown(new, owner, status.st_gid)
        with contextlib.suppress(OSError):
            shutil.copystat(old, new)
            os.utime(new)
        new.chmod(stat.S_IMODE(status.st_mode) | adding)


def _written(folder: Path, stamp: Mapping[str, Any], names: list[str]) -> dict[str, bool]:
    """The files that the earlier run wrote, each with whether it is still as written."""
    files = [name for name in names if (folder / name).is_file() and not (folder / name).is_symlink()]
    if isinstance(listed := stamp.get("files"), dict):
        found = {name: digest(folder / name) == listed[name] for name in files if name in listed}
    else:  # the first release listed none: its case names them, and their dates tell a later edit
        own = {"case.toml", *(f"{table}.parquet" for table in stamp["tables"])}
        with contextlib.suppress(OSError, ValueError):
            own.update(_copies(tomllib.loads((folder / "case.toml").read_text(encoding="utf-8"))))
        ended = (folder / "summary.json").stat().st_mtime + _WRITING_SECONDS
        found = {
            name: (folder / name).stat().st_mtime <= ended
            for name in files
            if name in own or (name.lower().endswith(".csv") and own & {up.as_posix() for up in Path(name).parents})
        }
    return found | {"summary.json": True}


def _copies(keys: Any) -> Iterator[str]:
    if isinstance(keys, dict | list):
        for item in keys.values() if isinstance(keys, dict) else keys:
            yield from _copies(item)
    elif isinstance(keys, str) and keys.startswith("inputs/"):
        yield keys


def _is_folder(path: Path) -> bool:
    return path.is_dir() and not path.is_symlink()


def _link_or_copy(item: Path, place: Path) -> None:
    """Prefer a hard link to a copy, as it keeps the file's owner and whatever is still being written to it."""
    try:
        os.link(item, place, follow_symlinks=False)
    except (OSError, NotImplementedError):
        shutil.copy2(item, place, follow_symlinks=False)
