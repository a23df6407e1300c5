"""A file's rows as (line, field, value) cells. Every row that is not empty leaves at least one."""

from collections.abc import Callable, Collection, Iterator, Sequence
from itertools import islice
from typing import Any

import numpy as np
import pyarrow as pa

from sandbar.reading.grid import number_text, text_of
from sandbar.reading.header import Layout

SKIPPED = "(skipped)"
MALFORMED = "(malformed)"
PART_SEPARATOR = "\x1f"
BATCH_ROWS = 100_000

CELLS = pa.schema({"line": pa.int32(), "field": pa.dictionary(pa.int32(), pa.string()), "value": pa.string()})
Row = tuple[int, Sequence[Any]]


def read_cells(layout: Layout, number_fields: Collection[str] = ()) -> Iterator[pa.Table]:
    reader = _RowSorter(layout)
    rows = reader.data_rows()
    while batch := list(islice(rows, BATCH_ROWS)):
        lines = np.array([line for line, _ in batch], dtype=np.int32)
        for field in layout.positions:
            yield _cells(
                lines,
                field,
                _values(layout, field, batch, number_text if field in number_fields else text_of),
            )
    if reader.malformed:
        # The other cells of such a row may be in the wrong columns, so only its set is named.
        lines = np.array([line for line, _ in reader.malformed], dtype=np.int32)
        width = len(layout.headers)
        padded: list[Row] = [(line, [*row, *[""] * width]) for line, row in reader.malformed]
        yield _cells(lines, "set_id", _values(layout, "set_id", padded))
        yield _cells(lines, MALFORMED, [_whole(layout, row) for _, row in reader.malformed])
    if reader.skipped:
        lines = np.array([line for line, _ in reader.skipped], dtype=np.int32)
        yield _cells(lines, SKIPPED, [_whole(layout, row) for _, row in reader.skipped])


def _cells(lines: np.ndarray, field: str, values: list[str]) -> pa.Table:
    fields = pa.DictionaryArray.from_arrays(np.zeros(len(lines), dtype=np.int32), [field])
    return pa.table([lines, fields, values], schema=CELLS)


def _values(layout: Layout, field: str, rows: list[Row], as_text: Callable[[Any], str] = text_of) -> list[str]:
    parts = [[row[position] for _, row in rows] for position in layout.positions[field]]
    if layout.grid.file_type != "text":
        parts = [[as_text(value) for value in part] for part in parts]
    return parts[0] if len(parts) == 1 else [PART_SEPARATOR.join(each) for each in zip(*parts, strict=True)]


def _whole(layout: Layout, row: Sequence[Any]) -> str:
    return (layout.grid.separator or ",").join(map(text_of, row))[:500]


def _is_blank(cell: Any) -> bool:
    return not text_of(cell).strip(" \t\r\n\xa0\x1a\x00\ufeff")


class _RowSorter:
    """Tells data from titles, notes, repeated headers and rows of the wrong width."""

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self.skipped: list[Row] = []
        self.malformed: list[Row] = []

    def data_rows(self) -> Iterator[Row]:
        layout, width = self.layout, len(self.layout.headers)
        key = layout.positions["set_id"][0]
        key_header, is_text = layout.headers[key], layout.grid.file_type == "text"
        short: list[Row] = []
        notes: list[Row] = []
        keeps_trailing_blanks = False
        for line, row in layout.grid.rows():
            # Nearly every row of a text file is this plain, and the tests below would triple the time.
            is_full = is_text and len(row) == width and line > layout.header_line and row[-1].strip()
            if is_full and not notes and key_header not in row[key]:
                yield line, row
                continue
            if line == layout.header_line or all(map(_is_blank, row)):
                continue
            is_header = len(row) > key and text_of(row[key]).strip(" \ufeff") == key_header
            if line < layout.header_line or is_header:
                self.skipped.append((line, row))
                continue
            if layout.header_line and self._is_note(row):
                notes.append((line, row))
                continue
            # Only below the last row of data is a lone sentence surely a note.
            self.malformed += notes
            notes = []
            if len(row) < width:
                short.append((line, row))
            elif is_text and len(row) > width and not all(map(_is_blank, row[width:])):
                self.malformed.append((line, row))
            else:
                keeps_trailing_blanks = keeps_trailing_blanks or row[width - 1] == ""
                yield line, row
        self.skipped += notes
        # Some programs leave off trailing empty cells. Unless this one does, a short row has lost a cell.
        last_read = max(position for each in layout.positions.values() for position in each)
        if keeps_trailing_blanks or (len(short) == 1 and len(short[0][1]) <= last_read):
            self.malformed += short
        else:
            yield from ((line, [*row, *[""] * (width - len(row))]) for line, row in short)

    @staticmethod
    def _is_note(row: Sequence[Any]) -> bool:
        first = row[0]
        is_prose = isinstance(first, str) and (first.startswith("#") or first.strip().count(" ") > 0)
        return is_prose and all(map(_is_blank, row[1:]))
