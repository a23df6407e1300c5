"""This module reads spreadsheets.

The calamine library reads the values. It leaves out error cells and the workbook's date system, so those are looked
up with xlrd in an .xls file, and in the zip archive or with openpyxl in any other.
"""

import io
import re
import warnings
import zipfile
from datetime import date
from functools import cached_property, partial
from typing import Any, NamedTuple

from sandbar.reading.grid import Grid, NumberedRows, are_blank

# Excel counts days from one of these two dates, by a setting of the workbook.
DAY_ZERO_OF_1900_SYSTEM = date(1899, 12, 30)
DAY_ZERO_OF_1904_SYSTEM = date(1904, 1, 1)

XLSX_SETTINGS_PART = "xl/workbook.xml"
XLSX_SHEETS_FOLDER = "xl/worksheets/"
XLSX_ERROR_CELL_MARK = b' t="e"'

SheetRows = list[list[Any]]


class _ErrorCell(NamedTuple):
    """An error cell shows a text such as #DIV/0!. Its row and its column are counted from 0."""

    row: int
    column: int
    text: str


def workbook_grids(content: bytes) -> list[Grid]:
    """Returns a grid for each visible sheet of cells."""
    workbook = _Workbook(content)
    return [
        Grid("excel", partial(workbook.rows, name), sheet=name, day_zero=workbook.day_zero)
        for name in workbook.visible_sheets()
    ]


class _Workbook:
    """A workbook reads each of its sheets once, when the sheet's rows are first asked for."""

    def __init__(self, content: bytes) -> None:
        from python_calamine import CalamineWorkbook

        self._content = content
        self._rows_by_sheet: dict[str, SheetRows] = {}
        # Only an .xls file is not a zip archive.
        self._archive = zipfile.ZipFile(io.BytesIO(content)) if content.startswith(b"PK") else None
        self._calamine_book = CalamineWorkbook.from_filelike(io.BytesIO(content))

    def visible_sheets(self) -> list[str]:
        """Returns the names of the sheets that are neither hidden nor charts."""
        from python_calamine import SheetTypeEnum, SheetVisibleEnum

        return [
            sheet.name
            for sheet in self._calamine_book.sheets_metadata
            if sheet.visible == SheetVisibleEnum.Visible and sheet.typ == SheetTypeEnum.WorkSheet
        ]

    def rows(self, sheet_name: str) -> NumberedRows:
        if sheet_name not in self._rows_by_sheet:
            self._rows_by_sheet[sheet_name] = self._read_sheet(sheet_name)
        yield from enumerate(self._rows_by_sheet[sheet_name], start=1)

    @cached_property
    def day_zero(self) -> date:
        if self._uses_1904_system():
            return DAY_ZERO_OF_1904_SYSTEM
        return DAY_ZERO_OF_1900_SYSTEM

    def _uses_1904_system(self) -> bool:
        if self._archive is None:
            return self._xlrd_book.datemode == 1
        if XLSX_SETTINGS_PART not in self._archive.namelist():
            return False
        settings = self._archive.read(XLSX_SETTINGS_PART)
        return bool(re.search(rb"date1904=.(1|true)", settings))

    def _read_sheet(self, sheet_name: str) -> SheetRows:
        """Returns a sheet's rows. Empty rows at the top stay, to keep the line numbers; empty columns at left go."""
        sheet = self._calamine_book.get_sheet_by_name(sheet_name)
        if sheet.start is None:
            return []
        _, first_column = sheet.start
        rows: SheetRows = sheet.to_python(skip_empty_area=False)
        # calamine gives an error cell as a blank, which would pass for a missing value.
        for error in self._error_cells(sheet_name):
            rows[error.row][error.column] = error.text
        for top_left, bottom_right in sheet.merged_cell_ranges or []:
            _fill_merged_range(rows, top_left, bottom_right, first_column)
        if first_column == 0:
            return rows
        return [row[first_column:] for row in rows]

    def _error_cells(self, sheet_name: str) -> list[_ErrorCell]:
        if self._archive is None:
            return _xls_error_cells(self._xlrd_book.sheet_by_name(sheet_name))
        # openpyxl is slow, so it is called only for a workbook that has an error cell.
        if _has_error_cells(self._archive):
            return _xlsx_error_cells(self._content, sheet_name)
        return []

    @cached_property
    def _xlrd_book(self) -> Any:
        import xlrd

        return xlrd.open_workbook(file_contents=self._content, on_demand=True, logfile=io.StringIO())


def _fill_merged_range(
    rows: SheetRows, top_left: tuple[int, int], bottom_right: tuple[int, int], first_column: int
) -> None:
    """Copies the value of a merged range, which only its top left cell holds, into all of its cells."""
    top, left = top_left
    bottom, right = bottom_right
    if top >= len(rows) or left >= len(rows[top]):
        return
    # A title or a note is merged across an otherwise empty row, and must stay one cell.
    is_caption = left == first_column and right > left and are_blank(rows[top][left + 1 :])
    if is_caption:
        return
    value = rows[top][left]
    for row in rows[top : bottom + 1]:
        for column in range(left, min(right + 1, len(row))):
            row[column] = value


def _xls_error_cells(sheet: Any) -> list[_ErrorCell]:
    import xlrd

    errors = []
    for row in range(sheet.nrows):
        for column, cell_type in enumerate(sheet.row_types(row)):
            if cell_type == xlrd.XL_CELL_ERROR:
                text = xlrd.error_text_from_code.get(sheet.cell_value(row, column), "#ERROR")
                errors.append(_ErrorCell(row, column, text))
    return errors


def _has_error_cells(archive: zipfile.ZipFile) -> bool:
    sheet_parts = [part for part in archive.namelist() if part.startswith(XLSX_SHEETS_FOLDER)]
    return any(XLSX_ERROR_CELL_MARK in archive.read(part) for part in sheet_parts)


def _xlsx_error_cells(content: bytes, sheet_name: str) -> list[_ErrorCell]:
    from openpyxl.reader.excel import ExcelReader

    errors = []
    with warnings.catch_warnings(action="ignore"):
        reader = ExcelReader(io.BytesIO(content), read_only=True, data_only=True)
        # openpyxl fails on some chart sheets, and they hold no cells.
        reader.read_chartsheet = lambda *_: None
        reader.read()
        sheet = reader.wb[sheet_name]
        # The size that a sheet declares can be too small.
        sheet.reset_dimensions()
        for row in sheet.iter_rows():
            for cell in row:
                if cell.data_type == "e":
                    errors.append(_ErrorCell(cell.row - 1, cell.column - 1, cell.value))
    return errors
