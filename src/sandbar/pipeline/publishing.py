"""Writes published/ beside the warehouse, and swaps it in whole."""

from collections.abc import Mapping

import duckdb
import pyarrow as pa
import pyarrow.parquet as pq
from duckdb import DuckDBPyConnection

from sandbar.disclosure import disclosable
from sandbar.errors import SandbarError
from sandbar.folders import replacing
from sandbar.pipeline.support import TEXT, Relation, plain_errors, quoted, rows_of, say
from sandbar.warehouse import STORAGE, path_of

# By column; the table's own is under None.
Descriptions = dict[str | None, str]

PUBLICATION = pa.schema({"table_name": TEXT, "parquet_file": TEXT, "n_rows": pa.int64()})

# Versions fitted to the example stay in the history, but never go out beside a user's own.
WITHOUT_STALE_SYNTHETIC = """
    origin <> 'synthetic' or index_id is null
    or index_id in (select index_id from indices.status where origin = 'synthetic')
"""


@plain_errors
def publish(session: DuckDBPyConnection, tables: Mapping[str, Relation], warnings: Relation) -> pa.Table:
    from dbt.flags import get_flags

    # A dbt test that warns gives only a count.
    for warning in rows_of(warnings.order("all")):
        say(f"Warning: {warning['survey_id']}: {warning['message']}")
    if get_flags().WHICH != "build":
        say("Nothing was published: only `dbt build` runs the checks that must pass first.")
        return PUBLICATION.empty_table()
    # Raised here and not by a dbt test, which would keep dbt from building the other indices' tables.
    errors = tables["indices.status"].filter("severity = 'error'").order("index_id")
    if lines := [f"  {row['index_id']}: {row['message']}" for row in rows_of(errors)]:
        raise SandbarError("\n".join(["Nothing was published, because these indices cannot be fitted:", *lines]))

    rows, descriptions = [], descriptions_in(session)
    with (
        replacing(path_of(session).parent / "published") as folder,
        duckdb.connect(folder / "indices.duckdb", config=dict(STORAGE)) as database,
    ):
        database.execute("begin")
        for name, table in tables.items():
            if {"index_id", "origin"} <= set(table.columns):
                table = table.filter(WITHOUT_STALE_SYNTHETIC)
            content = disclosable(table).to_arrow_table()
            file = f"{name.replace('.', '_')}.parquet"
            pq.write_table(content, folder / file)
            # The file's name makes `indices` its catalog, and a schema of that name too would make
            # `indices.current` ambiguous. In the default schema, the same name finds the table.
            create_described(database, name.removeprefix("indices."), content, descriptions[name])
            rows.append({"table_name": name, "parquet_file": file, "n_rows": len(content)})
        database.execute("commit")
    return pa.Table.from_pylist(rows, PUBLICATION)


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
        f'comment on column {name}."{column}" is {quoted(descriptions[column])}' for column in content.column_names
    ]
    connection.register("content", content)
    connection.execute(";".join(statements))
    connection.unregister("content")
