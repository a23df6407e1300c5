"""Opening a warehouse, and its format version."""

from pathlib import Path

import duckdb
from duckdb import DuckDBPyConnection

from sandbar.errors import SandbarError

# Raise this, and add a migration to prepare_for_build, when the columns of a history table change.
FORMAT_VERSION = 1

# DuckDB 2 would otherwise write files that the 1.x drivers of BI tools cannot open.
STORAGE = {"storage_compatibility_version": "v1.0.0"}

SCHEMAS = {"analysis", "config", "core", "history", "indices", "landing", "meta", "papers"}
SCHEMAS |= {"quality", "raw", "staging", "summaries"}


def has_table(connection: DuckDBPyConnection, schema: str, table: str) -> bool:
    query = """
        select 1 from information_schema.tables
        where table_catalog = current_database() and table_schema = ? and table_name = ?
    """
    return bool(connection.execute(query, [schema, table]).fetchall())


def path_of(connection: DuckDBPyConnection) -> Path:
    query = "select path from duckdb_databases() where database_name = current_database()"
    return Path(connection.execute(query).fetchall()[0][0]).resolve()


def check_name(path: Path) -> None:
    """DuckDB names a database after its file, and cannot tell it from a schema of the same name."""
    if path.name.split(".")[0].lower() in SCHEMAS:
        raise SandbarError(f"A warehouse cannot be named '{path.name}', which is also one of its schemas.")
    # dbt puts the name into SQL without escaping it.
    if set(path.name) & set("'\"{}\\"):
        raise SandbarError(f"A warehouse cannot be named {path.name}: leave out quotes, braces and backslashes.")


def check_format(connection: DuckDBPyConnection) -> None:
    if has_table(connection, "meta", "format"):
        found = connection.execute("select max(format_version) from meta.format").fetchall()[0][0]
        if found > FORMAT_VERSION:
            raise SandbarError(
                f"{path_of(connection)} has warehouse format {found}, and this Sandbar knows only up to "
                f"{FORMAT_VERSION}. Install a newer Sandbar; the file has not been changed."
            )


def prepare_for_build(connection: DuckDBPyConnection) -> None:
    check_name(path_of(connection))
    check_format(connection)
    if not has_table(connection, "meta", "format"):
        connection.execute(f"""
            begin;
            create schema if not exists meta;
            create table meta.format as select {FORMAT_VERSION} as format_version;
            comment on table meta.format is 'One row: the format that this warehouse is written in.';
            comment on column meta.format.format_version is 'A release refuses a format newer than its own.';
            commit;
        """)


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
        check_format(connection)
    except SandbarError:
        connection.close()
        raise
    return connection
