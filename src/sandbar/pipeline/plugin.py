"""The dbt-duckdb plugin: it readies the warehouse as dbt opens it, and publishes when dbt has finished.

Users' profiles.yml files name this module, so it must stay where it is.
"""

import os
from typing import Any

from dbt.adapters.duckdb.plugins import BasePlugin
from dbt.flags import get_flags
from duckdb import DuckDBPyConnection

from sandbar.disclosure.clearing import record_tables_of_earlier_release
from sandbar.pipeline.running.console import show_tracebacks_again
from sandbar.pipeline.running.gc_tuning import until_the_run_ends
from sandbar.pipeline.running.on_run_end import DbtRun, finish_run, is_on_a_sample
from sandbar.projects import current_project
from sandbar.projects.project import COMMANDS_THAT_CHANGE_TABLES
from sandbar.warehouse import STORAGE, check_name, last_build, path_of
from sandbar.warehouse.migration import migrate, stored_format

# DuckDB merges each new version with the stored ones as it closes the file, and so writes the whole history again.
# In a warehouse of more bytes than this, that takes far longer than the merging saves.
MAX_BYTES_TO_MERGE = 100_000_000


class Plugin(BasePlugin):
    def update_connection_config(self, creds: Any, config: dict[str, Any]) -> None:
        """Gives DuckDB the options that the profile's `config_options` leave open."""
        defaults = STORAGE | {
            # Past this DuckDB spills to disk, which bounds the memory of a large build.
            "memory_limit": os.environ.get("SANDBAR_MEMORY_LIMIT") or "2500MB",
            # Text here is mostly short and repeated, and trying this compression on it only slows each write.
            "disabled_compression_methods": "fsst",
            # One checkpoint at the end is cheaper than several on the way.
            "checkpoint_threshold": "256MB",
        }
        for option, value in defaults.items():
            config.setdefault(option, value)

    def configure_connection(self, conn: DuckDBPyConnection) -> None:
        """Called once, as dbt opens the warehouse."""
        self._connection = conn
        conn.execute("set global TimeZone = 'UTC'")
        check_name(path_of(conn))
        stored_format(conn)
        if get_flags().WHICH not in COMMANDS_THAT_CHANGE_TABLES:
            return
        if path_of(conn).stat().st_size > MAX_BYTES_TO_MERGE:
            conn.execute("set global max_vacuum_tasks = 0")
        migrate(conn)
        record_tables_of_earlier_release(conn)
        self._had_current_views = last_build.are_views_current(conn, current_project())
        # --empty and --sample write their limits into the views.
        last_build.mark_started(conn, keeps_views_current=self._had_current_views and not is_on_a_sample())

    def configure_cursor(self, cursor: DuckDBPyConnection) -> None:
        """Called as dbt starts each model, test or hook, and so after it has shown the last one's error."""
        show_tracebacks_again()

    def store(self, target_config: Any) -> None:
        """Called by the project's on-run-end hook, with dbt's graph and results."""
        show_tracebacks_again()
        run = DbtRun(
            nodes=list(target_config.config["nodes"]),
            results=target_config.config["results"],
            had_current_views=self._had_current_views,
        )
        with until_the_run_ends, self._connection.cursor() as session:
            finish_run(session, run)
