"""Writes published/ beside the warehouse, and swaps it in whole."""

from typing import Any

import duckdb
import pyarrow as pa
import pyarrow.parquet as pq
from duckdb import DuckDBPyConnection

from sandbar.disclosure import Outlet
from sandbar.output.folders import replacing
from sandbar.warehouse import STORAGE, path_of
from sandbar.warehouse.relations import Row, quoted, quoted_name

# By column; the table's own is under None.
Descriptions = dict[str | None, str]

# Versions fitted to the example stay in the history, but never go out beside a user's own.
WITHOUT_STALE_SYNTHETIC = """
    origin <> 'synthetic' or index_id is null
    or index_id in (select index_id from indices.status where origin = 'synthetic')
"""


def publish(session: DuckDBPyConnection, models: list[dict[str, Any]]) -> list[Row]:
    """`models` are nodes of dbt's graph. Returns the rows of meta.publication."""
    rows, descriptions, outlet = [], descriptions_in(session), Outlet(session)
    owners = {f"{model['schema']}.{model['alias']}": model["config"]["meta"].get("index_id") for model in models}
    with (
        replacing(path_of(session).parent / "published") as folder,
        duckdb.connect(folder / "indices.duckdb", config=dict(STORAGE)) as database,
    ):
        database.execute("begin")
        for name, owner in sorted(owners.items()):
            table = outlet.table(name, owner)
            if "combination_id" in table.columns:
                table = table.filter("origin <> 'synthetic' or is_current")
            elif {"index_id", "origin"} <= set(table.columns):
                table = table.filter(WITHOUT_STALE_SYNTHETIC)
            content = table.to_arrow_table()
            file = f"{name.replace('.', '_')}.parquet"
            pq.write_table(content, folder / file)
            # The file's name makes `indices` its catalog, and a schema of that name too would make
            # `indices.current` ambiguous. In the default schema, the same name finds the table.
            create_described(database, name.removeprefix("indices."), content, descriptions[name])
            rows.append({"table_name": name, "parquet_file": file, "n_rows": len(content)})
        database.execute("commit")
    return rows


def descriptions_in(connection: DuckDBPyConnection) -> dict[str, Descriptions]:
    query = """
        select schema_name, table_name, null, comment from duckdb_tables()
        union all select schema_name, view_name, null, comment from duckdb_views() where not internal
        union all select schema_name, table_name, column_name, comment from duckdb_columns() where not internal
    """
    found: dict[str, Descriptions] = {}
    for schema, table, column, comment in connection.execute(query).fetchall():
        found.setdefault(f"{schema}.{table}", {})[column] = comment or ""
    return found


def create_described(connection: DuckDBPyConnection, name: str, content: pa.Table, descriptions: Descriptions) -> None:
    statements = [f"create schema if not exists {name.split('.')[0]}"] if "." in name else []
    statements += [
        f"create table {name} as from content",
        f"comment on table {name} is {quoted(descriptions[None])}",
    ]
    statements += [
        f"comment on column {name}.{quoted_name(column)} is {quoted(descriptions[column])}"
        for column in content.column_names
    ]
    connection.register("content", content)
    connection.execute(";".join(statements))
    connection.unregister("content")
