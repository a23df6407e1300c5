"""A table's rows as columns of text."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from itertools import accumulate, islice
from operator import itemgetter
from typing import Any

import pyarrow as pa

from sandbar.reading.grid import number_text, text_of
from sandbar.reading.header import Columns, Layout, Wanted, bare, match_headers
from sandbar.reading.joins import KEY, Parent, ParentRow, key_of
from sandbar.reading.sorting import Row, RowSorter

SKIPPED, MALFORMED, UNJOINED = "(skipped)", "(malformed)", "(unjoined)"
PART_SEPARATOR = "\x1f"
# Few enough to stay in the processor's cache while each column is picked out.
BATCH_ROWS = 1000


@dataclass(frozen=True)
class Aside:
    """A row that is not read field by field."""

    line: int
    kind: str
    label: str  # why it was skipped, or the header at fault
    text: str
    set_id: str | None = None


@dataclass
class Cells:
    lines: list[int] = field(default_factory=list)
    hashes: list[int] = field(default_factory=list)  # of the whole rows, unmapped columns included
    columns: dict[str, list[pa.Array]] = field(default_factory=dict)
    parents: list[list[ParentRow]] = field(default_factory=list)  # of each row, if there are joins
    aside: list[Aside] = field(default_factory=list)

    def number_the_sets(self, prefix: str) -> None:
        """A row that cannot be read keeps its number, since another table of the same file may be able to read it."""
        lines = sorted([*self.lines, *(row.line for row in self.aside if row.kind != SKIPPED)])
        keys = {line: f"{prefix}:{number}" for number, line in enumerate(lines, start=1)}
        self.columns["set_id"] = [pa.array([keys[line] for line in self.lines], pa.string())]
        self.aside = [replace(row, set_id=keys.get(row.line)) for row in self.aside]


def own_columns(columns: Columns, keys: Sequence[Sequence[str]]) -> Columns:
    """What to find a table's header by. With joins, only the first key is sure to be its own."""
    if not keys:
        return columns
    return {name: replace(wanted, is_optional=True) for name, wanted in columns.items()} | {KEY: Wanted([keys[0]])}


class JoinedTable:
    """A file's table with its parents' columns to its right. A header that is already there hides a parent's."""

    def __init__(self, own: Layout, parents: Sequence[Parent], columns: Columns) -> None:
        self.own, self.parents = own, parents
        headers = list(own.headers)
        for parent in parents:
            taken = set(map(bare, headers))
            headers += ["" if bare(name) in taken else name for name in parent.headers]
        self.layout = match_headers(own.grid, own.header_line, headers, columns) if parents else own
        self._starts = list(accumulate([len(own.headers), *(len(parent.headers) for parent in parents)]))
        for number in range(len(parents)):
            # A key must be to the left of the parent that it finds.
            if max(self.layout.positions.get(key_field(number), [0])) >= self._starts[number]:
                del self.layout.positions[key_field(number)]
                self.layout.missing.append(key_field(number))

    def join_of(self, position: int) -> int | None:
        """The parent that a column comes from."""
        return sum(position >= start for start in self._starts) - 1 if position >= self._starts[0] else None

    def read(self, fields: dict[str, list[int]], numbers: Collection[str], keeps_hashes: bool) -> Cells:
        """`fields` gives the columns of each."""
        sorter, cells = RowSorter(self.own, self._telling_column()), Cells()
        cells.columns = {name: [] for name in fields}
        is_text = self.own.grid.file_type == "text" and not self.parents
        rows = sorter.data_rows()
        while batch := list(islice(rows, BATCH_ROWS)):
            batch = self._joined(batch, cells) if self.parents else batch
            values = list(map(itemgetter(1), batch))
            cells.lines += map(itemgetter(0), batch)
            if keeps_hashes:
                cells.hashes += map(hash, map(tuple if is_text else repr, values))
            for name, positions in fields.items():
                parts = [list(map(itemgetter(position), values)) for position in positions]
                if not is_text:
                    parts = [list(map(number_text if name in numbers else text_of, part)) for part in parts]
                texts = parts[0] if len(parts) == 1 else list(map(PART_SEPARATOR.join, zip(*parts, strict=True)))
                cells.columns[name].append(pa.array(texts, pa.string()))
        # The other cells of a malformed row may be in the wrong columns, so only its set is named.
        cells.aside += [
            Aside(line, MALFORMED, "(whole row)", whole(row), self._set_id(row)) for line, row in sorter.malformed
        ]
        cells.aside += [Aside(line, SKIPPED, reason, whole(row)) for (line, row), reason in sorter.skipped]
        return cells

    def _telling_column(self) -> int:
        """With no key it is the file's first, so that every table of the file passes over the same rows."""
        if "set_id" in self.layout.positions:
            return (self.own.positions.get("set_id") or self.own.positions[KEY])[0]
        return next(position for position, header in enumerate(self.own.headers) if header)

    def _joined(self, batch: list[Row], cells: Cells) -> list[Row]:
        mapped = {position for each in self.layout.positions.values() for position in each}
        read = [[at - self._starts[n] for at in mapped if self.join_of(at) == n] for n in range(len(self.parents))]
        joined: list[Row] = []
        for parent in self.parents:
            parent.load()
        for line, own in batch:
            row, found = list(own), []
            for number, parent in enumerate(self.parents):
                key = self.layout.positions[key_field(number)]
                if not (match := parent.row_for(key_of(row, key), read[number])):
                    header, value = self.layout.header_of(key_field(number)), whole([row[at] for at in key])
                    cells.aside.append(Aside(line, UNJOINED, header, value, self._set_id(row)))
                    break
                row += match.cells
                found.append(match)
            else:
                joined.append((line, row))
                cells.parents.append(found)
        return joined

    def _set_id(self, row: Sequence[Any]) -> str:
        positions = self.layout.positions.get("set_id", [])
        return PART_SEPARATOR.join(text_of(row[at]) if at < len(row) else "" for at in positions)


def key_field(join: int) -> str:
    return f"joins.{join + 1}.key"


def whole(row: Sequence[Any]) -> str:
    return ",".join(map(text_of, row))[:500]
