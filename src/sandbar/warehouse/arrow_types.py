"""Python models return Arrow tables with explicit types: pandas would give an empty column none."""

import pyarrow as pa

TEXT, INTEGER, NUMBER, BOOLEAN = pa.string(), pa.int32(), pa.float64(), pa.bool_()
TEXTS = pa.list_(TEXT)

BY_SQL_NAME = {
    "varchar": TEXT,
    "integer": INTEGER,
    "bigint": pa.int64(),
    "double": NUMBER,
    "boolean": BOOLEAN,
    "map(varchar, varchar)": pa.map_(TEXT, TEXT),
}


def records(**fields: pa.DataType) -> pa.DataType:
    """A list of rows."""
    return pa.list_(pa.struct(fields))
