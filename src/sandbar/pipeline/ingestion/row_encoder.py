"""This module reads the rows of the input tables, and builds raw.rows, in which each cell is the id of a spelling.

A field's name can have a suffix after a colon. `count:Tiger shark` is the count in that species' own column, and
`(unmapped):7` is column 7 of a file of lengths, which survey.yml does not map.
"""

from collections.abc import Mapping, Sequence
from pathlib import PurePosixPath
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sandbar.errors import Faults
from sandbar.pipeline.ingestion.source_files import SourceFile
from sandbar.pipeline.ingestion.sources import ParentSource, TableSource
from sandbar.pipeline.ingestion.spellings import IdSequence, SpellingDictionary
from sandbar.reading.cells import SKIPPED, WHOLE_ROW, Cells, UnreadRow
from sandbar.reading.files import errors_naming
from sandbar.reading.joined_table import JoinedTable
from sandbar.reading.skip_rules import SKIP_FIELD_PREFIX
from sandbar.survey.columns import field_definition
from sandbar.survey.fields import SET_TABLES
from sandbar.survey.schema import Survey
from sandbar.warehouse.arrow_types import BOOLEAN, INTEGER, TEXT

INTEGER_LIST = pa.list_(INTEGER)
ROWS = pa.schema(
    {
        "row_id": INTEGER,
        "file_id": INTEGER,
        "line": INTEGER,
        "is_skipped": BOOLEAN,
        "is_repeat": BOOLEAN,
        "key_cell": INTEGER,
        "cells": INTEGER_LIST,
        "attribute_cells": INTEGER_LIST,
        "unmapped_cells": INTEGER_LIST,
        "joined_file_ids": INTEGER_LIST,
        "joined_lines": INTEGER_LIST,
    }
)

# Where lengths have no `count`, an unmapped column of small whole numbers may be a count that the user overlooked.
# Such columns are kept, so that the SQL can warn of them.
UNMAPPED = "(unmapped)"
MAX_UNMAPPED_COLUMNS = 30
SMALL_WHOLE_NUMBER = r"^\s*\d{1,5}(\.0*)?\s*$"

# These are the positions of the columns of each field.
FieldPositions = dict[str, list[int]]


