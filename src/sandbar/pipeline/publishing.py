"""Writes published/ beside the warehouse, and swaps it in whole."""

from collections.abc import Mapping

import duckdb
import pyarrow as pa
import pyarrow.parquet as pq
from duckdb import DuckDBPyConnection

from sandbar.disclosure import disclosable
from sandbar.errors import SandbarError
from sandbar.folders import replacing
from sandbar.pipeline.support import TEXT, Relation, plain_errors, quoted, say
from sandbar.warehouse import STORAGE, path_of

PUBLICATION = pa.schema({"table_name": TEXT, "parquet_file": TEXT, "n_rows": pa.int64()})

# Versions fitted to the example stay in the history, but never go out beside a user's own.
WITHOUT_STALE_SYNTHETIC = """
    origin <> 'synthetic' or index_id is null
    or index_id in (select index_id from indices.status where origin = 'synthetic')
"""


@plain_errors
def publish(session: DuckDBPyConnection, tables: Mapping[str, Relation]) -> pa.Table:
    from dbt.flags import get_flags

    if get_flags().WHICH != "build":
        say("Nothing was published: only `dbt build` runs the checks that must pass first.")
        return PUBLICATION.empty_table()
    if session.execute("select 1 from indices.status where severity = 'error'").fetchall():
        raise SandbarError("Nothing was published, because indices.status holds an error.")

    rows = []
    with replacing(path_of(session).parent / "published") as folder:
        with duckdb.connect(folder / "indices.duckdb", config=dict(STORAGE)) as database:
            for name, table in tables.items():
                if {"index_id", "origin"} <= set(table.columns):
                    table = table.filter(WITHOUT_STALE_SYNTHETIC)
                content = disclosable(table).to_arrow_table()
                file = f"{name.replace('.', '_')}.parquet"
                pq.write_table(content, folder / file)
                # The file's name makes `indices` its catalog, and a schema of that name too would make
                # `indices.current` ambiguous. In the default schema, the same name finds the table.
                copy_table(session, name, database, name.removeprefix("indices."), content)
                rows.append({"table_name": name, "parquet_file": file, "n_rows": len(content)})
    return pa.Table.from_pylist(rows, PUBLICATION)


def copy_table(
    source: DuckDBPyConnection, name: str, target: DuckDBPyConnection, new_name: str, content: pa.Table
) -> None:
    """Creates a table of `content`, with the descriptions that `name` has in the source."""
    if "." in new_name:
        target.execute(f"create schema if not exists {new_name.split('.')[0]}")
    target.register("content", content)
    statements = [f"create table {new_name} as select * from content"]
    descriptions = """
        with described as (
            select schema_name, table_name, null as column_name, comment from duckdb_tables()
            union all select schema_name, view_name, null, comment from duckdb_views()
            union all select schema_name, table_name, column_name, comment from duckdb_columns()
        )
        select column_name, comment from described where schema_name || '.' || table_name = ? and comment is not null
    """
    for column, comment in source.execute(descriptions, [name]).fetchall():
        if column is None:
            statements.append(f"comment on table {new_name} is {quoted(comment)}")
        elif column in content.column_names:
            statements.append(f'comment on column {new_name}."{column}" is {quoted(comment)}')
    target.execute(f"begin; {'; '.join(statements)}; commit")
    target.unregister("content")
