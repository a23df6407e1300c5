"""This module reads SAS data sets (.sas7bdat) and SAS transport files (.xpt)."""

import io
import re
from collections.abc import Callable, Sequence
from datetime import date, datetime, time, timedelta
from functools import cache
from typing import Any

from sandbar.reading import limits
from sandbar.reading.grid import Grid, NumberedRows

SAS_EPOCH = datetime(1960, 1, 1)

# SAS stores a date in days and a time in seconds. Only a column's format says that it holds one. These are the whole
# names of SAS's own formats, since a user's format for codes can begin alike, as TODFMT and DTYPE do.
DATETIME_FORMATS = re.compile(
    r"DATETIME|DATEAMPM|DT(DATE|MONYY|WKDATX|YEAR|YYQC)|MDYAMPM|NLDATM(AP|DT|[LMSWZ]|WZ)?|([EB]|IS)8601(D[TNZX]|LX)"
)
TIME_FORMATS = re.compile(r"TIME|TIMEAMPM|HHMM|TOD|NLTIME|NLTIMAP|([EB]|IS)8601TM")
# A last letter, as in DDMMYYS, names the separator.
DATE_FORMATS = re.compile(
    r"DATE|(WEEK|WORD)DAT[EX]|NLDATE([LMSW]|MD[LMS]?|MN|WN|Y[MQ][LMS]?|Y[RW])?|(MMDDYY|DDMMYY|YYMMDD)[BCDNPS]?|MONYY|"
    r"([EB]|IS)8601DA"
)
# The `9.` of DATE9. is the width, and is no part of the name.
FORMAT_WIDTH = re.compile(r"\d*(\.\d*)?$")


def sas_grid(content: bytes, is_transport: bool, code_page: str | None) -> Grid:
    """Returns the file's one table. Its values are read only when a row below the header is asked for."""
    _, metadata = _read(content, is_transport, code_page, metadata_only=True)
    # A transport file does not say how many rows it has.
    limits.check_table_size(metadata.number_rows or 0, metadata.number_columns)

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
    format_name = FORMAT_WIDTH.sub("", sas_format.strip().upper())
    convert = _converter_for(format_name)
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


def _converter_for(format_name: str) -> Callable[[float], date | time] | None:
    if DATETIME_FORMATS.fullmatch(format_name):
        return _as_datetime
    if TIME_FORMATS.fullmatch(format_name):
        return _as_time
    if DATE_FORMATS.fullmatch(format_name):
        return _as_date
    return None


def _as_datetime(seconds: float) -> datetime:
    return SAS_EPOCH + timedelta(seconds=seconds)


def _as_time(seconds: float) -> time:
    return _as_datetime(seconds).time()


def _as_date(days: float) -> date:
    whole_days = int(days // 1)
    return date.fromordinal(SAS_EPOCH.toordinal() + whole_days)
