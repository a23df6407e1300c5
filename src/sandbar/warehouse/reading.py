"""A warehouse as `diff`, `report` and `export` read it, whichever release last built it."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from duckdb import DuckDBPyConnection

from sandbar.errors import SandbarError
from sandbar.projects import current_project
from sandbar.warehouse import last_build
from sandbar.warehouse.migration import migrate
from sandbar.warehouse.opening import connect
from sandbar.warehouse.relations import has_table
from sandbar.warehouse.rendering import Renderer, built_in_files, sql_models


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
        _migrate_and_replace_views(copy)
        yield copy


def _migrate_and_replace_views(copy: Path) -> None:
    with connect(copy, read_only=False) as connection:
        migrate(connection)
        views = _views_to_replace(connection)
        every_model = {
            *sql_models(),
            *built_in_files("python_models", "*.py"),
            *built_in_files("dbt_project/seeds", "*.csv"),
        }
        renderer = Renderer(connection, given=every_model - views)
        for name in sorted(views):
            renderer.build(name)


def _views_to_replace(connection: DuckDBPyConnection) -> set[str]:
    views = {name for name in sql_models() if name.startswith("indices_")}
    if has_table(connection, "indices", "status"):
        # The status says which versions are current, and only a build can know that.
        views.remove("indices_status")
    has_combinations = all(has_table(connection, schema, "combinations") for schema in ("history", "analysis"))
    if not has_combinations:
        views = {name for name in views if not name.startswith("indices_combin")}
    return views
