"""Lines and tables on the terminal."""

import contextlib
import errno
import os
import re
import sys
from collections.abc import Iterable, Sequence
from typing import TextIO

_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")  # and what reorders a line


def counted(count: int, noun: str) -> str:
    """The count with its noun, as in "1 path" or "3,000 paths"."""
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def say(text: str = "", *, error: bool = False) -> None:
    """Print a line. Users' text is never markup or a control sequence, and no encoding can refuse it."""
    write(sys.stderr if error else sys.stdout, _CONTROL.sub(" ", text) + "\n")


def write(stream: TextIO, text: str) -> None:
    """The reader may have left, as `head` does, and the run must still be stored."""
    encoding = stream.encoding or "utf-8"
    try:
        stream.write(text.encode(encoding, "replace").decode(encoding))
        stream.flush()
    except OSError as error:
        if error.errno not in (errno.EPIPE, errno.EINVAL):  # the second is how Windows says it
            raise
        with contextlib.suppress(OSError), open(os.devnull, "w") as nowhere:
            os.dup2(nowhere.fileno(), stream.fileno())


def show_table(rows: Iterable[Sequence[str]], header: Sequence[str] | None = None, *, text_columns: int = 1) -> None:
    """Aligned columns, never wrapped or cut: the first `text_columns` to the left, the figures to the right."""
    lines = [[cell.replace("\n", " ") for cell in row] for row in ([header, *rows] if header else rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    if header:
        lines.insert(1, ["-" * width for width in widths])
    for line in lines:
        cells = [(cell.ljust if place < text_columns else cell.rjust)(widths[place]) for place, cell in enumerate(line)]
        say(("  " + "  ".join(cells)).rstrip())
