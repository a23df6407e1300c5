"""Opening a warehouse, or saying in one line why it cannot be opened."""

from pathlib import Path

import duckdb
from duckdb import DuckDBPyConnection

from sandbar.errors import SandbarError
from sandbar.warehouse.migration import stored_format

# DuckDB 2 would otherwise write files that the 1.x drivers of BI tools cannot open.
STORAGE = {"storage_compatibility_version": "v1.0.0"}

SCHEMAS = {
    "analysis",
    "config",
    "core",
    "history",
    "indices",
    "landing",
    "meta",
    "papers",
    "quality",
    "raw",
    "staging",
    "summaries",
}

# dbt puts the warehouse's name into SQL and Jinja without escaping it.
UNSAFE_CHARACTERS = "'\"{}\\"

# DuckDB has no error class for a file that is in use, and words the message differently on each system.
IN_USE_PHRASES = ("lock", "already open", "used by another process")


def check_name(path: Path) -> None:
    """Refuses a file name that DuckDB or dbt would misread."""
    # DuckDB names a database after its file, and cannot tell it from a schema of the same name.
    database_name, _, _ = path.name.partition(".")
    if database_name.lower() in SCHEMAS:
        raise SandbarError(f"A warehouse cannot be named '{path.name}', which is also one of its schemas.")
    if any(character in path.name for character in UNSAFE_CHARACTERS):
        raise SandbarError(f"A warehouse cannot be named {path.name}: leave out quotes, braces and backslashes.")


def connect(path: Path, read_only: bool = True) -> DuckDBPyConnection:
    """Opens a warehouse that exists and whose format this release knows."""
    check_name(path)
    if not path.is_file():
        raise SandbarError(f"There is no warehouse at {path}. Run `sandbar build`, or name one with --warehouse.")
    try:
        connection = duckdb.connect(path, read_only=read_only, config=dict(STORAGE))
    except duckdb.Error as error:
        raise SandbarError(_why_not_opened(path, str(error))) from None
    try:
        # Reading the format refuses one that is too new.
        stored_format(connection)
    except SandbarError:
        connection.close()
        raise
    return connection


def _why_not_opened(path: Path, duckdb_message: str) -> str:
    if any(phrase in duckdb_message for phrase in IN_USE_PHRASES):
        return f"{path} is held open by another program; close it there (BI tools should read published/)."
    first_line = duckdb_message.splitlines()[0]
    return f"{path} cannot be opened: {first_line}"
