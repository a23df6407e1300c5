"""Spreadsheets. calamine reads the values; what it leaves out is looked up beside it."""

import io
import re
import warnings
import zipfile
from datetime import date
from functools import cached_property, partial
from itertools import chain
from typing import Any

from sandbar.reading.grid import Grid, NumberedRows, is_blank

Errors = dict[tuple[int, int], str]  # by row and column, counted from 0


def workbook_grids(content: bytes) -> list[Grid]:
    """One grid for each visible sheet of cells."""
    from python_calamine import SheetTypeEnum, SheetVisibleEnum

    book = _Workbook(content)
    return [
        Grid("excel", partial(book.rows, sheet.name), sheet=sheet.name, day_zero=book.day_zero)
        for sheet in book.values.sheets_metadata
        if sheet.visible == SheetVisibleEnum.Visible and sheet.typ == SheetTypeEnum.WorkSheet
    ]


class _Workbook:
    def __init__(self, content: bytes) -> None:
        from python_calamine import CalamineWorkbook

        self._content, self._sheets = content, dict[str, list[list[Any]]]()
        self._archive = zipfile.ZipFile(io.BytesIO(content)) if content.startswith(b"PK") else None
        self.values = CalamineWorkbook.from_filelike(io.BytesIO(content))

    def rows(self, name: str) -> NumberedRows:
        if name not in self._sheets:
            self._sheets[name] = self._cells(name)
        yield from enumerate(self._sheets[name], start=1)

    @cached_property
    def day_zero(self) -> date:
        if self._archive is None:
            is_1904 = self._old_book.datemode == 1
        else:
            parts = [self._archive.read(name) for name in self._archive.namelist() if name == "xl/workbook.xml"]
            is_1904 = any(re.search(rb"date1904=.(1|true)", part) for part in parts)
        return date(1904, 1, 1) if is_1904 else date(1899, 12, 30)

    def _cells(self, name: str) -> list[list[Any]]:
        sheet = self.values.get_sheet_by_name(name)
        if sheet.start is None:
            return []
        rows: list[list[Any]] = sheet.to_python(skip_empty_area=False)
        for (row, column), error in self._errors(name).items():
            rows[row][column] = error
        first = sheet.start[1]
        for (top, left), (bottom, right) in sheet.merged_cell_ranges or []:
            if top < len(rows) and left < len(rows[top]):
                # A title or a note is merged across an otherwise empty row, and must stay one cell.
                is_caption = left == first and all(map(is_blank, rows[top][left + 1 :]))
                for cells in [] if is_caption and right > left else rows[top : bottom + 1]:
                    cells[left : right + 1] = [rows[top][left]] * len(cells[left : right + 1])
        return [cells[first:] for cells in rows] if first else rows

    def _errors(self, name: str) -> Errors:
        """calamine gives #DIV/0! as a blank, which would pass for a missing value."""
        if self._archive is None:
            import xlrd

            sheet = self._old_book.sheet_by_name(name)
            return {
                (row, column): xlrd.error_text_from_code.get(sheet.cell_value(row, column), "#ERROR")
                for row in range(sheet.nrows)
                for column, kind in enumerate(sheet.row_types(row))
                if kind == xlrd.XL_CELL_ERROR
            }
        parts = [part for part in self._archive.namelist() if part.startswith("xl/worksheets/")]
        if not any(b' t="e"' in self._archive.read(part) for part in parts):
            return {}
        from openpyxl.reader.excel import ExcelReader

        with warnings.catch_warnings(action="ignore"):
            reader = ExcelReader(io.BytesIO(self._content), read_only=True, data_only=True)
            reader.read_chartsheet = lambda *_: None  # it fails on some, and they hold no cells
            reader.read()
            cells = reader.wb[name]
            cells.reset_dimensions()
            found = chain.from_iterable(cells.iter_rows())
            return {(cell.row - 1, cell.column - 1): cell.value for cell in found if cell.data_type == "e"}

    @cached_property
    def _old_book(self) -> Any:
        import xlrd

        return xlrd.open_workbook(file_contents=self._content, on_demand=True, logfile=io.StringIO())
