"""Short names for Arrow's types.

The Python models return Arrow tables with explicit types, since pandas would give an empty column none.
"""

import pyarrow as pa

TEXT = pa.string()
INTEGER = pa.int32()
NUMBER = pa.float64()
BOOLEAN = pa.bool_()
TEXTS = pa.list_(TEXT)

# The Arrow type for each `data_type` that a model's YAML can give a stored column.
BY_SQL_NAME = {
    "varchar": TEXT,
    "integer": INTEGER,
    "bigint": pa.int64(),
    "double": NUMBER,
    "boolean": BOOLEAN,
    "map(varchar, varchar)": pa.map_(TEXT, TEXT),
}


def records(**fields: pa.DataType) -> pa.DataType:
    """Returns the type of a cell that holds a whole table: a list of rows with these fields."""
    return pa.list_(pa.struct(fields))
