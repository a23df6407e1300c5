"""A parent table, of trips or stations for example, whose columns are read as if they were its child's."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from sandbar.errors import InputError
from sandbar.reading.grid import fold, text_of
from sandbar.reading.header import Layout, bare
from sandbar.reading.sorting import Row, RowSorter

# The field under which a layout holds a join's key.
KEY = "joins.key"

Key = tuple[str, ...]


def key_of(row: Sequence[Any], positions: Sequence[int]) -> Key:
    # A date that one program saved has a time of day that the other's lacks.
    return tuple(fold(text_of(row[position]).removesuffix(" 00:00:00")) for position in positions)


@dataclass(frozen=True)
class ParentRow:
    file: int  # among the parent's
    line: int
    cells: list[Any]  # under the parent's `headers`


@dataclass
class Parent:
    names: list[str]
    layouts: list[Layout]
    _rows: dict[Key, list[ParentRow]] = field(default_factory=dict)
    _sorters: list[RowSorter] = field(default_factory=list)
    _used: set[Key] = field(default_factory=set)

    @property
    def headers(self) -> list[str]:
        """Those that all of its files have."""
        others = [set(map(bare, layout.headers)) for layout in self.layouts[1:]]
        return [name for name in self.layouts[0].headers if all(bare(name) in each for each in others)]

    def load(self) -> None:
        for file, layout in [] if self._sorters else enumerate(self.layouts):
            self._sorters.append(sorter := RowSorter(layout, layout.positions[KEY][0]))
            own = list(map(bare, layout.headers))
            places = [
                layout.headers.index(name) if name in layout.headers else own.index(bare(name)) for name in self.headers
            ]
            for line, row in sorter.data_rows():
                cells = [row[place] for place in places]
                self._rows.setdefault(key_of(row, layout.positions[KEY]), []).append(ParentRow(file, line, cells))
            for line, _ in sorter.malformed:
                raise InputError(f"{self.names[file]}, line {line}: has more or fewer cells than the header.")

    def row_for(self, key: Key, read: Sequence[int]) -> ParentRow | None:
        """`read` are the columns that are mapped. Rows that share a key must agree in them."""
        rows = self._rows.get(key) if all(key) else None
        if rows and key not in self._used:
            self._used.add(key)
            for other in rows[1:]:
                if key_of(other.cells, read) != key_of(rows[0].cells, read):
                    places = " and ".join(f"{self.names[row.file]}, line {row.line}" for row in (rows[0], other))
                    raise InputError(
                        f"{places} have the same key and different values. Remove one, or add to the join's `key`."
                    )
        return rows[0] if rows else None

    def skipped(self) -> Iterator[tuple[int, Row, str]]:
        """The file, the row and the reason of each row that nothing was read from."""
        for file, sorter in enumerate(self._sorters):
            yield from ((file, row, reason) for row, reason in sorter.skipped)
        for key, rows in self._rows.items():
            for row in rows[key in self._used :]:
                yield row.file, (row.line, row.cells), "a key again" if key in self._used else "no row joins to it"
