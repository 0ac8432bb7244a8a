"""The run folder: `summary.json`, Parquet tables, the case with its files, and the report."""

import contextlib
import datetime
import itertools
import json
import math
import os
import platform
from collections.abc import Iterator, Mapping
from importlib import metadata
from pathlib import Path
from typing import Any

from scenarios.case.documents import check_format
from scenarios.case.saving import save_case
from scenarios.earlier_run import REPORT_FILES, EarlierRun, contents, copy_permissions, digests
from scenarios.findings import InputError, blaming
from scenarios.inputs.drafts import clear_abandoned, draft_of, remove, set_aside_name
from scenarios.inputs.kept import KeptFile
from scenarios.inputs.writing import naming, real_path
from scenarios.run import Run
from scenarios.terminal import say

RUN_FORMAT = 1
_SWAP_ATTEMPTS = 5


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


def check_destination(folder: Path) -> None:
    """Refuse a folder that a run may not replace."""
    target = real_path(folder)
    if Path.cwd().is_relative_to(target):
        raise InputError(
            f"{folder}: a run folder is replaced whole, so it cannot hold the working folder. Name another."
        )
    existing = next(path for path in (target, *target.parents) if path.exists())
    if not existing.is_dir():
        raise InputError(f"{folder}: {existing.name} is a file, where a folder is needed.")
    if not os.access(existing, os.W_OK):
        raise InputError(f"{folder}: you may not write in {existing}. Name another folder.")
    if folder.is_dir() and _stamp(folder) is None and any(not item.name.startswith(".") for item in folder.iterdir()):
        raise InputError(f"{folder}: it holds files and is not a run folder. Name a new or an empty folder.")


def write_run(run: Run, folder: Path, files: Mapping[Path, KeptFile], *, report: bool = True) -> Path:
    """Fill a draft beside the folder, then swap the two. What the user added to an earlier run, or edited, is kept."""
    target = real_path(folder)
    clear_abandoned(target.parent)
    check_destination(folder)
    target.parent.mkdir(parents=True, exist_ok=True)
    with naming(folder), _drafting(target) as draft:
        copy_permissions(target, draft, adding=0o700)  # a private run is never open to others, even as a draft
        _fill(draft, run, files, target, report=report)
        written = set(contents(draft))
        try:
            renamed = _take_place(draft, target)
        except (PermissionError, FileExistsError) as error:
            other = folder.parent / _keep_beside(draft, written, target)
            is_open = isinstance(error, PermissionError)
            cause = "one of its files is open, as in Excel, or protected" if is_open else error.strerror
            raise InputError(f"{folder}: it is left as it was, since {cause}. This run is kept in {other}.") from None
    for sentence in renamed:
        say(f"{folder}: {sentence}", error=True)
    return folder


def _fill(draft: Path, run: Run, files: Mapping[Path, KeptFile], target: Path, *, report: bool) -> None:
    for name, table in run.tables.items():
        table.to_parquet(draft / f"{name}.parquet", index=False)
    if run.case is not None:
        taken = []
        with contextlib.suppress(OSError):  # it is reported once the run is safe
            taken = EarlierRun(target, _stamp(target)).users
        save_case(run.case, files, draft, taken)
    stamp = {"kind": run.kind, "tables": list(run.tables), "files": digests(draft), "versions": versions()}
    stamp["created"] = datetime.datetime.now(datetime.UTC).isoformat(timespec="seconds")
    summary = plain({"format_version": RUN_FORMAT, **run.summary, "run": stamp})
    (draft / "summary.json").write_text(json.dumps(summary, indent=2) + "\n", encoding="utf-8")
    if report:
        _draw(read_run(draft), draft)


def _take_place(draft: Path, target: Path) -> list[str]:
    for attempts_left in reversed(range(_SWAP_ATTEMPTS)):
        try:
            earlier = EarlierRun(target, stamp := _stamp(target))
            if stamp == _stamp(target):
                break
        except FileNotFoundError:  # another run is swapping the folder
            if not attempts_left:
                raise
    renamed = earlier.carry_over(draft)
    _swap(draft, target)
    return renamed


def _keep_beside(draft: Path, written: set[str], target: Path) -> str:
    """Give the finished run a folder of its own, without the user's files, and return its name."""
    for name in set(contents(draft)) - written:
        remove(draft / name)
    others = (target.with_name(f"{target.name}-{number}") for number in itertools.count(2))
    return draft.rename(next(other for other in others if not os.path.lexists(other))).name


def read_run(folder: str | os.PathLike[str]) -> Run:
    """A stored run."""
    import pandas as pd

    folder = Path(folder)
    stamp = _stamp(folder)
    if stamp is None:
        raise InputError(f"{folder}: this is not a run folder: its summary.json is missing or damaged.")
    summary = json.loads((folder / "summary.json").read_bytes())
    check_format(summary, str(folder / "summary.json"), RUN_FORMAT)
    tables = {}
    for name in stamp["tables"]:
        try:
            tables[name] = pd.read_parquet(folder / f"{name}.parquet")
        except (OSError, ValueError):
            raise InputError(f"{folder / name}.parquet: the table is missing or damaged. Run the case again.") from None
    return Run(stamp["kind"], summary, tables)


def redraw(folder: Path, out: Path | None = None) -> Path:
    """Draw a stored run's report again, in its own folder or in another."""
    from reports.writing import check_replaceable

    run, out = read_run(folder), out or folder
    real_path(out).mkdir(parents=True, exist_ok=True)
    check_replaceable(out)
    clear_abandoned(out)
    with naming(out), _drafting(out / "report") as draft:
        try:
            with blaming(str(folder)):
                _draw(run, draft)
        except KeyError as error:
            raise InputError(f"{folder}: the run lacks {error}. Run the case again.") from None
        for name in REPORT_FILES:  # the workbook first: if Excel holds it, nothing has changed
            copy_permissions(out / name, draft / name)
            try:
                (draft / name).replace(out / name)
            except PermissionError:
                raise InputError(f"{out / name}: it is open, as in Excel, or protected. Close it first.") from None
    return out / "report.html"


def _draw(run: Run, folder: Path) -> None:
    from reports import write_report

    write_report(run.kind, run.summary, run.tables, folder)


def _stamp(folder: Path) -> dict[str, Any] | None:
    try:
        stamp = json.loads((folder / "summary.json").read_bytes())["run"]
        return stamp if isinstance(stamp["kind"], str) and isinstance(stamp["tables"], list) else None
    except (OSError, ValueError, KeyError, TypeError):
        return None


@contextlib.contextmanager
def _drafting(path: Path) -> Iterator[Path]:
    draft = draft_of(path)
    draft.mkdir()
    try:
        yield draft
    finally:
        remove(draft)


def _swap(draft: Path, folder: Path) -> None:
    replaced = set_aside_name(draft)
    try:
        for attempts_left in reversed(range(_SWAP_ATTEMPTS)):
            try:
                if folder.exists():
                    remove(replaced)
                    folder.rename(replaced)
                draft.rename(folder)
                return
            except OSError:  # another run may have slipped in between the two moves: the last one stays
                if not attempts_left:
                    raise
    finally:
        if replaced.exists() and not folder.exists():
            replaced.rename(folder)
        remove(replaced)
