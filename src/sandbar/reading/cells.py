"""These classes hold what is read from one file: a column of text for each field, and the rows that were not read."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import pyarrow as pa

from sandbar.reading.grid import text_of
from sandbar.reading.joins import ParentRow
from sandbar.reading.row_classifier import SkippedRow

# These are the kinds of unread row. The SQL finds them in the place of a field's name.
SKIPPED = "(skipped)"  # It is not data, but a title or a total, for example.
MALFORMED = "(malformed)"  # It has more or fewer cells than the header.
UNJOINED = "(unjoined)"  # Its key is not in a parent table.

# This stands in the place of a header, for a value that comes from no one column.
WHOLE_ROW = "(whole row)"

MAX_ROW_TEXT_LENGTH = 500


@dataclass(frozen=True)
class UnreadRow:
    """An unread row is recorded as one text, and is not read field by field."""

    line: int
    kind: str
    # This is the reason that the row was skipped, or else the header at fault.
    label: str
    text: str
    set_id: str | None = None

    @classmethod
    def from_skipped(cls, row: SkippedRow) -> Self:
        return cls(row.line, SKIPPED, row.reason, row_text(row.cells))


@dataclass
class Cells:
    """These are the cells of a file. `lines`, `row_hashes`, `parent_rows` and each column run over the same rows."""

    lines: list[int] = field(default_factory=list)
    # A hash is of the whole row, with its unmapped columns. The list is empty unless hashes were asked for.
    row_hashes: list[int] = field(default_factory=list)
    # Each field has an array of text for each batch of rows.
    columns: dict[str, list[pa.Array]] = field(default_factory=dict)
    # Each row has a parent row for each join. The list is empty if there are no joins.
    parent_rows: list[list[ParentRow]] = field(default_factory=list)
    unread_rows: list[UnreadRow] = field(default_factory=list)

    def number_the_sets(self, prefix: str) -> None:
        """Gives each row a `set_id` of its own, such as `tows:1`, for a file that has no such column.

        A row that cannot be read keeps its number, since another table of the same file may be able to read it.
        """
        faulty_lines = [row.line for row in self.unread_rows if row.kind != SKIPPED]
        data_lines = sorted(self.lines + faulty_lines)
        set_id_by_line = {line: f"{prefix}:{number}" for number, line in enumerate(data_lines, start=1)}
        set_ids = [set_id_by_line[line] for line in self.lines]
        self.columns["set_id"] = [pa.array(set_ids, pa.string())]
        self.unread_rows = [replace(row, set_id=set_id_by_line.get(row.line)) for row in self.unread_rows]


def row_text(cells: Sequence[Any]) -> str:
    """Returns a row as one text that is short enough to show to the user."""
    return ",".join(map(text_of, cells))[:MAX_ROW_TEXT_LENGTH]
