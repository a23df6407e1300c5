"""A build that names no data folder falls back on the example, which must never replace a user's indices."""

from pathlib import Path

from duckdb import DuckDBPyConnection

from sandbar import paths
from sandbar.errors import InputError
from sandbar.survey.loading import built_in_ids
from sandbar.warehouse import has_table


def refuse_example_over_own_data(connection: DuckDBPyConnection, warehouse: Path) -> None:
    folder = None
    if has_table(connection, "config", "surveys"):
        named = [
            Path(name).parent for (name,) in connection.sql("select folder from config.surveys").fetchall() if name
        ]
        # The example moves with the installation.
        folder = next((each for each in named if each.parts[-2:] != paths.EXAMPLE_DATA.parts[-2:]), None)
    if folder or _has_own_publication(connection, warehouse.parent / "published" / "indices_status.parquet"):
        raise InputError(
            "No data folder is named, and the synthetic example would replace your own indices. Name the folder "
            f"with `sandbar build --data {folder or 'DIR'}`, or set SANDBAR_DATA for `dbt build`. For the example, "
            "name a warehouse in another folder with --warehouse or SANDBAR_WAREHOUSE."
        )


def _has_own_publication(connection: DuckDBPyConnection, status: Path) -> bool:
    query = "select 1 from read_parquet(?) where origin = 'observed' or not list_contains(?, survey_id)"
    return status.is_file() and bool(connection.execute(query, [str(status), built_in_ids()]).fetchall())
