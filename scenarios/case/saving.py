"""A case written back with copies of its files, so that it stands alone."""

import shutil
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import tomli_w
from pydantic import BaseModel

from scenarios.findings import InputError
from scenarios.inputs.writing import replacing


def save_case(case: BaseModel, folder: Path) -> None:
    """Write `case.toml`, and under `inputs/` every file that it names."""
    copies: dict[Path, str] = {}

    def portable(value: Any) -> Any:
        if isinstance(value, Mapping):
            return {str(key): portable(item) for key, item in value.items() if item is not None}
        if isinstance(value, list | tuple):
            return [portable(item) for item in value]
        if not isinstance(value, Path):
            return value
        if not value.exists():  # named by the case, and not read by this run
            return str(value)
        if value not in copies:
            taken = f"inputs/{value.name}".lower() in map(str.lower, copies.values())
            copies[value] = f"inputs/{len(copies)}/{value.name}" if taken else f"inputs/{value.name}"
            (folder / copies[value]).parent.mkdir(parents=True, exist_ok=True)
            (shutil.copytree if value.is_dir() else shutil.copyfile)(value, folder / copies[value])
        return copies[value]

    document = {"format_version": getattr(case, "format_version", 1)} | portable(
        case.model_dump(exclude_unset=True, by_alias=True)
    )
    # Defaults may change in a later release; the draws and the models of a stored run must not.
    for section in {"simulation", "esg"} & type(case).model_fields.keys():
        document[section] = portable(getattr(case, section).model_dump())
    (folder / "case.toml").write_text(tomli_w.dumps(document), encoding="utf-8")


def save_fragment(keys: Mapping[str, Any], path: Path) -> None:
    """Write keys for a case to take up. An existing file is replaced only if it is such a fragment."""
    heading = "# Written by vifalm. List this file last in a case's `extends` to use it.\n"
    if path.is_file() and heading.strip().encode() not in path.read_bytes()[:200]:
        raise InputError(f"{path}: the file exists, and was not written by --save. Name another.")
    with replacing(path) as draft:
        draft.write_text(heading + tomli_w.dumps({"format_version": 1, **keys}), encoding="utf-8")
