"""A dbt-duckdb plugin: readies the warehouse as dbt opens it, and publishes when dbt has finished."""

from pathlib import Path
from typing import Any

from dbt.adapters.duckdb.plugins import BasePlugin
from dbt.flags import get_flags
from duckdb import DuckDBPyConnection

from sandbar.pipeline.running.gc_tuning import relax_garbage_collection
from sandbar.pipeline.running.on_run_end import conclude, is_on_a_sample
from sandbar.warehouse import check_name, last_build, path_of
from sandbar.warehouse.migration import migrate, stored_format

CHANGES_TABLES = ("build", "run", "seed", "retry")


class Plugin(BasePlugin):
    def configure_connection(self, conn: DuckDBPyConnection) -> None:
        self._connection, flags = conn, get_flags()
        self._project = Path(flags.PROJECT_DIR or ".").resolve()
        check_name(path_of(conn))
        stored_format(conn)
        if flags.WHICH in CHANGES_TABLES:
            migrate(conn)
            self._had_current_views = last_build.are_views_current(conn, self._project)
            # --empty and --sample write their limits into the views.
            last_build.mark_started(conn, self._had_current_views and not is_on_a_sample())
        relax_garbage_collection()

    def store(self, target_config: Any) -> None:
        """Called by the project's on-run-end hook, with dbt's graph and results."""
        with self._connection.cursor() as session:
            run = target_config.config
            conclude(session, self._project, list(run["nodes"]), run["results"], self._had_current_views)
