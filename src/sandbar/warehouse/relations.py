"""Small queries, and the quoting of SQL, that many modules need."""

from pathlib import Path
from typing import Any

from duckdb import DuckDBPyConnection, DuckDBPyRelation

# A relation is a DuckDB query that has not been run yet.
Relation = DuckDBPyRelation
Row = dict[str, Any]


def has_table(connection: DuckDBPyConnection, schema: str, table: str) -> bool:
    """Whether the warehouse has a table or a view of this name."""
    query = """
        select 1 from information_schema.tables
        where table_catalog = current_database() and table_schema = ? and table_name = ?
    """
    return bool(connection.execute(query, [schema, table]).fetchall())


def path_of(connection: DuckDBPyConnection) -> Path:
    """Returns the absolute path of the connection's warehouse."""
    query = "select path from duckdb_databases() where database_name = current_database()"
    [(path,)] = connection.execute(query).fetchall()
    return Path(path).resolve()


def rows_of(relation: Relation) -> list[Row]:
    """Runs the query, and returns each row as a mapping from column to value."""
    return [dict(zip(relation.columns, row, strict=True)) for row in relation.fetchall()]


def where(relation: Relation, column: str, identifier: str) -> Relation:
    """Returns the rows in which the column equals this id, such as those of one survey or index."""
    return relation.filter(f"{column} = {quoted(identifier)}")


def quoted(text: str) -> str:
    """Returns the text as an SQL literal."""
    escaped = text.replace("'", "''")
    return f"'{escaped}'"


def quoted_name(name: str) -> str:
    """Returns the name as an SQL identifier, such as that of a column."""
    escaped = name.replace('"', '""')
    return f'"{escaped}"'
