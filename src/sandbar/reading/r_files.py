"""R's own files. Each data frame in one is like a sheet of a workbook."""

import warnings
from collections.abc import Iterator, Mapping
from datetime import UTC, date, datetime, timedelta
from functools import partial
from typing import Any
from zoneinfo import ZoneInfo

from sandbar.errors import InputError
from sandbar.reading.grid import Grid, NumberedRows

EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def r_grids(content: bytes, code_page: str | None) -> list[Grid]:
    import rdata

    constructors = {**rdata.conversion.DEFAULT_CLASS_MAP, "data.frame": _Frame, "Date": _dates, "POSIXct": _moments}
    constructors["hms"] = _times
    with warnings.catch_warnings(action="ignore"):
        parsed = rdata.parser.parse_data(content)
        found = rdata.conversion.convert(parsed, constructors, default_encoding=code_page or "utf-8")
    grids = [Grid("r", partial(_rows, frame), sheet=name) for name, frame in _frames(found, None)]
    if not grids:
        raise InputError("it holds no data frame. Save one, with saveRDS(as.data.frame(...)).")
    return grids


class _Frame:
    """pandas would refuse a list column, which need not be one that is read."""

    def __init__(self, columns: Mapping[str, Any], _attributes: Mapping[str, Any]) -> None:
        self.columns = columns


def _frames(found: Any, name: str | None) -> Iterator[tuple[str | None, _Frame]]:
    if isinstance(found, _Frame):
        yield name, found
    elif isinstance(found, dict):
        for key, value in found.items():
            yield from _frames(value, f"{name}${key}" if name else str(key))


def _rows(frame: _Frame) -> NumberedRows:
    columns = {str(name): _listed(values) for name, values in frame.columns.items()}
    size = max(map(len, columns.values()), default=0)
    yield 0, list(columns)
    yield from enumerate(zip(*(each or [None] * size for each in columns.values()), strict=True), start=1)


def _listed(values: Any) -> list[Any]:
    """Nothing for a column that is itself a matrix or a table."""
    if isinstance(values, list):
        return values
    return values.tolist() if getattr(values, "ndim", 0) == 1 else []


def _known(values: Any) -> list[float | None]:
    return [value if value is not None and abs(value) < 1e11 else None for value in values.tolist()]


def _dates(days: Any, _attributes: Mapping[str, Any]) -> list[date | None]:
    return [None if day is None else (EPOCH + timedelta(day)).date() for day in _known(days)]


def _times(seconds: Any, _attributes: Mapping[str, Any]) -> list[str | None]:
    return [None if each is None else f"{EPOCH + timedelta(seconds=each):%H:%M:%S}" for each in _known(seconds)]


def _moments(seconds: Any, attributes: Mapping[str, Any]) -> list[datetime | None]:
    """On the clock of the column's time zone, or of UTC if it names none."""
    name = str(next(iter(attributes.get("tzone", ())), ""))
    zone = ZoneInfo(name) if name else UTC
    return [None if each is None else (EPOCH + timedelta(seconds=each)).astimezone(zone) for each in _known(seconds)]
