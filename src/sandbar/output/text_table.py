"""Tables for the console and for spreadsheets."""

import csv
import io
from collections.abc import Iterable, Sequence
from decimal import Decimal
from pathlib import Path
from typing import Any, TextIO

Rows = Iterable[Sequence[Any]]

# A float holds about 15 digits, so beyond this a number written in full would show digits that it does not have.
LARGEST_WRITTEN_IN_FULL = 1e15

COLUMN_GAP = "  "

# A spreadsheet runs text that starts with one of these as a formula.
FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def shown(value: Any, digits: int = 6) -> str:
    """Returns a cell's text. A float has so many significant digits, and a missing value is blank."""
    # Only NaN and its like differ from themselves.
    if value is None or value != value:
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    if not isinstance(value, float):
        return str(value)
    if 10**digits <= abs(value) < LARGEST_WRITTEN_IN_FULL:
        return f"{value:.0f}"
    return f"{value:.{digits}g}"


def is_number(value: Any) -> bool:
    """Whether the value is a number. Python counts a boolean as one, and a table does not."""
    return isinstance(value, int | float | Decimal) and not isinstance(value, bool)


def aligned(headers: Sequence[str], rows: Rows) -> str:
    """Returns the table as lines of text, with numbers aligned to the right and all else to the left."""
    rows = list(rows)
    columns = []
    for position, header in enumerate(headers):
        values = [row[position] for row in rows]
        columns.append(_padded_column(header, values))
    lines = [COLUMN_GAP.join(cells).rstrip() for cells in zip(*columns, strict=True)]
    return "\n".join(lines)


def _padded_column(header: str, values: list[Any]) -> list[str]:
    cells = [header, *map(shown, values)]
    width = max(len(cell) for cell in cells)
    if any(is_number(value) for value in values):
        return [cell.rjust(width) for cell in cells]
    return [cell.ljust(width) for cell in cells]


def write_csv(file: TextIO, headers: Sequence[str], rows: Rows) -> None:
    """Writes CSV in which no text can be run as a formula."""
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(map(_escape_formula, headers))
    for row in rows:
        writer.writerow(map(_escape_formula, row))


def write_csv_file(path: Path, headers: Sequence[str], rows: Rows) -> None:
    stream = io.StringIO()
    write_csv(stream, headers, rows)
    text = stream.getvalue()
    # Excel reads accents as UTF-8 only after a byte order mark. Some other readers trip on one, so a file that has no
    # need of it has none.
    encoding = "utf-8" if text.isascii() else "utf-8-sig"
    path.write_text(text, encoding=encoding, newline="")


def _escape_formula(value: Any) -> Any:
    """Puts an apostrophe before text that starts like a formula, which makes a spreadsheet take it as text."""
    if isinstance(value, str) and value.startswith(FORMULA_STARTS):
        return f"'{value}"
    return value
