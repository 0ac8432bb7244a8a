"""Files written where the user says. One that is already there is replaced only if vifalm wrote it.

A CSV file has no place for a signature, so the digest of each export is noted in the cache, under its path. Where
there is no note, as on another machine, the marks that some formats carry must tell.
"""

import contextlib
import hashlib
import os
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from esg.cache import cache_folder
from scenarios.common.findings import InputError
from scenarios.common.writing import real_path, replacing

FRAGMENT_MARK = "# Written by vifalm. List this file last in a case's `extends` to use it."
_PROPHET_MARK = b"Scenarios written by vifalm"
_MOST_NOTES = 2000


def digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def check_not_an_input(path: str | os.PathLike[str], inputs: Iterable[Path]) -> None:
    """Refuse to write over a file that the run reads, whoever wrote it and by whatever name."""
    if os.path.exists(path) and any(os.path.exists(each) and each.samefile(path) for each in inputs):
        raise InputError(f"{path}: this would overwrite one of the run's own inputs. Name another file.")


@contextlib.contextmanager
def exporting(path: Path, is_marked: Callable[[Path], bool] | None = None) -> Iterator[Path]:
    """As `replacing`, but never over a file of the user's."""
    is_marked = is_marked or _is_scenario_table
    _check_replaceable(path, is_marked)
    with replacing(path) as draft:
        yield draft
        _check_replaceable(path, is_marked)  # writing may have taken minutes
        written = digest(draft)
    _take_note(path, written)


def export_bytes(path: Path, content: bytes, is_marked: Callable[[Path], bool] = lambda _: False) -> None:
    if path.is_file() and path.stat().st_size == len(content) and path.read_bytes() == content:
        return
    with exporting(path, is_marked) as draft:
        draft.write_bytes(content)


def first_line(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.readline(2**20).rstrip()


def _check_replaceable(path: Path, is_marked: Callable[[Path], bool]) -> None:
    if not path.is_file() or not path.stat().st_size:
        return
    try:
        noted = _note_of(path).read_bytes()
    except OSError:
        noted = b""
    advice = "so it is left as it is. Name another file, or delete this one."
    if noted and noted != digest(path).encode():
        raise InputError(f"{path}: the file has changed since vifalm wrote it, {advice}")
    if not noted and not is_marked(path):
        raise InputError(f"{path}: the file exists, and nothing shows that vifalm wrote it, {advice}")


def _is_scenario_table(path: Path) -> bool:
    start = first_line(path)
    if not start.startswith(b"PAR1"):
        return start.startswith(_PROPHET_MARK) or (
            start.startswith(b"path,year,") and start.endswith(b",format_version")
        )
    import pyarrow.parquet

    try:
        schema = pyarrow.parquet.read_schema(path)
    except (OSError, ValueError):
        return False
    return schema.names[-1:] == ["format_version"] and not schema.metadata  # pandas would have added its own


def _note_of(path: Path) -> Path:
    return cache_folder() / "exports" / f"{hashlib.sha256(os.fsencode(real_path(path))).hexdigest()}.sha256"


def _take_note(path: Path, written: str) -> None:
    note = _note_of(path)
    with contextlib.suppress(OSError):
        note.parent.mkdir(parents=True, exist_ok=True)
        note.write_text(written, encoding="ascii")
        notes = list(note.parent.glob("[0-9a-f]" * 64 + ".sha256"))
        if len(notes) > _MOST_NOTES:
            for old in sorted(notes, key=os.path.getmtime)[: _MOST_NOTES // 10]:
                old.unlink()
