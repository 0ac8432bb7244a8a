"""Whether a page or a workbook is one of ours, told by its content."""

import zipfile
import zlib
from pathlib import Path
from typing import Literal

Author = Literal["vifalm", "edited", "user"]

_PAGE_STAMP = b'<meta name="generator" content="vifalm'
_WORKBOOK_STAMP = b"<dc:description>vifalm"
_AS_WRITTEN = b'rupBuild="4505"'  # XlsxWriter's constant, which any program that saves the workbook replaces
_READ_BYTES = 100_000


def author_of(path: Path) -> Author:
    """`edited` is a workbook of ours that another program has saved since."""
    try:
        if path.is_symlink() or not path.is_file():
            return "user"
        if not zipfile.is_zipfile(path):
            with path.open("rb") as page:
                return "vifalm" if _PAGE_STAMP in page.read(_READ_BYTES) else "user"
        with zipfile.ZipFile(path) as book, book.open("docProps/core.xml") as core, book.open("xl/workbook.xml") as top:
            if _WORKBOOK_STAMP not in core.read(_READ_BYTES):
                return "user"
            return "vifalm" if _AS_WRITTEN in top.read(_READ_BYTES) else "edited"
    except (OSError, KeyError, RuntimeError, zipfile.BadZipFile, zlib.error):
        return "user"
