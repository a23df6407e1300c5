"""This module reads R's own files. Each data frame in one is treated like a sheet of a workbook."""

import warnings
from collections.abc import Callable, Iterator, Mapping
from datetime import UTC, date, datetime, timedelta
from functools import partial
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np

from sandbar.errors import InputError
from sandbar.reading import limits
from sandbar.reading.grid import Grid, NumberedRows, text_of

R_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)

# This many seconds is over 3,000 years. NA, NaN and Inf all fail the test of being below it.
MAX_TIME_FROM_EPOCH = 1e11

# The bit64 package writes NA as the least 64-bit integer.
INTEGER64_NA = -(2**63)


class _DataFrame:
    """This holds the columns of an R data frame. pandas would refuse a list column, even one that is never read."""

    def __init__(self, columns: Mapping[str, Any], _attributes: Mapping[str, Any]) -> None:
        # A data frame without names comes as a list, and has no column that could be mapped.
        self.columns = columns if isinstance(columns, Mapping) else {}


def r_grids(name: str, content: bytes, code_page: str | None) -> list[Grid]:
    """Returns a grid for each data frame in an .rds or .RData file. The name is only for the lines of progress."""
    import rdata

    from sandbar.reading.r_decoding import decode

    # rdata calls one of these with the values and the attributes of each object of that R class.
    constructors = {
        **rdata.conversion.DEFAULT_CLASS_MAP,
        "data.frame": _DataFrame,
        "Date": _dates,
        "POSIXct": _datetimes,
        "hms": _times_of_day,
        "integer64": _long_integers,
    }
    with warnings.catch_warnings(action="ignore"):
        r_object = decode(name, content, constructors, code_page or "utf-8")
    grids = list(_grids_in(r_object, name=None))
    if not grids:
        raise InputError("it holds no data frame. Save one, with saveRDS(as.data.frame(...)).")
    return grids


def _grids_in(r_object: Any, name: str | None) -> Iterator[Grid]:
    """Yields a grid for each data frame in an object. One in a list is named as R names it, such as `survey$sets`."""
    if isinstance(r_object, _DataFrame):
        yield Grid("r", partial(_rows, r_object), sheet=name)
    elif isinstance(r_object, dict):
        for key, element in r_object.items():
            element_name = f"{name}${key}" if name else str(key)
            yield from _grids_in(element, element_name)


def _rows(frame: _DataFrame) -> NumberedRows:
    yield 0, [str(name) for name in frame.columns]
    columns = [_as_list(values) for values in frame.columns.values()]
    n_rows = max(map(len, columns), default=0)
    limits.check_table_size(n_rows, len(columns))
    blank_column = [None] * n_rows
    full_columns = [values or blank_column for values in columns]
    yield from enumerate(zip(*full_columns, strict=True), start=1)


def _as_list(column: Any) -> list[Any]:
    """Returns a column's values. A column that is itself a matrix or a table gives none."""
    if isinstance(column, list):
        return [_single_value(element) for element in column]
    if getattr(column, "ndim", 0) == 1:
        return column.tolist()
    return []


def _single_value(element: Any) -> Any:
    """Returns an element of a list column as one value. A vector of several becomes text, as R prints it."""
    if not isinstance(element, list) and not hasattr(element, "ndim"):
        return element
    values = _as_list(element)
    if len(values) == 1:
        return values[0]
    return ", ".join(map(text_of, values))


def _long_integers(values: Any, _attributes: Mapping[str, Any]) -> list[int | None]:
    """Returns a column of the bit64 package, in which R's database drivers give counts. Its bits pose as doubles."""
    integers = np.asarray(values, np.float64).view(np.int64).tolist()
    return [None if integer == INTEGER64_NA else integer for integer in integers]


def _dates(days: Any, _attributes: Mapping[str, Any]) -> list[date | None]:
    def as_date(n_days: float) -> date:
        return (R_EPOCH + timedelta(days=n_days)).date()

    return _convert_known_values(days, as_date)


def _times_of_day(seconds: Any, _attributes: Mapping[str, Any]) -> list[str | None]:
    def as_time(n_seconds: float) -> str:
        return (R_EPOCH + timedelta(seconds=n_seconds)).strftime("%H:%M:%S")

    return _convert_known_values(seconds, as_time)


def _datetimes(seconds: Any, attributes: Mapping[str, Any]) -> list[datetime | None]:
    """Returns the times on the clock of the column's time zone, or of UTC if it names none."""
    zone_names = attributes.get("tzone", ())
    zone_name = str(next(iter(zone_names), ""))
    zone = ZoneInfo(zone_name) if zone_name else UTC

    def as_datetime(n_seconds: float) -> datetime:
        return (R_EPOCH + timedelta(seconds=n_seconds)).astimezone(zone)

    return _convert_known_values(seconds, as_datetime)


def _convert_known_values(values: Any, convert: Callable[[float], Any]) -> list[Any]:
    """Converts each count of days or seconds. One that is missing or infinite becomes None."""
    converted = []
    for value in values.tolist():
        if value is not None and abs(value) < MAX_TIME_FROM_EPOCH:
            converted.append(convert(value))
        else:
            converted.append(None)
    return converted
