"""What calamine does not tell about a sheet of an .xls file: its error cells and its percent formats."""

import io
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from scenarios.inputs.sheet_xml import is_percent_format


@dataclass
class SheetXls:
    sheet: Any

    @classmethod
    def find(cls, path: Path, sheet: str) -> "SheetXls | None":
        """None for a workbook that is not an .xls file."""
        import xlrd

        if xlrd.inspect_format(path) != "xls":
            return None
        with xlrd.open_workbook(path, io.StringIO(), formatting_info=True, on_demand=True) as book:
            return cls(book.sheet_by_name(sheet))

    def survey(self, place: str) -> list[tuple[int, int]]:
        """The error cells, which would read as blank. The format itself keeps a sheet within the limits."""
        from xlrd import XL_CELL_ERROR

        kinds = enumerate(map(self.sheet.row_types, range(self.sheet.nrows)), 1)
        return [(row, column) for row, line in kinds for column, kind in enumerate(line) if kind == XL_CELL_ERROR]

    def percent_rows(self, column: int) -> list[int]:
        """The rows where this column holds a number shown in percent."""
        from xlrd import XL_CELL_NUMBER

        book = self.sheet.book
        formats = {key for key, entry in book.format_map.items() if is_percent_format(entry.format_str or "")}
        return [
            row
            for row, cell in enumerate(self.sheet.col(column), 1)
            if cell.ctype == XL_CELL_NUMBER and book.xf_list[cell.xf_index].format_key in formats
        ]
