"""The run folder: `summary.json`, Parquet tables, the case with its files, and the report."""

import datetime
import json
import math
import os
import platform
import shutil
import uuid
from collections.abc import Callable, Mapping
from importlib import metadata
from pathlib import Path
from typing import Any

from scenarios.case.documents import check_format
from scenarios.case.saving import save_case
from scenarios.findings import InputError, blaming
from scenarios.inputs.writing import naming
from scenarios.run import Run

RUN_FORMAT = 1
_SWAP_ATTEMPTS = 5
_REPORT_FILES = ("report.html", "results.xlsx")
_OWN_ENTRIES = ("summary.json", "case.toml", "inputs", *_REPORT_FILES)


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
    if Path.cwd().is_relative_to(folder.resolve()):
        raise InputError(
            f"{folder}: a run folder is replaced whole, so it cannot hold the working folder. Name another."
        )
    existing = next(path for path in (folder.resolve(), *folder.resolve().parents) if path.exists())
    if not existing.is_dir():
        raise InputError(f"{folder}: {existing.name} is a file, where a folder is needed.")
    if folder.is_dir() and _stamp(folder) is None and any(not item.name.startswith(".") for item in folder.iterdir()):
        raise InputError(f"{folder}: it holds files and is not a run folder. Name a new or an empty folder.")


def write_run(run: Run, folder: Path, *, report: bool = True) -> Path:
    """Fill a draft beside the folder, then swap the two. Files that the user added to an earlier run are kept."""
    check_destination(folder)
    target = folder.resolve()
    target.parent.mkdir(parents=True, exist_ok=True)

    def fill(draft: Path) -> None:
        stamp = {"kind": run.kind, "tables": list(run.tables), "versions": versions()}
        stamp["created"] = datetime.datetime.now(datetime.UTC).isoformat(timespec="seconds")
        summary = plain({"format_version": RUN_FORMAT, **run.summary, "run": stamp})
        (draft / "summary.json").write_text(json.dumps(summary, indent=2) + "\n", encoding="utf-8")
        for name, table in run.tables.items():
            table.to_parquet(draft / f"{name}.parquet", index=False)
        if run.case is not None:
            save_case(run.case, draft)
        if report:
            _draw(read_run(draft), draft)
        _carry_over(target, draft)
        _swap(draft, target)

    with naming(folder):
        _in_draft(target.with_name(f".{target.name}"), fill)
    return folder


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
    run, out = read_run(folder), out or folder

    def fill(draft: Path) -> None:
        try:
            with blaming(str(folder)):
                _draw(run, draft)
        except KeyError as error:
            raise InputError(f"{folder}: the run lacks {error}. Run the case again.") from None
        for name in _REPORT_FILES:
            (draft / name).replace(out / name)

    out.mkdir(parents=True, exist_ok=True)
    with naming(out):
        _in_draft(out / ".report", fill)
    return out / _REPORT_FILES[0]


def _draw(run: Run, folder: Path) -> None:
    from reports import write_report

    write_report(run.kind, run.summary, run.tables, folder)


def _stamp(folder: Path) -> dict[str, Any] | None:
    try:
        stamp = json.loads((folder / "summary.json").read_bytes())["run"]
        return stamp if isinstance(stamp["kind"], str) and isinstance(stamp["tables"], list) else None
    except (OSError, ValueError, KeyError, TypeError):
        return None


def _in_draft(stem: Path, fill: Callable[[Path], None]) -> None:
    draft = stem.with_name(f"{stem.name}.draft-{uuid.uuid4().hex[:8]}")
    draft.mkdir()
    try:
        fill(draft)
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def _carry_over(folder: Path, draft: Path) -> None:
    written = {*_OWN_ENTRIES, *(f"{name}.parquet" for name in (_stamp(folder) or {}).get("tables", ()))}
    for item in folder.iterdir() if folder.is_dir() else ():
        if item.name in written:
            continue
        if (draft / item.name).exists():
            raise InputError(f"{item}: this run would overwrite that file. Move it, or name another folder.")
        if item.is_dir() and not item.is_symlink():
            shutil.copytree(item, draft / item.name, symlinks=True)
        else:
            shutil.copy2(item, draft / item.name, follow_symlinks=False)


def _swap(draft: Path, folder: Path) -> None:
    replaced = draft.with_name(draft.name.replace(".draft-", ".replaced-"))
    try:
        for attempts_left in reversed(range(_SWAP_ATTEMPTS)):
            try:
                if folder.exists():
                    shutil.rmtree(replaced, ignore_errors=True)
                    folder.rename(replaced)
                draft.rename(folder)
                return
            except OSError:  # another run may have slipped in between the two moves: the last one stays
                if not attempts_left:
                    raise
    finally:
        if replaced.exists() and not folder.exists():
            replaced.rename(folder)
        shutil.rmtree(replaced, ignore_errors=True)
