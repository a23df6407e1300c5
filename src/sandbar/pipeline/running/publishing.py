"""Writes published/ beside the warehouse, and swaps it in whole."""

import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import duckdb
import pyarrow as pa
import pyarrow.parquet as pq
from duckdb import DuckDBPyConnection

from sandbar.disclosure import Outlet
from sandbar.disclosure.clearing import clear_last_build
from sandbar.errors import SandbarError, nearest
from sandbar.output.folders import replacing
from sandbar.pipeline.running.companion_files import write_companion_files
from sandbar.pipeline.running.console import say
from sandbar.pipeline.running.published_versions import PublishedVersions, retirement_note
from sandbar.projects.project import PACKAGE_NAME
from sandbar.warehouse import STORAGE, path_of
from sandbar.warehouse.opening import SCHEMAS
from sandbar.warehouse.relations import Relation, Row, quoted, quoted_name
from sandbar.words import count_of, listed

# The description of each column of a table. The table's own is under None.
Descriptions = dict[str | None, str]

DATABASE = "indices.duckdb"

# Under this key, a Parquet file names the owners that its model's `meta` gives, so that a purge can find them.
OWNERS_KEY = b"sandbar_owners"

# Sandbar's tables gain these columns as they are published.
ADDED_COLUMNS: Descriptions = {
    "is_current": "Whether this is the current version or, of a pair, the step from the previous one to the current.",
    "is_partial": "Whether the total leaves out sets or years that the three-vessel rule holds back.",
}

_COMMENTS = """
    select schema_name, table_name, null, comment from duckdb_tables()
    union all select schema_name, view_name, null, comment from duckdb_views() where not internal
    union all select schema_name, table_name, column_name, comment from duckdb_columns() where not internal
"""


@dataclass(frozen=True)
class PublishedModel:
    """A dbt model with the tag `published`."""

    name: str
    schema: str
    table: str
    is_user_owned: bool
    # Its `meta` can say whose rows it holds, where no column does.
    index_id: str | None
    survey_ids: list[str] | None

    @classmethod
    def of_node(cls, node: dict[str, Any]) -> "PublishedModel":
        meta = node["config"]["meta"]
        survey_ids = meta.get("survey_id")
        if isinstance(survey_ids, str):
            survey_ids = [survey_ids]
        return cls(
            name=node["name"],
            schema=node["schema"],
            table=node["alias"],
            is_user_owned=node["package_name"] != PACKAGE_NAME or node["schema"] not in SCHEMAS,
            index_id=meta.get("index_id"),
            survey_ids=survey_ids,
        )

    @property
    def in_warehouse(self) -> str:
        return f"{self.schema}.{self.table}"

    @property
    def in_publication(self) -> str:
        # The file's name makes `indices` its catalog, so a schema of that name would make `indices.current`
        # ambiguous. In the default schema, the same name finds the table.
        return self.table if self.schema in ("indices", "main") else self.in_warehouse

    @property
    def parquet_file(self) -> str:
        return f"{self.schema}_{self.table}.parquet"


def published_folder(connection: DuckDBPyConnection) -> Path:
    return path_of(connection).parent / "published"


def publish(session: DuckDBPyConnection, nodes: list[dict[str, Any]], has_new_survey_tables: bool) -> list[Row]:
    """Publishes some nodes of dbt's graph, and returns the rows of meta.publication."""
    models = sorted(map(PublishedModel.of_node, nodes), key=lambda model: model.in_warehouse)
    _refuse_shared_names(models)
    versions = PublishedVersions(session)
    newly_retired = versions.retired_ids() & _ids_in(published_folder(session))

    # Figures are recorded as having left before the swap lets them out, and only if the whole folder could be written.
    with replacing(published_folder(session)) as folder, _transaction(session):
        clear_last_build(session, has_new_survey_tables)
        publication = _write_tables(session, models, versions, folder)
    if newly_retired:
        say(retirement_note(newly_retired))
    return publication


@contextmanager
def _transaction(session: DuckDBPyConnection) -> Iterator[None]:
    session.begin()
    try:
        yield
    except BaseException:
        session.rollback()
        raise
    session.commit()


def _write_tables(
    session: DuckDBPyConnection, models: list[PublishedModel], versions: PublishedVersions, folder: Path
) -> list[Row]:
    descriptions = descriptions_in(session)
    outlet = Outlet(session)
    publication = []
    with duckdb.connect(folder / DATABASE, config=dict(STORAGE)) as database:
        database.execute("begin")
        for model in models:
            rows = versions.rows_of(_rows_that_may_leave(session, outlet, model))
            if not model.is_user_owned:
                rows = versions.with_is_current(rows, model.in_warehouse)
            content = rows.to_arrow_table()
            write_table(database, folder, model, content, descriptions[model.in_warehouse])
            publication.append(
                {"table_name": model.in_warehouse, "parquet_file": model.parquet_file, "n_rows": len(content)}
            )
        database.execute("commit")
    write_companion_files(folder)
    return publication


