"""A warehouse as `diff`, `report` and `export` read it, whichever release last built it."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from duckdb import DuckDBPyConnection

from sandbar.disclosure import clearing
from sandbar.errors import SandbarError
from sandbar.projects import current_project
from sandbar.warehouse import last_build
from sandbar.warehouse.migration import migrate
from sandbar.warehouse.opening import connect
from sandbar.warehouse.relations import has_table
from sandbar.warehouse.rendering import Renderer, built_in_files, sql_models
from sandbar.warehouse.trends import trend_table

# A warehouse of format 1 had no combinations, and several views read these tables. The migration adds the results.
_EMPTY_COMBINATIONS = """
    create table if not exists history.combinations (
        combination_id varchar, title varchar, origin varchar, fingerprint varchar, version integer, fitted_at timestamp
    );
    create table if not exists analysis.combinations (
        combination_id varchar, title varchar, fingerprint varchar, severity varchar, message varchar
    );
"""


@contextmanager
def up_to_date(path: Path) -> Iterator[Path]:
    """Gives the warehouse itself or, if another release made its views, a scratch copy that has today's."""
    with connect(path) as connection:
        if not (has_table(connection, "history", "versions") and has_table(connection, "config", "surveys")):
            raise SandbarError("This warehouse holds no index yet. Run `sandbar build`.")
        is_current = last_build.are_views_current(connection, current_project())
    if is_current:
        yield path
        return
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder) / path.name
        for suffix in ("", ".wal"):
            if Path(f"{path}{suffix}").exists():
                shutil.copyfile(f"{path}{suffix}", f"{copy}{suffix}")
        with connect(copy, read_only=False) as connection:
            bring_up_to_date(connection)
        yield copy


def bring_up_to_date(connection: DuckDBPyConnection) -> None:
    """Gives a warehouse today's format, views and clearances without a build. It can be killed and called again."""
    if last_build.are_views_current(connection, current_project()):
        return
    connection.execute(_EMPTY_COMBINATIONS)
    migrate(connection)
    connection.execute("begin")
    _replace_views(connection)
    if last_build.problem_of(connection):
        clearing.clear_earlier_versions(connection)
    else:
        clearing.record_tables_of_earlier_release(connection)
        clearing.clear_last_build(connection)
    connection.execute("commit")


def _replace_views(connection: DuckDBPyConnection) -> None:
    views = _views_to_replace(connection)
    every_model = {
        *sql_models(),
        *built_in_files("python_models", "*.py"),
        *built_in_files("dbt_project/seeds", "*.csv"),
    }
    renderer = Renderer(connection, given=every_model - views - {"analysis_trends"})
    renderer.python_models["analysis_trends"] = lambda: trend_table(connection, renderer.table("indices_shown_years"))
    for name in sorted(views):
        renderer.build(name)


def _views_to_replace(connection: DuckDBPyConnection) -> set[str]:
    views = {name for name in sql_models() if name.startswith("indices_")}
    if has_table(connection, "indices", "status"):
        # The status says which versions are current, and only a build can know that.
        views.remove("indices_status")
    return views
