"""Rows as lists of numbers, each of which stands for a distinct spelling. SQL then reads each spelling once."""

from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import PurePosixPath

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sandbar.errors import Faults
from sandbar.pipeline.ingestion.sources import Found, TableSource
from sandbar.reading.cells import SKIPPED, Cells, UnreadRow
from sandbar.reading.files import errors_naming
from sandbar.reading.joined_table import JoinedTable
from sandbar.survey.columns import field_of
from sandbar.survey.fields import OF_SETS
from sandbar.survey.schema import Survey
from sandbar.warehouse.arrow_types import BOOLEAN, INTEGER, TEXT

IDS = pa.list_(INTEGER)
SPELLINGS = pa.schema(
    {"spelling_id": INTEGER, "file_id": INTEGER, "field": TEXT, "header": TEXT, "value": TEXT} | {"n_cells": pa.int64()}
)
ROWS = pa.schema(
    {
        "row_id": INTEGER,
        "file_id": INTEGER,
        "line": INTEGER,
        "is_skipped": BOOLEAN,
        "is_repeat": BOOLEAN,
        "key_cell": INTEGER,
        "cells": IDS,
        "attribute_cells": IDS,
        "unmapped_cells": IDS,
        "joined_file_ids": IDS,
        "joined_lines": IDS,
    }
)
UNMAPPED = "(unmapped)"
MAX_UNMAPPED = 30


