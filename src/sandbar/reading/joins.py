"""A parent table, of trips or stations for example, lends its columns to the rows of a child table by a shared key."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from sandbar.errors import InputError
from sandbar.reading.grid import fold, text_of
from sandbar.reading.header import Layout, header_key
from sandbar.reading.row_classifier import RowClassifier, SkippedRow

# The layout of a single file holds a join's key under this field.
JOIN_KEY = "joins.key"

# These are the reasons for skipping a row of a parent, as the user reads them.
REPEATED_KEY = "a key again"
UNUSED_KEY = "no row joins to it"

Key = tuple[str, ...]


def join_key_field(join_index: int) -> str:
    """Returns the field under which the layout of a joined table holds a join's key. Users count joins from 1."""
    return f"joins.{join_index + 1}.key"


def key_of(row: Sequence[Any], positions: Sequence[int]) -> Key:
    """Returns some of a row's cells, in the form in which keys are compared."""
    # A date that one program saved has a time of day that the other's lacks.
    return tuple(fold(text_of(row[position]).removesuffix(" 00:00:00")) for position in positions)


@dataclass(frozen=True)
class ParentRow:
    # The position of the row's file among the parent's files.
    file_index: int
    line: int
    # These are in the order of the parent's `headers`.
    cells: list[Any]


class ParentTable:
    """A parent table holds the rows of one or more files, and looks them up by their key."""

    def __init__(self, file_names: list[str], layouts: list[Layout]) -> None:
        self._file_names = file_names
        self._layouts = layouts
        self._classifiers: list[RowClassifier] = []
        self._rows_by_key: dict[Key, list[ParentRow]] = {}
        self._used_keys: set[Key] = set()

    @property
    def headers(self) -> list[str]:
        """These are the headers that all of the files have, as the first file spells them."""
        shared_headers = list(self._layouts[0].headers)
        for layout in self._layouts[1:]:
            keys_in_file = {header_key(header) for header in layout.headers}
            shared_headers = [header for header in shared_headers if header_key(header) in keys_in_file]
        return shared_headers

    def load(self) -> None:
        """Reads the rows of all the files. A later call does nothing."""
        if self._classifiers:
            return
        for file_index, layout in enumerate(self._layouts):
            self._load_file(file_index, layout)

    def _load_file(self, file_index: int, layout: Layout) -> None:
        key_positions = layout.positions[JOIN_KEY]
        classifier = RowClassifier(layout, key_positions[0])
        self._classifiers.append(classifier)
        shared_positions = [_position_of(header, layout) for header in self.headers]
        for line, row in classifier.data_rows():
            cells = [row[position] for position in shared_positions]
            key = key_of(row, key_positions)
            self._rows_by_key.setdefault(key, []).append(ParentRow(file_index, line, cells))
        if classifier.malformed_rows:
            line, _ = classifier.malformed_rows[0]
            raise InputError(f"{self._file_names[file_index]}, line {line}: has more or fewer cells than the header.")

    def row_for(self, key: Key, mapped_positions: Sequence[int]) -> ParentRow | None:
        """Returns the first row with this key, if there is one. A key with a blank part matches no row.

        Rows that share the key must agree in the columns that are read, which are at `mapped_positions`.
        """
        if not all(key):
            return None
        rows = self._rows_by_key.get(key)
        if not rows:
            return None
        if key not in self._used_keys:
            self._used_keys.add(key)
            self._check_rows_agree(rows, mapped_positions)
        return rows[0]

    def _check_rows_agree(self, rows: list[ParentRow], positions: Sequence[int]) -> None:
        first = rows[0]
        for other in rows[1:]:
            if key_of(other.cells, positions) != key_of(first.cells, positions):
                raise InputError(
                    f"{self._location_of(first)} and {self._location_of(other)} have the same key and different "
                    "values. Remove one, or add to the join's `key`."
                )

    def _location_of(self, row: ParentRow) -> str:
        return f"{self._file_names[row.file_index]}, line {row.line}"

    def skipped_rows(self) -> Iterator[tuple[int, SkippedRow]]:
        """Yields each row that nothing has been read from, after the position of its file among the parent's."""
        for file_index, classifier in enumerate(self._classifiers):
            for skipped_row in classifier.skipped_rows:
                yield file_index, skipped_row
        for key, rows in self._rows_by_key.items():
            if key in self._used_keys:
                unread_rows = rows[1:]
                reason = REPEATED_KEY
            else:
                unread_rows = rows
                reason = UNUSED_KEY
            for row in unread_rows:
                yield row.file_index, SkippedRow(row.line, row.cells, reason)


def _position_of(header: str, layout: Layout) -> int:
    """Returns the column of a file that has this header, exactly if possible, or else in another spelling."""
    if header in layout.headers:
        return layout.headers.index(header)
    keys_in_file = [header_key(file_header) for file_header in layout.headers]
    return keys_in_file.index(header_key(header))
