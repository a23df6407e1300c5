"""Parquet and SAS files."""

import io
import re
from collections.abc import Iterable, Sequence
from datetime import date, datetime, timedelta
from functools import cache
from typing import Any

import pyarrow as pa

from sandbar.reading.grid import Grid, NumberedRows

SAS_ZERO = datetime(1960, 1, 1)

# SAS stores a date in days and a time in seconds. Only a column's format says that it holds one.
SAS_MOMENTS = re.compile(r"DATETIME|DATEAMPM|DT[A-Z]|MDYAMPM|NLDATM|[EB]8601D[TNZX]|IS8601D[TNZ]")
SAS_TIMES = re.compile(r"TIME|HHMM|TOD|[EB]8601TM|IS8601TM")
SAS_DATES = re.compile(r"DATE|WEEKDAT|WORDDAT|NLDATE|MMDDYY|DDMMYY|YYMMDD|MONYY|[EB]8601DA|IS8601DA")


def parquet_grid(content: bytes) -> Grid:
    import pyarrow.parquet as pq

    def rows() -> NumberedRows:
        with pq.ParquetFile(pa.BufferReader(content)) as file:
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


def sas_grid(content: bytes, is_transport: bool, code_page: str | None) -> Grid:
    import pyreadstat

    reader = pyreadstat.read_xport if is_transport else pyreadstat.read_sas7bdat

    @cache
    def read(is_header_only: bool) -> Any:
        options: dict[str, Any] = {"output_format": "dict", "metadataonly": is_header_only}
        options["disable_datetime_conversion"] = True
        try:
            return reader(io.BytesIO(content), **options)
        except (UnicodeDecodeError, pyreadstat.ReadstatError):
            # A transport file does not name its encoding.
            return reader(io.BytesIO(content), encoding=(code_page or "windows-1252").upper(), **options)

    def rows() -> NumberedRows:
        about = read(True)[1]
        yield 0, about.column_names
        formats = about.original_variable_types
        columns = [_as_formatted(values, formats.get(name) or "") for name, values in read(False)[0].items()]
        yield from enumerate(zip(*columns, strict=True), start=1)

    return Grid("sas", rows, labels=read(True)[1].column_labels, day_zero=SAS_ZERO.date())


def _as_formatted(values: Sequence[Any], sas_format: str) -> Sequence[Any]:
    kind = next((each for each in (SAS_MOMENTS, SAS_TIMES, SAS_DATES) if each.match(sas_format.upper())), None)

    def converted(value: Any) -> Any:
        try:
            if kind is SAS_DATES:
                return date.fromordinal(SAS_ZERO.toordinal() + int(value // 1))
            moment = SAS_ZERO + timedelta(seconds=value)
            return moment.time() if kind is SAS_TIMES else moment
        except (TypeError, ValueError, OverflowError):
            return value

    return [converted(value) for value in values] if kind else values
