"""Tells a table's rows from titles, notes, totals, other tables and rows of the wrong width."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

from sandbar.reading.grid import is_blank, text_of
from sandbar.reading.header import Layout, bare

Row = tuple[int, Sequence[Any]]

TITLE, TOTALS, UNITS = "a title, a note or a repeated header", "a row of totals", "a row of units"
OTHER_TABLE = "a row of another table"

TOTAL = re.compile(r"(.*\s)?(sub-?)?totals?(\s.*|:)?|sum:?", re.IGNORECASE)
UNIT = re.compile(
    r"\W*(k?m|[cm]m|ft|feet|fm|fathoms?|met(er|re)s?|k?g|lbs?|tonnes?|min|minutes?|h|hrs?|hours?|utc|gmt|n|no|"
    r"counts?|numbers?|deg.*|°.*|dd.mm.*|yyyy.*|units?)\W*",
    re.IGNORECASE,
)


class RowSorter:
    """`key` is the column that every row of data has a value in."""

    def __init__(self, layout: Layout, key: int) -> None:
        self.layout, self.key = layout, key
        self.skipped: list[tuple[Row, str]] = []
        self.malformed: list[Row] = []

    def data_rows(self) -> Iterator[Row]:
        layout, key, width = self.layout, self.key, len(self.layout.headers)
        key_header, is_text = layout.headers[key], layout.grid.file_type == "text"
        is_doubtful = re.compile(rf"^$|\s|(?i:total|sum)|{re.escape(key_header)}").search
        short: list[Row] = []
        notes: list[Row] = []
        keeps_trailing_blanks = has_begun = is_elsewhere = is_routine = False
        for line, row in layout.grid.rows():
            # Nearly every row of a text file is this plain, and the tests below would triple the time.
            if is_routine and len(row) == width and not is_doubtful(row[key]) and key_header not in row:
                keeps_trailing_blanks = keeps_trailing_blanks or not row[-1]
                yield line, row
                continue
            is_routine = False
            if line == layout.header_line or all(map(is_blank, row)):
                continue
            is_header = layout.header_line > 0 and self._is_header(row)
            if is_header and line > layout.header_line:
                is_elsewhere = has_begun and not self._is_own_header(row)
                self.skipped += [(note, TITLE) for note in notes]
                notes = []
            if reason := self._reason_to_skip(line, row, is_header, is_elsewhere, has_begun):
                self.skipped.append(((line, row), reason))
            elif layout.header_line and _is_note(row):
                notes.append((line, row))
            else:
                # Only at the end of a table is a lone sentence surely a note.
                self.malformed += notes
                notes, has_begun, is_routine = [], True, is_text
                if len(row) < width:
                    short.append((line, row))
                elif is_text and not all(map(is_blank, row[width:])):
                    self.malformed.append((line, row))
                else:
                    keeps_trailing_blanks = keeps_trailing_blanks or row[width - 1] == ""
                    yield line, row[:width]
        self.skipped += [(note, TITLE) for note in notes]
        # Some programs leave off trailing empty cells. Unless this one does, a short row has lost a cell.
        last_read = max(position for each in layout.positions.values() for position in each)
        if keeps_trailing_blanks or (len(short) == 1 and len(short[0][1]) <= last_read):
            self.malformed += short
        else:
            yield from ((line, [*row, *[""] * (width - len(row))]) for line, row in short)

    def _reason_to_skip(
        self, line: int, row: Sequence[Any], is_header: bool, is_elsewhere: bool, has_begun: bool
    ) -> str | None:
        if is_elsewhere:
            return OTHER_TABLE
        if line < self.layout.header_line or is_header:
            return TITLE
        if not self.layout.header_line:
            return None
        key = text_of(row[self.key]).strip() if self.key < len(row) else ""
        if TOTAL.fullmatch(key or next(text_of(cell).strip() for cell in row if not is_blank(cell))):
            return TOTALS
        if not has_begun and not _is_note(row):
            cells = [text_of(cell).strip() for cell in row]
            if any(map(UNIT.fullmatch, cells)) and not any(re.match(r"[+-]?[.,]?\d", cell) for cell in cells):
                return UNITS
        return None

    def _is_header(self, row: Sequence[Any]) -> bool:
        """Of this table or another. A value can spell the key's header, but not in a row without a number."""
        wanted = self.layout.headers[self.key]
        if self.key < len(row) and text_of(row[self.key]).strip(" \ufeff") == wanted:
            return True
        cells = [cell.strip(" \ufeff") for cell in row if isinstance(cell, str)]
        return wanted in cells and len(cells) == len(row) and not any(cell[:1].isdigit() for cell in cells)

    def _is_own_header(self, row: Sequence[Any]) -> bool:
        own = [bare(header) for header in self.layout.headers if header]
        return [bare(text_of(cell)) for cell in row if not is_blank(cell)] == own


def _is_note(row: Sequence[Any]) -> bool:
    first = row[0]
    is_prose = isinstance(first, str) and (first.startswith("#") or first.strip().count(" ") > 0)
    return is_prose and all(map(is_blank, row[1:]))
