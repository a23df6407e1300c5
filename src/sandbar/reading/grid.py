"""Every kind of file is reduced to a grid of numbered rows, and every cell to text."""

import re
import unicodedata
from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import Any

# A line number and the cells on that line. It is a plain tuple, for speed: a file can have millions.
NumberedRow = tuple[int, Sequence[Any]]
NumberedRows = Generator[NumberedRow, None, None]

# Below this limit, a 64-bit float holds every whole number exactly.
EXACT_INTEGER_LIMIT = 2**53

# White space, the no-break space, the end-of-file mark of DOS, NUL and the byte order mark.
BLANK_CHARACTERS = " \t\r\n\xa0\x1a\x00\ufeff"

# Three zeros are not taken for decimals, since 1,000 and 1.000 may mean a thousand.
ZERO_DECIMALS = re.compile(r"^(-?\d+)[.,](0|00|0{4,})$")
LEADING_ZEROS = re.compile(r"^0+(\d+)$")


@dataclass(frozen=True)
class Grid:
    """A grid is the rows of a file or a sheet, with their line numbers. Its header is somewhere near the top.

    Formats that store their column names apart from their rows (Parquet, R and SAS) give the names as line 0.
    """

    file_type: str
    # Each call starts again from the first row.
    rows: Callable[[], NumberedRows]
    sheet: str | None = None
    separator: str | None = None
    # SAS keeps long headers as column labels.
    labels: Sequence[str | None] = ()
    # A date that is stored as a bare number counts the days from this one.
    day_zero: date | None = None


def text_of(value: Any) -> str:
    """Returns a cell of any type as text that means the same. A missing value becomes empty text."""
    if isinstance(value, str):
        return value
    # Only NaN and its like are unequal to themselves.
    if value is None or value != value:
        return ""
    if isinstance(value, float) and value.is_integer() and abs(value) < EXACT_INTEGER_LIMIT:
        return str(int(value))
    if isinstance(value, Decimal):
        return _decimal_text(value)
    if isinstance(value, datetime):
        return value.isoformat(sep=" ")
    if isinstance(value, bytes):
        return value.decode(errors="backslashreplace")
    return str(value)


def _decimal_text(value: Decimal) -> str:
    """Returns a decimal without the zeros that its column's type adds, so that the key 17.000 is 17."""
    text = format(value, "f")
    if "." in text:
        return text.rstrip("0").removesuffix(".")
    return text


def number_text(value: Any) -> str:
    """Returns a cell of a numeric field as text.

    As text, 1.234 may mean 1234, but stored as a number it cannot. It is given a fourth decimal to tell the SQL so.
    """
    if isinstance(value, str):
        return value
    text = text_of(value)
    has_three_decimals = text[-4:-3] == "." and text[-3:].isdigit()
    if has_three_decimals:
        return f"{text}0"
    return text


def is_blank(cell: Any) -> bool:
    return not text_of(cell).strip(BLANK_CHARACTERS)


def are_blank(cells: Sequence[Any]) -> bool:
    return all(map(is_blank, cells))


def fold(code: str) -> str:
    """Returns a code as the SQL compares it: without letter case, extra spaces, leading zeros or a trailing `.0`."""
    words = unicodedata.normalize("NFC", code).split()
    text = " ".join(words).lower()
    text = ZERO_DECIMALS.sub(r"\1", text)
    return LEADING_ZEROS.sub(r"\1", text)
