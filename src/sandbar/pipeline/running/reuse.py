"""Keeping the last build's result of a slow Python model while its input is the same."""

import hashlib

import pyarrow as pa
from duckdb import DuckDBPyConnection

from sandbar.warehouse.relations import Relation, has_table


def digest_of(rows: Relation, *context: object) -> str:
    """A hash of some rows, whatever their order, and of what else decides the work done on them."""
    hashed = rows.set_alias("whole_row").aggregate("count(*), sum(hash(whole_row)), version()")
    return hashlib.sha256(repr((hashed.fetchall(), context)).encode()).hexdigest()


def reusable(session: DuckDBPyConnection, table: str, digest: str, is_sound: str) -> pa.Table | None:
    """The last build's table, if it came from the same input and all its rows are sound."""
    if not has_table(session, *table.split(".")):
        return None
    previous = session.table(table)
    if "input_digest" not in previous.columns:
        return None
    check = previous.aggregate(f"bool_and(input_digest = '{digest}' and {is_sound})")
    return previous.to_arrow_table() if check.fetchall()[0][0] else None
