"""This module reads SAS data sets (.sas7bdat) and SAS transport files (.xpt)."""

import io
import re
from collections.abc import Callable, Sequence
from datetime import date, datetime, time, timedelta
from functools import cache
from typing import Any

from sandbar.reading.grid import Grid, NumberedRows

SAS_EPOCH = datetime(1960, 1, 1)

# SAS stores a date in days and a time in seconds. Only a column's format says that it holds one.
DATETIME_FORMATS = re.compile(r"DATETIME|DATEAMPM|DT[A-Z]|MDYAMPM|NLDATM|[EB]8601D[TNZX]|IS8601D[TNZ]")
TIME_FORMATS = re.compile(r"TIME|HHMM|TOD|[EB]8601TM|IS8601TM")
DATE_FORMATS = re.compile(r"DATE|WEEKDAT|WORDDAT|NLDATE|MMDDYY|DDMMYY|YYMMDD|MONYY|[EB]8601DA|IS8601DA")


def sas_grid(content: bytes, is_transport: bool, code_page: str | None) -> Grid:
    """Returns the file's one table. Its values are read only when a row below the header is asked for."""
    _, metadata = _read(content, is_transport, code_page, metadata_only=True)

    @cache
    def stored_columns() -> dict[str, Sequence[Any]]:
        columns, _ = _read(content, is_transport, code_page, metadata_only=False)
        return columns

    def rows() -> NumberedRows:
        yield 0, metadata.column_names
        columns = []
        for name, values in stored_columns().items():
            sas_format = metadata.original_variable_types.get(name) or ""
            columns.append(_with_dates_and_times(values, sas_format))
        yield from enumerate(zip(*columns, strict=True), start=1)

    return Grid("sas", rows, labels=metadata.column_labels, day_zero=SAS_EPOCH.date())


def _read(content: bytes, is_transport: bool, code_page: str | None, metadata_only: bool) -> tuple[Any, Any]:
    """Returns what pyreadstat does: the columns by name, and the file's metadata."""
    import pyreadstat

    reader = pyreadstat.read_xport if is_transport else pyreadstat.read_sas7bdat
    options: dict[str, Any] = {
        "output_format": "dict",
        "metadataonly": metadata_only,
        "disable_datetime_conversion": True,
    }
    try:
        return reader(io.BytesIO(content), **options)
    except (UnicodeDecodeError, pyreadstat.ReadstatError):
        # A transport file does not name its encoding.
        encoding = code_page or "windows-1252"
        return reader(io.BytesIO(content), encoding=encoding.upper(), **options)


def _with_dates_and_times(values: Sequence[Any], sas_format: str) -> Sequence[Any]:
    """Returns a column's values as dates or times, if its format says that they are."""
    convert = _converter_for(sas_format.upper())
    if convert is None:
        return values
    converted = []
    for value in values:
        try:
            converted.append(convert(value))
        except (TypeError, ValueError, OverflowError):
            # A missing or impossible value is left for the SQL to judge.
            converted.append(value)
    return converted


def _converter_for(sas_format: str) -> Callable[[float], date | time] | None:
    # The order matters: DATETIME also begins with DATE.
    if DATETIME_FORMATS.match(sas_format):
        return _as_datetime
    if TIME_FORMATS.match(sas_format):
        return _as_time
    if DATE_FORMATS.match(sas_format):
        return _as_date
    return None


def _as_datetime(seconds: float) -> datetime:
    return SAS_EPOCH + timedelta(seconds=seconds)


def _as_time(seconds: float) -> time:
    return _as_datetime(seconds).time()


def _as_date(days: float) -> date:
    whole_days = int(days // 1)
    return date.fromordinal(SAS_EPOCH.toordinal() + whole_days)
