"""What calamine does not tell about a sheet of an .xls file: its errors, formats, hidden rows and day zero."""

import io
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from scenarios.inputs.sheet_xml import Survey, is_percent_format, written_unit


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

    def survey(self, place: str) -> Survey:
        """The format itself keeps a sheet within the limits."""
        from xlrd import XL_CELL_ERROR, XL_CELL_NUMBER, error_text_from_code

        sheet, book = self.sheet, self.sheet.book
        survey = Survey(from_1904=bool(book.datemode))
        survey.hidden = [row + 1 for row, info in sheet.rowinfo_map.items() if info.hidden]
        by_format = {key: written_unit(entry.format_str or "") for key, entry in book.format_map.items()}
        units = [by_format.get(style.format_key, "") for style in book.xf_list]
        for row in range(sheet.nrows):
            for column, kind in enumerate(sheet.row_types(row)):
                if kind == XL_CELL_ERROR:
                    survey.texts[row + 1, column] = error_text_from_code.get(sheet.cell_value(row, column), "#N/A")
                elif kind == XL_CELL_NUMBER and (unit := units[sheet.cell_xf_index(row, column)]):
                    survey.units[row + 1, column] = unit
        return survey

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
