"""A case written back with copies of its files, so that it stands alone."""

import itertools
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

import tomli_w
from pydantic import BaseModel

from scenarios.common.exports import FRAGMENT_MARK, export_bytes, first_line
from scenarios.inputs.kept import KeptFile


def save_case(case: BaseModel, files: Mapping[Path, KeptFile], folder: Path, taken: Collection[str] = ()) -> None:
    """Write `case.toml`, and under `inputs/` the `files` that it names, by other names than those `taken`."""
    copies: dict[Path, str] = {}
    used = {name.lower() for name in taken}

    def free_name(path: Path) -> str:
        if (name := f"inputs/{path.name}").lower() in used:
            number = next(number for number in itertools.count(len(copies)) if f"inputs/{number}" not in used)
            name = f"inputs/{number}/{path.name}"
        used.update((name.lower(), name.rpartition("/")[0]))
        return name

    def portable(value: Any) -> Any:
        if isinstance(value, Mapping):
            return {str(key): portable(item) for key, item in value.items() if item is not None}
        if isinstance(value, list | tuple):
            return [portable(item) for item in value]
        if not isinstance(value, Path):
            return value
        if value not in copies:
            held = [value] if value in files else [path for path in files if path.is_relative_to(value)]
            if not held:  # named by the case, and not read by this run
                return str(value)
            copies[value] = free_name(value)
            for path in held:
                files[path].write_to(folder / copies[value] / path.relative_to(value))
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
    content = f"{FRAGMENT_MARK}\n{tomli_w.dumps({'format_version': 1, **keys})}"
    export_bytes(path, content.encode(), lambda found: first_line(found) == FRAGMENT_MARK.encode())
