"""This module reads a file's rows of data, with the columns of any parent tables, into columns of text."""

from bisect import bisect_right
from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import accumulate, islice
from typing import Any

import pyarrow as pa

from sandbar.reading.cells import MALFORMED, UNJOINED, WHOLE_ROW, Cells, UnreadRow, row_text
from sandbar.reading.grid import NumberedRow, number_text, text_of
from sandbar.reading.header import HeaderSpec, HeaderSpecs, Layout, header_key, match_headers
from sandbar.reading.joins import JOIN_KEY, ParentRow, ParentTable, join_key_field, key_of
from sandbar.reading.row_classifier import RowClassifier
from sandbar.reading.skip_rules import SKIP_FIELD_PREFIX, skip_patterns

# ASCII's unit separator joins the cells of a field that has several columns.
PART_SEPARATOR = "\x1f"
# A batch is small enough to stay in the processor's cache while each column is picked out.
BATCH_ROWS = 1000


def specs_before_joining(specs: HeaderSpecs, join_keys: Sequence[Sequence[str]]) -> HeaderSpecs:
    """Returns the specs by which to find a table's header in its own file.

    With joins, any field may come from a parent. Only the key of the first join and the columns of `skip_rows` must
    be in the file.
    """
    if not join_keys:
        return specs
    file_specs = {}
    for field, spec in specs.items():
        file_specs[field] = replace(spec, is_optional=not field.startswith(SKIP_FIELD_PREFIX))
    file_specs[JOIN_KEY] = HeaderSpec([join_keys[0]])
    return file_specs


