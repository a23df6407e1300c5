"""Small queries that many modules need."""

from pathlib import Path
from typing import Any

from duckdb import DuckDBPyConnection, DuckDBPyRelation

Relation = DuckDBPyRelation
Row = dict[str, Any]


def has_table(connection: DuckDBPyConnection, schema: str, table: str) -> bool:
    query = """
        select 1 from information_schema.tables
        where table_catalog = current_database() and table_schema = ? and table_name = ?
    """
    return bool(connection.execute(query, [schema, table]).fetchall())


def path_of(connection: DuckDBPyConnection) -> Path:
    query = "select path from duckdb_databases() where database_name = current_database()"
    return Path(connection.execute(query).fetchall()[0][0]).resolve()


def rows_of(relation: Relation) -> list[Row]:
    return [dict(zip(relation.columns, row, strict=True)) for row in relation.fetchall()]


def where(relation: Relation, column: str, identifier: str) -> Relation:
    """The rows of one survey or index."""
    return relation.filter(f"{column} = {quoted(identifier)}")


def quoted(text: str) -> str:
    """Text as an SQL literal."""
    return "'" + text.replace("'", "''") + "'"


def quoted_name(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'
