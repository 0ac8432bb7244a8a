"""What calamine does not tell about an xlsx sheet: its extent before loading, its error cells, its percent formats."""

import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, reduce
from pathlib import Path
from xml.etree import ElementTree

from scenarios.findings import InputError
from scenarios.inputs import limits

_CELL = rb'<(?:\w+:)?c (?=[^>]*?\br="([A-Z]+)(\d+)")'
_WITH_VALUE = re.compile(_CELL + rb"[^>]*[^/]><(?!/)")
_IN_ERROR = re.compile(_CELL + rb'[^>]*\bt="e"[^>]*[^/]?><(?!/)')
_NO_RESULT = re.compile(rb"</f>(?:<v ?/>|<v></v>)?</c>")
_NOT_CALCULATED = re.compile(_CELL + rb'(?![^>]*\bt="str")[^>]*><f[^<]*' + _NO_RESULT.pattern)
_DIMENSION = re.compile(rb'dimension ref="[A-Z]+\d+:([A-Z]+)(\d+)"')
_BUILT_IN_PERCENT = {"9", "10"}


def is_percent_format(code: str) -> bool:
    return "%" in re.sub(r'"[^"]*"|[\\_*].', "", code)  # a quoted % does not scale


def _column_index(letters: bytes) -> int:
    return reduce(lambda index, letter: index * 26 + letter - ord("A") + 1, letters, 0) - 1


@dataclass
class SheetXml:
    path: Path
    member: str

    @classmethod
    def find(cls, path: Path, sheet: str) -> "SheetXml | None":
        """None for a workbook that is not an xlsx file."""
        if not zipfile.is_zipfile(path):
            return None
        with zipfile.ZipFile(path) as archive:
            if "xl/workbook.xml" not in archive.namelist():
                return None
            sheets = ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
            links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        entry = next(entry for entry in sheets if entry.get("name") == sheet)
        link = next(value for key, value in entry.attrib.items() if key.endswith("}id"))
        target = next(item.attrib["Target"] for item in links if item.get("Id") == link)
        return cls(path, target[1:] if target.startswith("/") else f"xl/{target}")

    def _pieces(self) -> Iterator[bytes]:
        """The sheet's text, cut between rows."""
        with zipfile.ZipFile(self.path) as archive, archive.open(self.member) as file:
            rest = b""
            while block := file.read(4 * limits.MEGABYTE):
                piece, end, rest = (rest + block).rpartition(b"row>")
                yield piece + end
            yield rest

    def survey(self, place: str) -> list[tuple[int, int]]:
        """Refuse a sheet too large to load, and locate the error cells, which would read as blank."""
        errors, rows, columns, declared_small = [], 0, 0, None
        for piece in self._pieces():
            if declared_small is None:
                size = _DIMENSION.search(piece)
                declared_small = bool(size and int(size[2]) * (_column_index(size[1]) + 1) <= limits.WORKBOOK_CELLS)
            # The declared size counts cells that have only a format, so a large one proves nothing.
            if not declared_small and (cells := _WITH_VALUE.findall(piece)):
                rows = int(cells[-1][1])
                columns = max(columns, *(_column_index(letters) + 1 for letters in {cell[0] for cell in cells}))
                limits.check_shape(place, rows, columns, limits.WORKBOOK_CELLS)
            if _NO_RESULT.search(piece) and (cell := _NOT_CALCULATED.search(piece)):
                raise InputError(
                    f"{place}, cell {cell[1].decode()}{cell[2].decode()}: its formula was never calculated. "
                    "Open the workbook in Excel, and save it."
                )
            if b't="e"' in piece:
                errors += [(int(row), _column_index(letters)) for letters, row in _IN_ERROR.findall(piece)]
        return errors

    @cached_property
    def _percent_cells(self) -> dict[int, list[int]]:
        with zipfile.ZipFile(self.path) as archive:
            if "xl/styles.xml" not in archive.namelist():
                return {}
            styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
        formats = _BUILT_IN_PERCENT | {
            entry.attrib["numFmtId"]
            for entry in styles.iterfind("{*}numFmts/{*}numFmt")
            if is_percent_format(entry.get("formatCode", ""))
        }
        entries = enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
        chosen = "|".join(str(index) for index, entry in entries if entry.get("numFmtId") in formats)
        cells: dict[int, list[int]] = {}
        if chosen:
            pattern = re.compile(_CELL + rf'(?![^>]*\bt="(?:s|str|inlineStr)")[^>]*\bs="(?:{chosen})"'.encode())
            for piece in self._pieces():
                for letters, row in pattern.findall(piece):
                    cells.setdefault(_column_index(letters), []).append(int(row))
        return cells

    def percent_rows(self, column: int) -> list[int]:
        """The rows where this column holds a number shown in percent: 0.025 is stored, and 2.5% is seen."""
        return self._percent_cells.get(column, [])
