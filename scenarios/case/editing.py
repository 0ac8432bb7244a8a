"""Settings written into a user's case file, whose comments, encoding and line ends stay as they are."""

import codecs
import re
import tomllib
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import InlineTable

from scenarios.common.findings import InputError
from scenarios.inputs import limits
from scenarios.inputs.text import decode_text, to_utf8

Settings = Mapping[str, Mapping[str, Any]]

_PLACE = "the table that is being pinned"
_MARKS = {
    codecs.BOM_UTF32_LE: "UTF-32-LE",  # before UTF-16, whose mark it starts with
    codecs.BOM_UTF32_BE: "UTF-32-BE",
    codecs.BOM_UTF16_LE: "UTF-16-LE",
    codecs.BOM_UTF16_BE: "UTF-16-BE",
    codecs.BOM_UTF8: "UTF-8",
}


def with_settings(content: bytes, place: str, settings: Settings) -> bytes:
    """By the dotted key of each table, settings that replace those of the same name. A file's name becomes `file`."""
    text = decode_text(content, place)
    expected = tomllib.loads(text)
    for key, values in settings.items():
        *parents, name = key.split(".")
        parent = expected
        for part in parents:
            parent = parent.setdefault(part, {})
        old = parent.get(name, {})
        parent[name] = ({"file": old} if isinstance(old, str) else old) | dict(values)
    if expected == tomllib.loads(text):
        return content
    # Sections read best, but cannot be added everywhere among dotted keys. So each form is read back.
    for inline in (False, True):
        with suppress(TOMLKitError, ValueError):
            edited = _encoded_like(content, _edited(text, settings, inline=inline), place)
            if len(edited) <= limits.CASE_BYTES and tomllib.loads(decode_text(edited, place)) == expected:
                return edited
    raise InputError(
        f"{place}: the settings cannot be added to it, and it is left as it is. Save it as UTF-8, with its keys under "
        f"headings such as [liabilities]. With them it must stay under {limits.CASE_BYTES // limits.MEGABYTE} MB."
    )


def _edited(text: str, settings: Settings, *, inline: bool) -> str:
    for key, values in settings.items():
        document = tomlkit.parse(text if text.endswith("\n") else text + "\n")
        *parents, name = key.split(".")
        parent: Any = document
        is_inline = inline
        for part in parents:
            if part not in parent:
                parent[part] = tomlkit.inline_table() if is_inline else tomlkit.table(is_super_table=True)
            parent = parent[part]
            is_inline |= isinstance(parent, InlineTable)
        old = parent.get(name)
        if isinstance(old, Mapping):
            _update(old, values)
        elif is_inline:
            parent[name] = _inline(({} if old is None else {"file": str(old)}) | dict(values))
        elif old is None:
            _update(section := tomlkit.table(), values)
            parent[name] = section.add(tomlkit.nl())
        else:
            parent[name] = _PLACE
            text = _in_place(tomlkit.dumps(document), old.as_string(), values)
            continue
        text = tomlkit.dumps(document)
    return text


def _in_place(text: str, file: str, values: Mapping[str, Any]) -> str:
    """`bonds = "b.csv"` becomes `bonds.file = "b.csv"` and more such lines, so the comments around it stay by it."""
    more = [(name, tomlkit.item(_inline(value)).as_string()) for name, value in values.items()]

    def lines(found: re.Match[str]) -> str:
        key, equals, comment = found.groups()
        return "\n".join([f"{key}.file{equals}{file}{comment}", *(f"{key}.{name} = {value}" for name, value in more)])

    return re.sub(rf'(?m)^(.*?)( *= *)"{_PLACE}"(.*)$', lines, text)


def _update(table: Any, values: Mapping[str, Any]) -> None:
    """Key by key, so that the comments on those that do not change stay."""
    for name, value in values.items():
        old = table.get(name)
        if isinstance(old, dict) and isinstance(value, Mapping):
            for gone in old.keys() - value.keys():
                del old[gone]
            _update(old, value)
        elif isinstance(old, list) and isinstance(value, list) and old and len(old) <= len(value):
            for place, item in enumerate(value):
                if place == len(old):
                    old.append(_inline(item))
                elif isinstance(old[place], dict):
                    _update(old[place], item)
                elif old[place] != item:
                    old[place] = _inline(item)
        elif old != value:
            table[name] = _inline(value)


def _inline(value: Any) -> Any:
    if isinstance(value, Mapping):
        table = tomlkit.inline_table()
        table.update({name: _inline(item) for name, item in value.items()})
        return table
    if isinstance(value, list):
        array = tomlkit.array()
        array.extend(map(_inline, value))
        return array.multiline(any(isinstance(item, Mapping) for item in value))
    return value


def _encoded_like(original: bytes, text: str, place: str) -> bytes:
    mark = next((mark for mark in _MARKS if original.startswith(mark)), b"")
    encoding = _MARKS.get(mark) or to_utf8(original, place)[1]
    ends = re.findall(r"\r\n?|\n", original[len(mark) :].decode(encoding))
    # A header may have letters that the encoding lacks. They stand between quotes, where TOML takes escapes.
    lacking = {letter for letter in set(text) if not letter.encode(encoding, "ignore")}
    text = text.translate({ord(letter): f"\\U{ord(letter):08X}" for letter in lacking})
    return mark + text.replace("\n", max(dict.fromkeys(ends), key=ends.count, default="\n")).encode(encoding)
