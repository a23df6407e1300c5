"""This module reads Parquet files, and any other table that comes as batches of Arrow columns."""

from collections.abc import Iterable, Sequence
from typing import Any

import pyarrow as pa

from sandbar.reading import limits
from sandbar.reading.grid import Grid, NumberedRows

# Only this many rows at a time are turned into Python values, which take far more memory than Arrow's.
ARROW_BATCH_ROWS = 8192


def parquet_grid(content: bytes) -> Grid:
    import pyarrow.parquet as pq

    # A file of a few kilobytes can hold a billion rows that are all alike.
    metadata = pq.read_metadata(pa.BufferReader(content))
    limits.check_table_size(metadata.num_rows, metadata.num_columns)
    row_groups = map(metadata.row_group, range(metadata.num_row_groups))
    limits.check_unpacked_size(sum(group.total_byte_size for group in row_groups))

    def rows() -> NumberedRows:
        with pq.ParquetFile(pa.BufferReader(content)) as file:
            yield from arrow_rows(file.schema_arrow.names, file.iter_batches(ARROW_BATCH_ROWS))

    return Grid("parquet", rows)


def arrow_rows(column_names: Sequence[str], batches: Iterable[pa.RecordBatch]) -> NumberedRows:
    """Yields the column names as line 0 and then the rows, so that a row's line is its row number."""
    yield 0, column_names
    first_line = 1
    for batch in batches:
        columns = [_python_values(column) for column in batch]
        yield from enumerate(zip(*columns, strict=True), start=first_line)
        first_line += len(batch)


def _python_values(column: pa.Array) -> list[Any]:
    # Widening a 32-bit 63.6 would give 63.599998, so it goes by way of text.
    if column.type == pa.float32():
        column = column.cast(pa.string())
    return column.to_pylist()
