"""Opening a warehouse, or saying in one line why it cannot be opened."""

from pathlib import Path

import duckdb
from duckdb import DuckDBPyConnection

from sandbar.errors import SandbarError
from sandbar.warehouse.migration import stored_format

# DuckDB 2 would otherwise write files that the 1.x drivers of BI tools cannot open.
STORAGE = {"storage_compatibility_version": "v1.0.0"}

SCHEMAS = {"analysis", "config", "core", "history", "indices", "landing", "meta", "papers"}
SCHEMAS |= {"quality", "raw", "staging", "summaries"}


def check_name(path: Path) -> None:
    """DuckDB names a database after its file, and cannot tell it from a schema of the same name."""
    if path.name.split(".")[0].lower() in SCHEMAS:
        raise SandbarError(f"A warehouse cannot be named '{path.name}', which is also one of its schemas.")
    # dbt puts the name into SQL without escaping it.
    if set(path.name) & set("'\"{}\\"):
        raise SandbarError(f"A warehouse cannot be named {path.name}: leave out quotes, braces and backslashes.")


def connect(path: Path, read_only: bool = True) -> DuckDBPyConnection:
    """Opens a warehouse that exists, or says in one line why it cannot."""
    check_name(path)
    if not path.is_file():
        raise SandbarError(f"There is no warehouse at {path}. Run `sandbar build`, or name one with --warehouse.")
    try:
        connection = duckdb.connect(path, read_only=read_only, config=dict(STORAGE))
    except duckdb.Error as error:
        if any(sign in str(error) for sign in ("lock", "already open", "used by another process")):
            raise SandbarError(
                f"{path} is held open by another program; close it there (BI tools should read published/)."
            ) from None
        raise SandbarError(f"{path} cannot be opened: {str(error).splitlines()[0]}") from None
    try:
        stored_format(connection)
    except SandbarError:
        connection.close()
        raise
    return connection
