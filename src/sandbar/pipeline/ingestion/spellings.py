"""This module builds raw.spellings. A spelling is a distinct text in one column of one file.

Rows hold the ids of their spellings in the place of text, so the SQL parses each text once, however often it recurs.
"""

import numpy as np
import pyarrow as pa

from sandbar.warehouse.arrow_types import INTEGER, TEXT

SPELLINGS = pa.schema(
    {
        "spelling_id": INTEGER,
        "file_id": INTEGER,
        "field": TEXT,
        "header": TEXT,
        "value": TEXT,
        "n_cells": pa.int64(),
    }
)


class IdSequence:
    """A sequence hands out the ids 1, 2, 3 and so on."""

    def __init__(self) -> None:
        self._next_id = 1

    def take(self, n_ids: int) -> np.ndarray:
        ids = np.arange(self._next_id, self._next_id + n_ids, dtype=np.int32)
        self._next_id += n_ids
        return ids


class SpellingDictionary:
    """The dictionary gives an id to each spelling.

    The spellings of `set_id`, which are many, count down from -1. All the others count up from 1, so that the SQL can
    use their ids as positions in one short list.
    """

    def __init__(self) -> None:
        self._set_id_sequence = IdSequence()
        self._value_sequence = IdSequence()
        self._tables = [SPELLINGS.empty_table()]

    def table(self) -> pa.Table:
        return pa.concat_tables(self._tables)

    def encode(self, field: str, header: str, values: pa.Array, file_ids: np.ndarray) -> np.ndarray:
        """Adds a column's spellings, and returns the spelling_id of each value.

        `file_ids` has the file of each value, since the column of a parent table can come from several files.
        """
        spelling_ids = np.zeros(len(values), np.int32)
        # Counting finds the distinct files without the sort that np.unique would do.
        distinct_file_ids = np.flatnonzero(np.bincount(file_ids)).tolist()
        for file_id in distinct_file_ids:
            is_in_file = file_ids == file_id
            values_in_file = values if is_in_file.all() else values.filter(is_in_file)
            spelling_ids[is_in_file] = self._encode_in_file(field, header, values_in_file, file_id)
        return spelling_ids

    def _encode_in_file(self, field: str, header: str, values: pa.Array, file_id: int) -> np.ndarray:
        encoded = values.dictionary_encode()
        spellings = encoded.dictionary
        n_spellings = len(spellings)
        # For each value, this is its position among the spellings.
        spelling_indices = encoded.indices.to_numpy()

        new_ids = self._new_ids(field, n_spellings)
        columns = {
            "spelling_id": new_ids,
            "file_id": np.full(n_spellings, file_id, np.int32),
            "field": pa.repeat(field, n_spellings),
            "header": pa.repeat(header, n_spellings),
            "value": spellings,
            "n_cells": np.bincount(spelling_indices),
        }
        self._tables.append(pa.table(columns, schema=SPELLINGS))
        return new_ids[spelling_indices]

    def _new_ids(self, field: str, n_spellings: int) -> np.ndarray:
        if field == "set_id":
            return -self._set_id_sequence.take(n_spellings)
        return self._value_sequence.take(n_spellings)
