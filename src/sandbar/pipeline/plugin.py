"""A dbt-duckdb plugin that checks the warehouse as dbt opens it, before anything is written."""

import atexit
import gc

from dbt.adapters.duckdb.plugins import BasePlugin
from duckdb import DuckDBPyConnection

from sandbar.warehouse import prepare_for_build


class Plugin(BasePlugin):
    def configure_connection(self, conn: DuckDBPyConnection) -> None:
        prepare_for_build(conn)
        # dbt allocates thousands of objects for each model, and at the default threshold the collector
        # spends a fifth of the build walking the imported libraries again and again, and once more at exit.
        gc.set_threshold(100_000)
        atexit.register(gc.freeze)
