"""What calamine does not tell about an xlsx sheet: its extent, errors, formats, hidden rows and day zero."""

import io
import re
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property, reduce
from pathlib import Path
from xml.etree import ElementTree

from scenarios.common.findings import InputError
from scenarios.inputs import limits
from scenarios.inputs.cells import NEVER_CALCULATED

_CELL = rb'<(?:\w+:)?c (?=[^>]*?\br="([A-Z]+)(\d+)")'
_WITH_VALUE = re.compile(_CELL + rb"[^>]*[^/]><(?!/)")
_IN_ERROR = re.compile(_CELL + rb'[^>]*\bt="e"[^>]*[^/]?><(?!/)(?:f[^<]*(?:</f>)?<)?(?:v>(#[^<]{1,20}))?')
_NO_RESULT = re.compile(rb"</f>(?:<v ?/>|<v></v>)?</c>")
_NOT_CALCULATED = re.compile(_CELL + rb'(?![^>]*\bt="str")[^>]*><f[^<]*' + _NO_RESULT.pattern)
_FORMULA = re.compile(_CELL + rb"[^>]*><f[^<]*(?:</f>)?<v>([^<]*)</v>")
_HIDDEN = re.compile(rb'<(?:\w+:)?row (?=[^>]*\bhidden="(?:1|true)")[^>]*?\br="(\d+)"')
_DIMENSION = re.compile(rb'dimension ref="[A-Z]+\d+:([A-Z]+)(\d+)"')
_WHOLE_CELL = re.compile(_CELL + rb"([^>]*[^/])>(.*?</(?:\w+:)?c>)", re.DOTALL)
_BUILT_IN_PERCENT = {"9", "10"}
_SMALL_SHEET = 200_000
"""Up to this many cells, a sheet is loaded whole, however empty."""


def is_percent_format(code: str) -> bool:
    return "%" in re.sub(r'"[^"]*"|[\\_*].', "", code)  # a quoted % does not scale


def written_unit(code: str) -> str:
    """The unit that a format writes after the number as it is stored: `0.00" %"` shows 0.05 as 0.05 %."""
    found = re.search(r"%|‰|\bbps?\b", re.sub(r'[_*].|["\\]', " ", code.partition(";")[0]))
    return found[0] if found and not is_percent_format(code) else ""


def _column_index(letters: bytes) -> int:
    return reduce(lambda index, letter: index * 26 + letter - ord("A") + 1, letters, 0) - 1