class RowEncoder:
    """An encoder gathers raw.rows and raw.spellings, table by table."""

    def __init__(self, file_ids: Mapping[SourceFile, int]) -> None:
        self._file_ids = file_ids
        self._dictionary = SpellingDictionary()
        self._row_id_sequence = IdSequence()
        self._row_tables = [ROWS.empty_table()]

    def spellings(self) -> pa.Table:
        return self._dictionary.table()

    def rows(self) -> pa.Table:
        return pa.concat_tables(self._row_tables)

    def add_table(self, survey: Survey, source: TableSource, faults: Faults) -> None:
        """Reads all the files of one input table. A fault in one is noted, and the others are still read."""
        prefixes = _set_id_prefixes([file for file, _ in source.files])
        for file, table in source.files:
            fields = _fields_to_read(survey, source.name, table)
            numeric_fields = _numeric_fields(survey, source.name, fields)
            with faults.collecting(), errors_naming(file.path):
                cells = table.read(fields, numeric_fields, with_hashes=source.name == "sets")
                if "set_id" not in fields and source.name in SET_TABLES:
                    cells.number_the_sets(prefixes[file])
                file_id = self._file_ids[file]
                self._add_data_rows(file_id, table, fields, cells, source.parents)
                self._add_unread_rows(file_id, cells.unread_rows)
        # Only now is it known which rows of a parent nothing joins to.
        for parent in source.parents:
            self._add_skipped_parent_rows(parent)

    def _add_data_rows(
        self, file_id: int, table: JoinedTable, fields: FieldPositions, cells: Cells, parents: list[ParentSource]
    ) -> None:
        n_rows = len(cells.lines)
        # These have an entry for each join, which gives the file or the line of each row's parent.
        parent_file_ids = []
        parent_lines = []
        for join_index, parent in enumerate(parents):
            parent_rows = [rows[join_index] for rows in cells.parent_rows]
            file_ids = [self._file_ids[parent.files[row.file_index]] for row in parent_rows]
            parent_file_ids.append(np.array(file_ids, np.int32))
            parent_lines.append([row.line for row in parent_rows])

        ids_by_field = self._encode_columns(file_id, table, fields, cells, parent_file_ids)
        set_ids = ids_by_field.pop("set_id", [None] * n_rows)
        attribute_ids = _pop_fields(ids_by_field, "attributes.")
        unmapped_ids = _pop_fields(ids_by_field, UNMAPPED)
        columns = {
            "line": cells.lines,
            "is_skipped": np.zeros(n_rows, bool),
            "is_repeat": _repeats_an_earlier_row(cells),
            "key_cell": set_ids,
            "attribute_cells": _list_per_row(attribute_ids, n_rows),
            "unmapped_cells": _list_per_row(unmapped_ids, n_rows),
            "joined_file_ids": _list_per_row(parent_file_ids, n_rows),
            "joined_lines": _list_per_row(parent_lines, n_rows),
        }

        # With a column for each species, one line of the file becomes a row for each species.
        for species in _species_with_columns(ids_by_field) or [""]:
            cell_ids = [ids for field, ids in ids_by_field.items() if _suffix_of(field) in ("", species)]
            if species:
                names = pa.repeat(species, n_rows)
                cell_ids.append(self._dictionary.encode("species", species, names, np.full(n_rows, file_id)))
            self._append_rows(file_id, n_rows, {**columns, "cells": _list_per_row(cell_ids, n_rows)})

    def _encode_columns(
        self, file_id: int, table: JoinedTable, fields: FieldPositions, cells: Cells, parent_file_ids: list[np.ndarray]
    ) -> dict[str, np.ndarray]:
        """Returns, for each field, the spelling_id of its value in each row."""
        ids_by_field = {}
        for field, batches in cells.columns.items():
            values = pa.chunked_array(batches, TEXT).combine_chunks()
            if field.startswith(UNMAPPED) and not _could_be_counts(values):
                continue
            # A `set_id` that was made by numbering the rows has no column.
            positions = fields.get(field, [])
            header = " + ".join(table.layout.headers[position] for position in positions) or WHOLE_ROW

            # A value is read by the conventions of the file that it stands in, which may be a parent's.
            join_index = table.join_index_of(positions[0]) if positions else None
            file_ids = np.full(len(values), file_id) if join_index is None else parent_file_ids[join_index]
            ids_by_field[field] = self._dictionary.encode(_without_suffix(field), header, values, file_ids)
        return ids_by_field

    def _add_skipped_parent_rows(self, parent: ParentSource) -> None:
        rows_by_file: list[list[UnreadRow]] = [[] for _ in parent.files]
        for file_index, row in parent.table.skipped_rows():
            rows_by_file[file_index].append(UnreadRow.from_skipped(row))
        for file, rows in zip(parent.files, rows_by_file, strict=True):
            self._add_unread_rows(self._file_ids[file], rows)

    def _add_unread_rows(self, file_id: int, unread_rows: Sequence[UnreadRow]) -> None:
        """Adds each unread row as a single cell. Its kind stands for the cell's field, and its label for the header."""
        groups: dict[tuple[str, str], list[UnreadRow]] = {}
        for row in unread_rows:
            groups.setdefault((row.kind, row.label), []).append(row)

        for (kind, label), rows in groups.items():
            n_rows = len(rows)
            file_ids = np.full(n_rows, file_id)
            texts = pa.array([row.text for row in rows], TEXT)
            text_ids = self._dictionary.encode(kind, label, texts, file_ids)
            columns = {
                "line": [row.line for row in rows],
                "is_skipped": np.full(n_rows, kind == SKIPPED),
                "cells": _list_per_row([text_ids], n_rows),
                "attribute_cells": _list_per_row([], n_rows),
            }
            set_ids = [row.set_id for row in rows]
            if any(set_ids):
                columns["key_cell"] = self._dictionary.encode("set_id", label, pa.array(set_ids, TEXT), file_ids)
            self._append_rows(file_id, n_rows, columns)

    def _append_rows(self, file_id: int, n_rows: int, columns: Mapping[str, Any]) -> None:
        """Adds rows to raw.rows, with new ids. Any column that is not given is null."""
        all_columns = {
            "row_id": self._row_id_sequence.take(n_rows),
            "file_id": np.full(n_rows, file_id, np.int32),
            **columns,
        }
        for column in ROWS:
            if column.name not in all_columns:
                all_columns[column.name] = pa.nulls(n_rows, column.type)
        self._row_tables.append(pa.table(all_columns, schema=ROWS))


