"""Files whose cells have types: Excel, Parquet and SAS."""

from collections.abc import Iterable, Sequence
from functools import cache, partial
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
        sheet = book.get_sheet_by_name(name)
        # The used range is walked, so that a stray cell far away costs nothing.
        yield from enumerate(sheet.iter_rows() if sheet.start else [], start=1)

    visible = [sheet.name for sheet in book.sheets_metadata if sheet.visible == SheetVisibleEnum.Visible]
    return [Grid("excel", partial(rows, name), sheet=name) for name in visible]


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
