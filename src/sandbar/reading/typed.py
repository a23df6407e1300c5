"""Files whose cells have types: Excel, Parquet and SAS."""

import warnings
import zipfile
from collections.abc import Iterable, Sequence
from functools import cache, partial
from itertools import chain
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from sandbar.reading.grid import Grid, NumberedRows


def excel_grids(path: Path) -> list[Grid]:
    """One grid for each visible sheet."""
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    with path.open("rb") as file:
        book = CalamineWorkbook.from_filelike(file)

    def rows(name: str) -> NumberedRows:
        sheet, errors = book.get_sheet_by_name(name), _error_cells(path, name)
        for line, row in enumerate(sheet.iter_rows() if sheet.start else [], start=1):
            for column, error in errors.get(line, []):
                row[column - sheet.start[1]] = error  # type: ignore[index]
            yield line, row

    visible = [sheet.name for sheet in book.sheets_metadata if sheet.visible == SheetVisibleEnum.Visible]
    return [Grid("excel", partial(rows, name), sheet=name) for name in visible]


def _error_cells(path: Path, sheet: str) -> dict[int, list[tuple[int, str]]]:
    """calamine gives #DIV/0! as a blank, which would pass for a missing value. The slower openpyxl does not."""
    if not zipfile.is_zipfile(path):
        return {}
    with zipfile.ZipFile(path) as archive:
        parts = [name for name in archive.namelist() if name.startswith("xl/worksheets/")]
        if not any(b' t="e"' in archive.read(name) for name in parts):
            return {}
    import openpyxl

    errors: dict[int, list[tuple[int, str]]] = {}
    with path.open("rb") as file, warnings.catch_warnings(action="ignore"):
        cells = openpyxl.load_workbook(file, read_only=True, data_only=True)[sheet]
        cells.reset_dimensions()
        for cell in chain.from_iterable(cells.iter_rows()):
            if cell.data_type == "e":
                errors.setdefault(cell.row, []).append((cell.column - 1, cell.value))
    return errors


def parquet_grid(path: Path) -> Grid:
    def rows() -> NumberedRows:
        with pq.ParquetFile(path) as file:
            yield from arrow_rows(file.schema_arrow.names, file.iter_batches(8192))

    return Grid("parquet", rows)


def arrow_rows(names: Sequence[str], batches: Iterable[pa.RecordBatch]) -> NumberedRows:
    """The header is line 0, so that a line is a row number."""
    yield 0, names
    line = 1
    for batch in batches:
        # Widening a 32-bit 63.6 would give 63.599998, so it goes by way of text.
        columns = [column.cast(pa.string()) if column.type == pa.float32() else column for column in batch]
        yield from enumerate(zip(*(column.to_pylist() for column in columns), strict=True), start=line)
        line += len(batch)


def sas_grid(path: Path) -> Grid:
    import pyreadstat

    reader = pyreadstat.read_sas7bdat if path.suffix.lower() == ".sas7bdat" else pyreadstat.read_xport

    @cache
    def read(is_header_only: bool) -> Any:
        options: dict[str, Any] = {"output_format": "dict", "metadataonly": is_header_only}
        try:
            return reader(str(path), **options)
        except (UnicodeDecodeError, pyreadstat.ReadstatError):
            # A transport file does not name its encoding.
            return reader(str(path), encoding="WINDOWS-1252", **options)

    def rows() -> NumberedRows:
        yield 0, read(True)[1].column_names
        yield from enumerate(zip(*read(False)[0].values(), strict=True), start=1)

    return Grid("sas", rows, labels=read(True)[1].column_labels)