class JoinedTable:
    """A joined table is a file's table with the columns of each of its parents, if it has any, added on the right.

    `file_layout` is of the file's columns alone, and `layout` is of all the columns. `skip_likes` has the
    pattern of each rule of `skip_rows`.
    """

    def __init__(
        self, file_layout: Layout, parents: Sequence[ParentTable], specs: HeaderSpecs, skip_likes: Sequence[str] = ()
    ) -> None:
        self.file_layout = file_layout
        self._skip_patterns = skip_patterns(file_layout, skip_likes)
        self._parents = parents
        # The columns of parent i start at position `_parent_starts[i]`. The last entry is the width of the table.
        parent_widths = [len(parent.headers) for parent in parents]
        self._parent_starts = list(accumulate(parent_widths, initial=len(file_layout.headers)))
        self.layout = self._joined_layout(specs) if parents else file_layout
        self._is_all_text = file_layout.grid.file_type == "text" and not parents

    def _joined_layout(self, specs: HeaderSpecs) -> Layout:
        headers = list(self.file_layout.headers)
        for parent in self._parents:
            # A header that is already there hides the parent's column of that name.
            keys_in_use = {header_key(header) for header in headers}
            for header in parent.headers:
                is_hidden = header_key(header) in keys_in_use
                headers.append("" if is_hidden else header)
        layout = match_headers(self.file_layout.grid, self.file_layout.header_line, headers, specs)

        # A join's key must come from the file or from an earlier parent. Found further right, it counts as missing.
        for join_index in range(len(self._parents)):
            key_field = join_key_field(join_index)
            key_positions = layout.positions.get(key_field)
            if key_positions and max(key_positions) >= self._parent_starts[join_index]:
                del layout.positions[key_field]
                layout.missing_fields.append(key_field)
        # A row is skipped before it is joined, so a parent's column cannot stand in for the file's.
        for field in self.file_layout.missing_fields:
            if field.startswith(SKIP_FIELD_PREFIX) and field not in layout.missing_fields:
                layout.missing_fields.append(field)
        return layout

    def join_index_of(self, position: int) -> int | None:
        """Returns the index of the join that a column comes from, or None if it is a column of the file itself."""
        if position < self._parent_starts[0]:
            return None
        return bisect_right(self._parent_starts, position) - 1

    def read(self, fields: dict[str, list[int]], numeric_fields: Collection[str], with_hashes: bool) -> Cells:
        """Reads the file. `fields` gives the positions of the columns of each field that is to be read."""
        classifier = RowClassifier(self.file_layout, self._key_position(), self._skip_patterns)
        cells = Cells(columns={field: [] for field in fields})
        data_rows = classifier.data_rows()
        while batch := list(islice(data_rows, BATCH_ROWS)):
            if self._parents:
                batch = self._join_parents(batch, cells)
            cells.lines += [line for line, _ in batch]
            rows = [row for _, row in batch]
            if with_hashes:
                cells.row_hashes += self._hashes_of(rows)
            for field, positions in fields.items():
                texts = self._field_texts(rows, positions, is_numeric=field in numeric_fields)
                cells.columns[field].append(pa.array(texts, pa.string()))

        # The other cells of a malformed row may be in the wrong columns, so only its set is named.
        for line, row in classifier.malformed_rows:
            cells.unread_rows.append(UnreadRow(line, MALFORMED, WHOLE_ROW, row_text(row), self._set_id_of(row)))
        for skipped_row in classifier.skipped_rows:
            cells.unread_rows.append(UnreadRow.from_skipped(skipped_row))
        return cells

    def _key_position(self) -> int:
        """Returns a column of the file in which every row of data has a value."""
        if "set_id" not in self.layout.positions:
            # Every table that is read from this file then takes the same column, and so skips the same rows.
            return next(position for position, header in enumerate(self.file_layout.headers) if header)
        file_positions = self.file_layout.positions
        if "set_id" in file_positions:
            return file_positions["set_id"][0]
        return file_positions[JOIN_KEY][0]

    def _hashes_of(self, rows: list[Sequence[Any]]) -> list[int]:
        if self._is_all_text:
            return [hash(tuple(row)) for row in rows]
        # A typed cell, such as a list, may have no hash of its own.
        return [hash(repr(row)) for row in rows]

    def _field_texts(self, rows: list[Sequence[Any]], positions: list[int], is_numeric: bool) -> list[str]:
        """Returns one field's value in each row, as text."""
        as_text = number_text if is_numeric else text_of
        columns = []
        for position in positions:
            column = [row[position] for row in rows]
            if not self._is_all_text:
                column = list(map(as_text, column))
            columns.append(column)
        if len(columns) == 1:
            return columns[0]
        return [PART_SEPARATOR.join(parts) for parts in zip(*columns, strict=True)]

    def _join_parents(self, batch: list[NumberedRow], cells: Cells) -> list[NumberedRow]:
        """Returns the rows that have a row in every parent, with its cells added. `cells` records the others."""
        for parent in self._parents:
            parent.load()
        join_indices = range(len(self._parents))
        key_positions = [self.layout.positions[join_key_field(join_index)] for join_index in join_indices]
        mapped_positions = [self._mapped_positions_in_parent(join_index) for join_index in join_indices]

        joined_rows: list[NumberedRow] = []
        for line, file_cells in batch:
            row = list(file_cells)
            parent_rows: list[ParentRow] = []
            for join_index, parent in enumerate(self._parents):
                key = key_of(row, key_positions[join_index])
                parent_row = parent.row_for(key, mapped_positions[join_index])
                if parent_row is None:
                    cells.unread_rows.append(self._unjoined_row(line, row, join_index))
                    break
                row += parent_row.cells
                parent_rows.append(parent_row)
            if len(parent_rows) == len(self._parents):
                joined_rows.append((line, row))
                cells.parent_rows.append(parent_rows)
        return joined_rows

    def _mapped_positions_in_parent(self, join_index: int) -> list[int]:
        """Returns the columns of a parent that some field is read from, counted from the parent's first column."""
        start = self._parent_starts[join_index]
        end = self._parent_starts[join_index + 1]
        return [position - start for position in self.layout.mapped_positions if start <= position < end]

    def _unjoined_row(self, line: int, row: Sequence[Any], join_index: int) -> UnreadRow:
        key_field = join_key_field(join_index)
        key_cells = [row[position] for position in self.layout.positions[key_field]]
        return UnreadRow(line, UNJOINED, self.layout.header_of(key_field), row_text(key_cells), self._set_id_of(row))

    def _set_id_of(self, row: Sequence[Any]) -> str:
        """Returns the `set_id` of a faulty row, which may be too short to have every part of it."""
        parts = []
        for position in self.layout.positions.get("set_id", []):
            parts.append(text_of(row[position]) if position < len(row) else "")
        return PART_SEPARATOR.join(parts)
