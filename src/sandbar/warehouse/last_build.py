"""meta.last_build: whether the tables are those of a build that passed, and whether the views are this project's."""

import hashlib

from duckdb import DuckDBPyConnection

from sandbar.projects import Project
from sandbar.warehouse.relations import Row, has_table

_TABLE = """
    create table if not exists meta.last_build as select
        null::timestamp as started_at,
        null::varchar as problem,
        null::varchar as views_digest,
        []::struct(table_name varchar, parquet_file varchar, n_rows bigint)[] as publication;
    comment on table meta.last_build is 'One row: how the last dbt command that could change a table ended.';
    comment on column meta.last_build.started_at is 'When it started, in UTC.';
    comment on column meta.last_build.problem is 'Why it published nothing. Null if it passed every check.';
    comment on column meta.last_build.views_digest is 'Hash of the project and the views at the last publication.';
    comment on column meta.last_build.publication is 'The rows of meta.publication.';
"""


def mark_started(connection: DuckDBPyConnection, keeps_views_current: bool) -> None:
    """Records the build as failed until it is marked otherwise, so that a killed one does not count as passed."""
    connection.execute(f"""
        begin;
        {_TABLE}
        update meta.last_build set
            started_at = now() at time zone 'UTC',
            problem = 'it did not finish',
            views_digest = if({keeps_views_current}, views_digest, null);
        commit;
    """)


def mark_failed(connection: DuckDBPyConnection, problem: str) -> None:
    connection.execute("update meta.last_build set problem = ?", [problem])


def mark_passed(connection: DuckDBPyConnection, project: Project, publication: list[Row]) -> None:
    update = "update meta.last_build set problem = null, views_digest = ?, publication = ?"
    connection.execute(update, [_views_digest(connection, project), publication])


def problem_of(connection: DuckDBPyConnection) -> str | None:
    """Returns why the last build did not pass. A warehouse of format 1 kept no record of that."""
    if not has_table(connection, "meta", "last_build"):
        return None
    [(problem,)] = connection.execute("select problem from meta.last_build").fetchall()
    return problem


def are_views_current(connection: DuckDBPyConnection, project: Project) -> bool:
    """Whether building the views and seeds again would change nothing."""
    if not has_table(connection, "meta", "last_build"):
        return False
    [(stored_digest,)] = connection.execute("select views_digest from meta.last_build").fetchall()
    return stored_digest == _views_digest(connection, project)


def _views_digest(connection: DuckDBPyConnection, project: Project) -> str:
    """Returns a hash of the views and seeds in the warehouse, and of the files that define them."""
    views = """
        select schema_name, view_name, column_count, comment from duckdb_views()
        where not internal and not temporary order by all
    """
    seeds = "select table_name from duckdb_tables() where schema_name = 'papers' order by all"
    content = [connection.execute(views).fetchall()]
    for (name,) in connection.execute(seeds).fetchall():
        content.append(connection.execute("from query_table(?) order by all", [f'papers."{name}"']).fetchall())
    return hashlib.sha256(repr((content, project.built_in_files_digest())).encode()).hexdigest()