class Encoder:
    def __init__(self, file_ids: Mapping[Found, int]) -> None:
        self._file_ids, self._counts = file_ids, Counter[str]()
        self._spellings, self._rows = [SPELLINGS.empty_table()], [ROWS.empty_table()]

    def spellings(self) -> pa.Table:
        return pa.concat_tables(self._spellings)

    def rows(self) -> pa.Table:
        return pa.concat_tables(self._rows)

    def add_table(self, survey: Survey, source: TableSource, faults: Faults) -> None:
        mapped = survey.columns_of(source.name)
        numbers = {name for name in mapped if field_of(survey, source.name, name).value_type.endswith("number")}
        stems = [_stem(found) for found, _ in source.files]
        for (found, table), stem in zip(source.files, stems, strict=True):
            fields = {name: at for name, at in table.layout.positions.items() if not name.startswith("joins.")}
            if source.name == "lengths" and not survey.has("lengths", "count"):
                fields |= _unmapped(table)
            with faults.collecting(), errors_naming(found.path):
                own_numbers = {name for name in fields if name.partition(":")[0] in numbers}
                cells = table.read(fields, own_numbers, with_hashes=source.name == "sets")
                if "set_id" not in fields and source.name in OF_SETS:
                    cells.number_the_sets(stem if stems.count(stem) == 1 else found.name)
                self._add_file(self._file_ids[found], table, fields, cells, source)
        for parent, parts in source.parents:
            skipped = [(file, UnreadRow.from_skipped(row)) for file, row in parent.skipped_rows()]
            for number, part in enumerate(parts):
                self._add_aside(self._file_ids[part], [aside for file, aside in skipped if file == number])

    def _add_file(
        self, file_id: int, table: JoinedTable, fields: dict[str, list[int]], cells: Cells, source: TableSource
    ) -> None:
        size = len(cells.lines)
        parent_ids = [
            np.array([self._file_ids[parts[row[join].file_index]] for row in cells.parent_rows], np.int32)
            for join, (_, parts) in enumerate(source.parents)
        ]
        ids = {}
        for name, chunks in cells.columns.items():
            values = pa.chunked_array(chunks, TEXT).combine_chunks()
            if (
                name.startswith(UNMAPPED)
                and not pc.all(pc.match_substring_regex(values, r"^\s*\d{1,5}(\.0*)?\s*$")).as_py()
            ):
                continue
            # A value is read by the habits of the file that it stands in.
            join = table.join_index_of(fields[name][0]) if name in fields else None
            origins = np.full(size, file_id) if join is None else parent_ids[join]
            header = " + ".join(table.layout.headers[at] for at in fields.get(name, [])) or "(whole row)"
            ids[name] = self._encode(name.partition(":")[0], header, values, origins)
        is_repeat = np.full(size, bool(cells.row_hashes))
        is_repeat[np.unique(np.array(cells.row_hashes, np.int64), return_index=True)[1]] = False
        shared = {
            "line": cells.lines,
            "is_repeat": is_repeat,
            "key_cell": ids.pop("set_id", [None] * size),
            "attribute_cells": _lists([ids.pop(name) for name in sorted(ids) if name.startswith("attributes.")], size),
            "unmapped_cells": _lists([ids.pop(name) for name in sorted(ids) if name.startswith(UNMAPPED)], size),
            "joined_file_ids": _lists(parent_ids, size),
            "joined_lines": _lists(
                [[row[join].line for row in cells.parent_rows] for join in range(len(parent_ids))], size
            ),
        }
        # With a column for each species, a line is a row for each.
        for species in dict.fromkeys(name.partition(":")[2] for name in ids if ":" in name) or [""]:
            own = [each for name, each in ids.items() if name.partition(":")[2] in ("", species)]
            if species:
                own.append(self._encode("species", species, pa.repeat(species, size), np.full(size, file_id)))
            self._add_rows(file_id, size, cells=_lists(own, size), is_skipped=np.zeros(size, bool), **shared)
        self._add_aside(file_id, cells.unread_rows)

    def _add_aside(self, file_id: int, rows: Sequence[UnreadRow]) -> None:
        for kind, label in dict.fromkeys((row.kind, row.label) for row in rows):
            own = [row for row in rows if (row.kind, row.label) == (kind, label)]
            size, origins, more = len(own), np.full(len(own), file_id), {}
            texts = self._encode(kind, label, pa.array([row.text for row in own], TEXT), origins)
            if any(row.set_id for row in own):
                more["key_cell"] = self._encode("set_id", label, pa.array([row.set_id for row in own], TEXT), origins)
            about = {"line": [row.line for row in own], "is_skipped": np.full(size, kind == SKIPPED)}
            self._add_rows(
                file_id, size, cells=_lists([texts], size), attribute_cells=_lists([], size), **about, **more
            )

    def _add_rows(self, file_id: int, size: int, **columns: object) -> None:
        columns |= {"row_id": self._take("rows", size), "file_id": np.full(size, file_id, np.int32)}
        self._rows.append(pa.table([columns.get(each.name, pa.nulls(size, each.type)) for each in ROWS], schema=ROWS))

    def _encode(self, field: str, header: str, values: pa.Array, origins: np.ndarray) -> np.ndarray:
        """Each value's spelling_id. Keys count downwards, so that the others are places in one short list."""
        ids = np.zeros(len(values), np.int32)
        for file_id in np.flatnonzero(np.bincount(origins)):
            is_own = origins == file_id
            coded = (values if is_own.all() else values.filter(is_own)).dictionary_encode()
            size, codes = len(coded.dictionary), coded.indices.to_numpy()
            new = -self._take("keys", size) if field == "set_id" else self._take("values", size)
            ids[is_own] = new[codes]
            labels = pa.repeat(field, size), pa.repeat(header, size)
            columns = [new, np.full(size, file_id, np.int32), *labels, coded.dictionary, np.bincount(codes)]
            self._spellings.append(pa.table(columns, schema=SPELLINGS))
        return ids

    def _take(self, counter: str, size: int) -> np.ndarray:
        self._counts[counter] += size
        return np.arange(self._counts[counter] - size + 1, self._counts[counter] + 1, dtype=np.int32)


def _lists(columns: Sequence[Sequence[int] | np.ndarray], size: int) -> pa.Array:
    values = np.column_stack(columns).ravel() if columns else np.zeros(0)
    return pa.ListArray.from_arrays(np.arange(size + 1, dtype=np.int32) * len(columns), values.astype(np.int32))


def _stem(found: Found) -> str:
    """The same however the file was saved."""
    return PurePosixPath(found.name.split(" [")[0].removesuffix(".gz")).stem


def _unmapped(table: JoinedTable) -> dict[str, list[int]]:
    """Any of these might be the number of animals of a length."""
    mapped = {position for each in table.layout.positions.values() for position in each}
    spare = [position for position in range(len(table.file_layout.headers)) if position not in mapped]
    return {f"{UNMAPPED}:{position}": [position] for position in spare[:MAX_UNMAPPED]}
