"""Shared by the Python models: Arrow types, queries on relations, and talking to the user through dbt."""

import hashlib
import sys
from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec

import pyarrow as pa
from duckdb import DuckDBPyConnection, DuckDBPyRelation

from sandbar.errors import SandbarError, TooLittleDataError
from sandbar.warehouse import has_table

TEXT, INTEGER, NUMBER, BOOLEAN = pa.string(), pa.int32(), pa.float64(), pa.bool_()
TEXTS = pa.list_(TEXT)

Arguments = ParamSpec("Arguments")
Relation = DuckDBPyRelation


def records(**fields: pa.DataType) -> pa.DataType:
    """A list of rows."""
    return pa.list_(pa.struct(fields))


def rows_of(relation: Relation) -> list[dict[str, Any]]:
    return relation.to_arrow_table().to_pylist()


def where(relation: Relation, column: str, identifier: str) -> Relation:
    """The rows of one survey or index."""
    return relation.filter(f"{column} = {quoted(identifier)}")


def quoted(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"


def digest_of(rows: Relation, *context: object) -> str:
    """A hash of some rows, whatever their order, and of what else decides the work done on them."""
    hashed = rows.set_alias("whole_row").aggregate("count(*), sum(md5_number_lower(to_json(whole_row)))")
    return hashlib.sha256(repr((hashed.fetchall(), context)).encode()).hexdigest()


def reusable(session: DuckDBPyConnection, table: str, digest: str, is_sound: str) -> pa.Table | None:
    """The last build's table, if it came from the same input and all its rows are sound.

    Importing Great Expectations and statsmodels would otherwise be a fifth of a build that changes nothing.
    """
    if not has_table(session, *table.split(".")):
        return None
    previous = session.table(table)
    if "input_digest" not in previous.columns:
        return None
    check = previous.aggregate(f"bool_and(input_digest = '{digest}' and {is_sound})")
    return previous.to_arrow_table() if check.fetchall()[0][0] else None


def failure(error: Exception) -> dict[str, str]:
    """Why an index is not fitted, as the columns of indices.status."""
    message = str(error) if isinstance(error, SandbarError) else f"unexpected {type(error).__name__}: {error}"
    return {"severity": "warning" if isinstance(error, TooLittleDataError) else "error", "message": message}


def say(message: str) -> None:
    from dbt_common.events.functions import fire_event
    from dbt_common.events.types import Note

    fire_event(Note(msg=message))


def plain_errors(function: Callable[Arguments, Any]) -> Callable[Arguments, Any]:
    """dbt prints a traceback with any error. For one worded for the user, that only buries the message."""

    @wraps(function)
    def wrapper(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Any:
        try:
            return function(*args, **kwargs)
        except SandbarError as error:
            sys.tracebacklimit = 0
            raise error from None

    return wrapper
