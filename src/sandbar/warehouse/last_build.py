"""meta.last_build: whether the tables are those of a build that passed, and whether the views are this project's."""

import hashlib
from pathlib import Path

from duckdb import DuckDBPyConnection

from sandbar import paths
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
    """As failed until it is marked otherwise, so that a killed build does not count as passed."""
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


def mark_passed(connection: DuckDBPyConnection, project: Path, publication: list[Row]) -> None:
    update = "update meta.last_build set problem = null, views_digest = ?, publication = ?"
    connection.execute(update, [_views_digest(connection, project), publication])


def problem_of(connection: DuckDBPyConnection) -> str | None:
    """Why the last build did not pass. Format 1 kept no record."""
    if not has_table(connection, "meta", "last_build"):
        return None
    return connection.execute("select problem from meta.last_build").fetchall()[0][0]


def are_views_current(connection: DuckDBPyConnection, project: Path) -> bool:
    """Whether building the views and seeds again would change nothing."""
    if not has_table(connection, "meta", "last_build"):
        return False
    stored = connection.execute("select views_digest from meta.last_build").fetchall()[0][0]
    return stored == _views_digest(connection, project)


def _views_digest(connection: DuckDBPyConnection, project: Path) -> str:
    views = """
        select schema_name, view_name, column_count, comment from duckdb_views()
        where not internal and not temporary order by all
    """
    seeds = "select table_name from duckdb_tables() where schema_name = 'papers' order by all"
    content = [connection.execute(views).fetchall()]
    for (name,) in connection.execute(seeds).fetchall():
        content.append(connection.execute("from query_table(?) order by all", [f'papers."{name}"']).fetchall())
    return hashlib.sha256(repr((content, paths.project_digest(project))).encode()).hexdigest()
