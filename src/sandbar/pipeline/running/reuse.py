"""Keeps the last build's result of a slow Python model while its input is the same."""

import hashlib

import pyarrow as pa
from duckdb import DuckDBPyConnection

from sandbar.warehouse.relations import Relation, has_table


def digest_of(rows: Relation, *context: object) -> str:
    """Returns a hash of some rows, whatever their order, and of what else decides the work done on them."""
    # DuckDB's hash function can change with its version.
    summary = rows.set_alias("whole_row").aggregate("count(*), sum(hash(whole_row)), version()").fetchall()
    return digest_of_objects(summary, context)


def digest_of_objects(*values: object) -> str:
    return hashlib.sha256(repr(values).encode()).hexdigest()


def reusable(session: DuckDBPyConnection, table: str, digest: str, is_sound: str) -> pa.Table | None:
    """Returns the last build's table, if it came from the same input and the SQL `is_sound` holds of every row."""
    schema, name = table.split(".")
    if not has_table(session, schema, name):
        return None
    previous = session.table(table)
    if "input_digest" not in previous.columns:
        return None
    # The digest is compared first, since an earlier release's table may lack a column that `is_sound` names.
    if previous.select("input_digest").distinct().fetchall() != [(digest,)]:
        return None
    [(is_reusable,)] = previous.aggregate(f"bool_and({is_sound})").fetchall()
    return previous.to_arrow_table() if is_reusable else None