def _column_letters(index: int) -> bytes:
    return (_column_letters(index // 26 - 1) if index > 25 else b"") + bytes([ord("A") + index % 26])


@dataclass
class Survey:
    """Rows count from 1 and columns from 0."""

    texts: dict[tuple[int, int], str] = field(default_factory=dict)
    """By row and column, what to read in the cells whose stored value would mislead."""
    units: dict[tuple[int, int], str] = field(default_factory=dict)
    """The units that formats write after numbers."""
    hidden: list[int] = field(default_factory=list)
    from_1904: bool = False
    sparse: tuple[list[int], list[int]] | None = None
    """The rows and columns that hold anything, if they are few in a wide expanse."""


@dataclass
class SheetXml:
    path: Path
    member: str
    settings: bytes
    """The text of the workbook's own part."""

    @classmethod
    def find(cls, path: Path, sheet: str) -> "SheetXml | None":
        """None for a workbook that is not an xlsx file."""
        if not zipfile.is_zipfile(path):
            return None
        with zipfile.ZipFile(path) as archive:
            if "xl/workbook.xml" not in archive.namelist():
                return None
            settings = archive.read("xl/workbook.xml")
            links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        sheets = ElementTree.fromstring(settings).iterfind(".//{*}sheet")
        entry = next(entry for entry in sheets if entry.get("name") == sheet)
        link = next(value for key, value in entry.attrib.items() if key.endswith("}id"))
        target = next(item.attrib["Target"] for item in links if item.get("Id") == link)
        return cls(path, target[1:] if target.startswith("/") else f"xl/{target}", settings)

    def _pieces(self) -> Iterator[bytes]:
        """The sheet's text, cut between rows."""
        with zipfile.ZipFile(self.path) as archive, archive.open(self.member) as file:
            rest = b""
            while block := file.read(4 * limits.MEGABYTE):
                piece, end, rest = (rest + block).rpartition(b"row>")
                yield piece + end
            yield rest

    def survey(self, place: str) -> Survey:
        """Refuse a sheet too large to load, and find what its values alone would not show."""
        survey = Survey(from_1904=bool(re.search(rb'date1904="(?:1|true)"', self.settings)))
        # A program that cannot calculate stores 0 for each formula, and asks Excel to calculate on opening.
        is_pending = bool(re.search(rb'fullCalcOnLoad="(?:1|true)"', self.settings))
        rows, columns, is_full = set[int](), set[int](), None
        for piece in self._pieces():
            if is_full is None:
                is_full = self._is_small_or_full(piece)
            if not is_full and (cells := _WITH_VALUE.findall(piece)):
                rows.update(map(int, {row for _, row in cells}))
                columns.update(map(_column_index, {letters for letters, _ in cells}))
                limits.check_shape(place, len(rows), len(columns), limits.WORKBOOK_CELLS)
            if _NO_RESULT.search(piece) and (cell := _NOT_CALCULATED.search(piece)):
                raise InputError(
                    f"{place}, cell {cell[1].decode()}{cell[2].decode()}: its formula was never calculated. "
                    "Open the workbook in Excel, and save it."
                )
            if b't="e"' in piece:
                for letters, row, text in _IN_ERROR.findall(piece):
                    survey.texts[int(row), _column_index(letters)] = text.decode(errors="replace") or "#N/A"
            if is_pending and b"<f" in piece:
                zeros = ((row, letters) for letters, row, value in _FORMULA.findall(piece) if value == b"0")
                survey.texts |= {(int(row), _column_index(letters)): NEVER_CALCULATED for row, letters in zeros}
            if b"hidden=" in piece:
                survey.hidden += map(int, _HIDDEN.findall(piece))
        if rows and max(rows) * (max(columns) + 1) > min(
            max(_SMALL_SHEET, 4 * len(rows) * len(columns)), limits.WORKBOOK_CELLS
        ):
            survey.sparse = sorted(rows), sorted(columns)
        for unit in set(map(written_unit, self._formats.values())) - {""}:
            survey.units |= dict.fromkeys(self._cells_with(lambda code, unit=unit: written_unit(code) == unit), unit)
        return survey

    def _is_small_or_full(self, start: bytes) -> bool:
        """By the declared size, which counts cells that have only a format. A stored cell takes some 30 bytes."""
        if not (size := _DIMENSION.search(start)):
            return False
        cells = int(size[2]) * (_column_index(size[1]) + 1)
        with zipfile.ZipFile(self.path) as archive:
            stored = archive.getinfo(self.member).file_size // 30
        return cells <= min(max(_SMALL_SHEET, 2 * stored), limits.WORKBOOK_CELLS)

    def packed(self, rows: list[int], columns: list[int]) -> io.BytesIO:
        """The workbook with this sheet's empty rows and columns taken out: calamine gives memory to each cell."""
        new_rows = {row: rank for rank, row in enumerate(rows, 1)}
        new_columns = {column: _column_letters(rank) for rank, column in enumerate(columns)}

        def moved(cell: re.Match[bytes]) -> bytes:
            row, letters = new_rows.get(int(cell[2])), new_columns.get(_column_index(cell[1]))
            if row is None or letters is None:
                return b""
            return cell[0].replace(b'r="%s%s"' % (cell[1], cell[2]), b'r="%s%d"' % (letters, row), 1)

        copy = io.BytesIO()
        with zipfile.ZipFile(self.path) as archive, zipfile.ZipFile(copy, "w") as packed:
            for name in archive.namelist():
                if name == self.member:
                    packed.writestr(name, b"".join(_WHOLE_CELL.sub(moved, piece) for piece in self._pieces()))
                elif name.endswith((".xml", ".rels")) and not name.startswith("xl/worksheets/"):
                    packed.writestr(name, archive.read(name))
        copy.seek(0)
        return copy

    @cached_property
    def _formats(self) -> dict[int, str]:
        """The number format of each style that has one of interest."""
        with zipfile.ZipFile(self.path) as archive:
            if "xl/styles.xml" not in archive.namelist():
                return {}
            styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
        codes: dict[str | None, str] = dict.fromkeys(_BUILT_IN_PERCENT, "0%")
        codes |= {item.get("numFmtId"): item.get("formatCode", "") for item in styles.iterfind("{*}numFmts/{*}numFmt")}
        numbers = (entry.get("numFmtId") for entry in styles.iterfind("{*}cellXfs/{*}xf"))
        return {style: codes[number] for style, number in enumerate(numbers) if number in codes}

    def _cells_with(self, is_wanted: Callable[..., bool]) -> Iterator[tuple[int, int]]:
        """The row and column of the cells, other than text, whose format is wanted."""
        if chosen := "|".join(str(style) for style, code in self._formats.items() if is_wanted(code)):
            pattern = re.compile(_CELL + rf'(?![^>]*\bt="(?:s|str|inlineStr)")[^>]*\bs="(?:{chosen})"'.encode())
            for piece in self._pieces():
                yield from ((int(row), _column_index(letters)) for letters, row in pattern.findall(piece))

    @cached_property
    def _percent_cells(self) -> dict[int, list[int]]:
        cells: dict[int, list[int]] = {}
        for row, column in self._cells_with(is_percent_format):
            cells.setdefault(column, []).append(row)
        return cells

    def percent_rows(self, column: int) -> list[int]:
        """The rows where this column holds a number shown in percent: 0.025 is stored, and 2.5% is seen."""
        return self._percent_cells.get(column, [])