def write_table(
    database: DuckDBPyConnection, folder: Path, model: PublishedModel, content: pa.Table, descriptions: Descriptions
) -> None:
    """Writes a table to the published database and to its Parquet file."""
    create_described(database, model.in_publication, content, ADDED_COLUMNS | descriptions)
    owners = [model.index_id] if model.index_id else model.survey_ids
    if owners:
        content = content.replace_schema_metadata({OWNERS_KEY: json.dumps({model.in_warehouse: owners})})
    pq.write_table(content, folder / model.parquet_file)


def _ids_in(folder: Path) -> set[str]:
    """Returns the indices and the combinations that have a version in a published folder."""
    ids = set()
    for file, column in (("indices_versions.parquet", "index_id"), ("indices_combinations.parquet", "combination_id")):
        # A file that is missing or damaged is about to be replaced, and only a note is lost.
        with suppress(OSError, pa.ArrowException), pq.ParquetFile(folder / file) as table:
            ids.update(table.read([column])[column].to_pylist())
    return ids


def _refuse_shared_names(models: list[PublishedModel]) -> None:
    names: dict[str, str] = {}
    for model in models:
        other = names.setdefault(model.in_publication.casefold(), model.name)
        if other != model.name:
            raise SandbarError(
                f"the models {other} and {model.name} would both be published as `{model.in_publication}`. "
                "Rename yours."
            )


def _rows_that_may_leave(session: DuckDBPyConnection, outlet: Outlet, model: PublishedModel) -> Relation:
    _refuse_unknown_surveys(session, model)
    rows = outlet.table(model.in_warehouse, model.index_id, model.survey_ids)
    if outlet.has_confidential_data and model.is_user_owned:
        _explain_withheld_rows(session, model, rows)
    return rows


def _refuse_unknown_surveys(session: DuckDBPyConnection, model: PublishedModel) -> None:
    """A misspelt id would pass for an open survey's."""
    if not model.survey_ids:
        return
    known = [survey_id for (survey_id,) in session.execute("select survey_id from config.surveys").fetchall()]
    for survey_id in model.survey_ids:
        if survey_id not in known:
            raise SandbarError(
                f"the model {model.name} has `survey_id: {survey_id}` in its meta, and there is no such survey; "
                f"the nearest is {nearest(str(survey_id), known)}."
            )


def _explain_withheld_rows(session: DuckDBPyConnection, model: PublishedModel, rows: Relation) -> None:
    """Says why a user's model has lost rows to the three-vessel rule, and how to keep those that are open."""
    [(n_rows,)] = session.sql(f"select count(*) from {model.in_warehouse}").fetchall()
    [(n_published,)] = rows.count("*").fetchall()
    if n_published == n_rows:
        return
    has_owner_column = "survey_id" in rows.columns or "index_id" in rows.columns
    if has_owner_column or model.survey_ids or model.index_id:
        say(
            f"Withheld: {model.name} is published without {count_of(n_rows - n_published, 'row')} of a confidential "
            "survey. Sandbar cannot count the vessels behind a figure in a model of yours."
        )
        return
    confidential = session.execute("select survey_id from config.surveys where is_confidential order by 1").fetchall()
    say(
        f"Withheld: {model.name} is published empty, because it does not say whose rows it holds, and they could be "
        f"those of a confidential survey ({listed(name for (name,) in confidential)}). If they are an open "
        "survey's, give the model a column `survey_id` or `index_id`, or write `meta={'survey_id': 'ITS_ID'}` "
        "in its config."
    )


def descriptions_in(connection: DuckDBPyConnection) -> dict[str, Descriptions]:
    """Returns the descriptions of every table and view, by its name with its schema."""
    descriptions: dict[str, Descriptions] = {}
    for schema, table, column, comment in connection.execute(_COMMENTS).fetchall():
        descriptions.setdefault(f"{schema}.{table}", {})[column] = comment or ""
    return descriptions


def create_described(connection: DuckDBPyConnection, name: str, content: pa.Table, descriptions: Descriptions) -> None:
    """Creates a table with its descriptions as comments, which BI tools show."""
    statements = []
    if "." in name:
        statements.append(f"create schema if not exists {name.split('.')[0]}")
    statements.append(f"create table {name} as from content")
    statements.append(f"comment on table {name} is {quoted(descriptions[None])}")
    for column in content.column_names:
        statements.append(f"comment on column {name}.{quoted_name(column)} is {quoted(descriptions[column])}")
    connection.register("content", content)
    connection.execute(";".join(statements))
    connection.unregister("content")
