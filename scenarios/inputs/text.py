"""Bytes to text. Statistical detection garbles short French files, so the order is fixed: mark, UTF-8, cp1252."""

import codecs
import re
from pathlib import Path

from scenarios.common.findings import InputError
from scenarios.inputs import limits

_MARKS = (
    (codecs.BOM_UTF32_LE, "UTF-32"),  # before UTF-16, whose mark it starts with
    (codecs.BOM_UTF32_BE, "UTF-32"),
    (codecs.BOM_UTF16_LE, "UTF-16"),
    (codecs.BOM_UTF16_BE, "UTF-16"),
    (codecs.BOM_UTF8, "UTF-8"),
)
_UNDECODED = re.compile("[\udc80-\udcff]")


def check_file(path: Path, limit: int = limits.FILE_BYTES) -> None:
    """Refuse what is missing, is not a plain file, or is too large."""
    if re.search(r"[\b\t\n\f\r]", str(path)) and not path.exists():
        raise InputError(
            f"{quoted(path.name)}: in a case file, \\n or \\t is a control character. Write / for \\ in paths."
        )
    try:
        if not path.is_file():
            cause = "this is not a file" if path.exists() else "there is no such file"
            raise InputError(f"{path}: {cause}.")
        limits.check_size(path.name, "the file", path.stat().st_size, limit)
        path.open("rb").close()
    except OSError as error:
        raise InputError(f"{path}: it cannot be read ({error.strerror}).") from error


def decode_text(content: bytes | Path, place: str = "the file") -> str:
    """The text of a case file as any editor saves it, with `\\n` for every line end."""
    if isinstance(content, Path):
        check_file(content, limits.CASE_BYTES)
        return decode_text(content.read_bytes(), content.name)
    return to_utf8(content, place)[0].decode()


def to_utf8(data: bytes, place: str, encoding: str | None = None) -> tuple[bytes, str]:
    """The content in UTF-8 with `\\n` line ends and no mark, and the encoding that it had."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), encoding) or _unmarked_utf16(data)
    if encoding or not data.isascii():
        try:
            text = data.decode(encoding or "UTF-8")
        except UnicodeError as error:
            if encoding:
                raise InputError(f"{place}: it is not valid {encoding}. Save it again as UTF-8.") from error
            encoding, text = _not_quite_utf8(data)
            if encoding == "cp1252" and re.search(rb"[\xa1-\xff]{6}", data):
                raise InputError(f"{place}: it is neither UTF-8 nor Western text. Save it as UTF-8.") from error
        data = text.replace("\ufeff", "").encode()
    data = data.rstrip(b"\x1a")  # the end mark of old exports
    if b"\0" in data:
        if re.search(rb"[\x01-\x08\x0e-\x19]", data[:4096]):
            raise InputError(f"{place}: it is not a text file.")
        data = data.replace(b"\0", b"")  # padding
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return data, encoding or "UTF-8"


def _not_quite_utf8(data: bytes) -> tuple[str, str]:
    """cp1252, unless it is UTF-8 into which a few letters of cp1252 were pasted."""
    text = data.decode(errors="surrogateescape")
    sample = re.findall(r"[^\0-\x7f]", text[:100_000])
    if sum(map(bool, map(_UNDECODED.match, sample))) * 2 > len(sample) or not sample:
        return "cp1252", data.decode("cp1252", errors="replace")
    return "UTF-8", _UNDECODED.sub(lambda byte: bytes([ord(byte[0]) - 0xDC00]).decode("cp1252", errors="replace"), text)


def _unmarked_utf16(data: bytes) -> str | None:
    start = data[:512]
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 3:
        return "UTF-16-BE" if even > odd else "UTF-16-LE"
    return None


def quoted(text: object, length: int = 60) -> str:
    """A user's text for a message: short, on one line, with nothing that a terminal would act on."""
    shown = "".join(letter if letter.isprintable() else " " for letter in str(text)[: length + 1])
    return f'"{shown[:length]}…"' if len(shown) > length else f'"{shown}"'
