"""The pieces of Markdown that the pages share."""

import json
import re
from collections.abc import Iterable, Sequence
from typing import Any

_NOTICE = "<!-- Written from the code by `make reference`. Do not edit this page. -->"


class UndescribedError(Exception):
    """Some keys, columns or functions have no description."""


def document(title: str, parts: Iterable[str], undescribed: Sequence[str] = (), remedy: str = "") -> str:
    if undescribed:
        raise UndescribedError(f"These have no description: {', '.join(undescribed)}. {remedy}")
    return "\n\n".join(part.strip() for part in (_NOTICE, f"# {title}", *parts) if part) + "\n"


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    def line(cells: Sequence[str]) -> str:
        return "| " + " | ".join(" ".join(cell.split()).replace("|", "\\|") for cell in cells) + " |"

    return "\n".join([line(header), "|" + "---|" * len(header), *map(line, rows)])


def link(label: str, heading: str) -> str:
    anchor = re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")
    return f"[{label}](#{anchor})"


def either(choices: Sequence[str]) -> str:
    return f"{', '.join(choices[:-1])} or {choices[-1]}" if len(choices) > 1 else choices[0]


def figure(value: float) -> str:
    if abs(value) >= 1e9:
        return f"{value:.3g}".replace("e+", "e")
    return f"{value:,.0f}" if value == int(value) else f"{value:g}"


def bounds(low: float | None, high: float | None, above: float | None = None, below: float | None = None) -> str:
    if low is not None and high is not None:
        return f"{figure(low)} to {figure(high)}"
    limits = {"at least": low, "above": above, "at most": high, "below": below}
    return " and ".join(f"{words} {figure(limit)}" for words, limit in limits.items() if limit is not None)


def toml(value: Any) -> str:
    """A value as a case file would write it, on one line."""
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {toml(item)}" for key, item in value.items()) + " }"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(toml, value))}]"
    return f"{value:g}" if isinstance(value, float) else json.dumps(value, ensure_ascii=False)