def _fields_to_read(survey: Survey, table_name: str, table: JoinedTable) -> FieldPositions:
    """Returns the fields that hold the table's values, and any unmapped columns that could be counts of lengths."""
    layout = table.layout
    fields = {}
    for field, positions in layout.positions.items():
        if not field.startswith(("joins.", SKIP_FIELD_PREFIX)):
            fields[field] = positions
    if table_name == "lengths" and not survey.has("lengths", "count"):
        file_positions = set(range(len(table.file_layout.headers)))
        unmapped_positions = sorted(file_positions - layout.mapped_positions)
        for position in unmapped_positions[:MAX_UNMAPPED_COLUMNS]:
            fields[f"{UNMAPPED}:{position}"] = [position]
    return fields


def _numeric_fields(survey: Survey, table_name: str, fields: FieldPositions) -> set[str]:
    numeric_names = set()
    for name in survey.columns_of(table_name):
        if field_definition(survey, table_name, name).value_type.endswith("number"):
            numeric_names.add(name)
    return {field for field in fields if _without_suffix(field) in numeric_names}


def _without_suffix(field: str) -> str:
    name, _, _ = field.partition(":")
    return name


def _suffix_of(field: str) -> str:
    _, _, suffix = field.partition(":")
    return suffix


def _species_with_columns(ids_by_field: Mapping[str, np.ndarray]) -> list[str]:
    """Returns each species that has a column of its own, once, although it may have both a count and a weight."""
    species = [_suffix_of(field) for field in ids_by_field if ":" in field]
    return list(dict.fromkeys(species))


def _pop_fields(ids_by_field: dict[str, np.ndarray], prefix: str) -> list[np.ndarray]:
    """Removes the fields whose names begin with a prefix, and returns their spelling ids in order of name."""
    names = sorted(field for field in ids_by_field if field.startswith(prefix))
    return [ids_by_field.pop(name) for name in names]


def _set_id_prefixes(files: list[SourceFile]) -> dict[SourceFile, str]:
    """Returns the prefix of each file's numbered sets: its stem, or its whole name if another file has that stem."""
    stems = [_stem_of(file) for file in files]
    prefixes = {}
    for file, stem in zip(files, stems, strict=True):
        prefixes[file] = stem if stems.count(stem) == 1 else file.name
    return prefixes


def _stem_of(file: SourceFile) -> str:
    """Returns a file's name without its folder, suffix and sheet, which is the same however the file was saved."""
    name_without_sheet, _, _ = file.name.partition(" [")
    return PurePosixPath(name_without_sheet.removesuffix(".gz")).stem


def _could_be_counts(values: pa.Array) -> bool:
    is_small_whole_number = pc.match_substring_regex(values, SMALL_WHOLE_NUMBER)
    return bool(pc.all(is_small_whole_number).as_py())


def _repeats_an_earlier_row(cells: Cells) -> np.ndarray:
    """Tells of each row whether an earlier one is the same in every column. Without hashes, none is taken to be."""
    n_rows = len(cells.lines)
    if not cells.row_hashes:
        return np.zeros(n_rows, bool)
    _, first_occurrences = np.unique(np.array(cells.row_hashes, np.int64), return_index=True)
    is_repeat = np.ones(n_rows, bool)
    is_repeat[first_occurrences] = False
    return is_repeat


def _list_per_row(columns: Sequence[Sequence[int] | np.ndarray], n_rows: int) -> pa.Array:
    """Turns k columns of `n_rows` integers into one column, in which each row has a list of k integers."""
    values_row_by_row = np.column_stack(columns).ravel() if columns else np.zeros(0)
    list_starts = np.arange(n_rows + 1, dtype=np.int32) * len(columns)
    return pa.ListArray.from_arrays(list_starts, values_row_by_row.astype(np.int32))
