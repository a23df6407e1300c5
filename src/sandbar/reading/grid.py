"""What every kind of file is reduced to."""

import re
import unicodedata
from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

NumberedRows = Generator[tuple[int, Sequence[Any]], None, None]


@dataclass(frozen=True)
class Grid:
    """Rows with their line numbers. The header is somewhere near the top."""

    file_type: str
    rows: Callable[[], NumberedRows]
    sheet: str | None = None
    separator: str | None = None
    labels: Sequence[str | None] = ()  # SAS keeps long headers as labels
    day_zero: date | None = None  # of a date that is stored as a bare number


def text_of(value: Any) -> str:
    """A typed cell as text that means the same."""
    if isinstance(value, str):
        return value
    if value is None or value != value:
        return ""
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        return str(int(value))
    if isinstance(value, datetime):
        return value.isoformat(sep=" ")
    if isinstance(value, bytes):
        return value.decode(errors="backslashreplace")
    return str(value)


def is_blank(cell: Any) -> bool:
    return not text_of(cell).strip(" \t\r\n\xa0\x1a\x00\ufeff")


def fold(code: str) -> str:
    """A code without its letter case, spacing, leading zeros or trailing .0, as the SQL compares codes."""
    text = " ".join(unicodedata.normalize("NFC", code).split()).lower()
    return re.sub(r"^0+(\d+)$", r"\1", re.sub(r"^(-?\d+)[.,](0|00|0{4,})$", r"\1", text))


def number_text(value: Any) -> str:
    """Typed as a number, 1.234 cannot mean 1234. A fourth decimal tells the SQL so."""
    text = text_of(value)
    return f"{text}0" if text[-4:-3] == "." and text[-3:].isdigit() and not isinstance(value, str) else text
