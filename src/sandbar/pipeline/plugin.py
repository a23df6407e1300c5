"""A dbt-duckdb plugin that checks the warehouse as dbt opens it, before anything is written."""

from dbt.adapters.duckdb.plugins import BasePlugin
from duckdb import DuckDBPyConnection

from sandbar.warehouse import prepare_for_build


class Plugin(BasePlugin):
    def configure_connection(self, conn: DuckDBPyConnection) -> None:
        prepare_for_build(conn)
