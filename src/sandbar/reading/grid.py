"""What every kind of file is reduced to."""

from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass
from datetime import datetime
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


def number_text(value: Any) -> str:
    """Typed as a number, 1.234 cannot mean 1234. A fourth decimal tells the SQL so."""
    text = text_of(value)
    return f"{text}0" if text[-4:-3] == "." and text[-3:].isdigit() and not isinstance(value, str) else text
