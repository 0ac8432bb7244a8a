"""Read, compare and copy the dotted keys of checked cases."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import reduce
from typing import Any, TypeVar

from pydantic import BaseModel

from scenarios.common.source import Source

Keys = TypeVar("Keys", bound=BaseModel)


def value_at(case: Any, key: str) -> Any:
    """Return the value of a dotted key, or None if the case lacks its section."""
    return reduce(lambda section, name: getattr(section, name, None), key.split("."), case)


def paired_keys(old: BaseModel, new: BaseModel, prefix: str = "") -> Iterator[tuple[str, Any, Any]]:
    """Yield each key with its two values. A table is one value, and so is a section that only one case has."""
    for name in type(new).model_fields:
        before, after = getattr(old, name), getattr(new, name)
        if isinstance(after, BaseModel) and type(before) is type(after) and not isinstance(after, Source):
            yield from paired_keys(before, after, f"{prefix}{name}.")
        else:
            yield prefix + name, before, after


def as_stated(value: Any, show_table: Callable[[Source], str] = lambda source: source.file.name) -> Any:
    """Return a value as plain data. A section shows only the keys that it states."""
    if isinstance(value, Source):
        return show_table(value)
    if isinstance(value, BaseModel):
        return {name: as_stated(item, show_table) for name, item in value if name in value.model_fields_set}
    if isinstance(value, Mapping):
        return {name: as_stated(item, show_table) for name, item in value.items()}
    return [as_stated(item, show_table) for item in value] if isinstance(value, list | tuple) else value


def with_key(section: Keys, key: str, value: Any, *, stated: bool = True) -> Keys:
    """Return a copy with that value. Some keys act only when they are stated, so a default must stay unstated."""
    name, _, rest = key.partition(".")
    copy = section.model_copy(
        update={name: with_key(getattr(section, name), rest, value, stated=stated) if rest else value}
    )
    if not stated and not (rest and name in section.model_fields_set):
        copy.model_fields_set.discard(name)
    return copy


def with_keys_of(case: Keys, other: BaseModel, keys: Iterable[str]) -> Keys:
    """Return a copy of `case` that has these keys as `other` has them."""
    for key in keys:
        path, _, name = key.rpartition(".")
        section = value_at(other, path) if path else other
        case = with_key(case, key, getattr(section, name), stated=name in section.model_fields_set)
    return case
