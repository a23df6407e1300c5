"""A build that names no data folder falls back on the example, which must never replace a user's indices."""

from pathlib import Path

from duckdb import DuckDBPyConnection

from sandbar import paths
from sandbar.errors import InputError
from sandbar.survey.loading import built_in_ids
from sandbar.warehouse import has_table


def refuse_example_over_own_data(connection: DuckDBPyConnection, warehouse: Path) -> None:
    """Stops the build if the warehouse, or published/ beside it, was last built from a user's data."""
    user_folder = _last_folder_of_the_users(connection)
    if user_folder or _has_published_user_indices(connection, warehouse):
        raise InputError(
            "No data folder is named, and the synthetic example would replace your own indices. Name the folder "
            f"with `sandbar build --data {user_folder or 'DIR'}`, or set SANDBAR_DATA for `dbt build`. For the "
            "example, name a warehouse in another folder with --warehouse or SANDBAR_WAREHOUSE."
        )


def _last_folder_of_the_users(connection: DuckDBPyConnection) -> Path | None:
    if not has_table(connection, "config", "surveys"):
        return None
    for (survey_folder,) in connection.sql("select folder from config.surveys where folder <> ''").fetchall():
        data = Path(survey_folder).parent
        # The example moves with the installation, so it is known by the end of its path.
        is_the_example = data.parts[-2:] == paths.EXAMPLE_DATA.parts[-2:]
        if not is_the_example:
            return data
    return None


def _has_published_user_indices(connection: DuckDBPyConnection, warehouse: Path) -> bool:
    status = warehouse.parent / "published" / "indices_status.parquet"
    if not status.is_file():
        return False
    query = "select 1 from read_parquet(?) where origin = 'observed' or not list_contains(?, survey_id)"
    return bool(connection.execute(query, [str(status), built_in_ids()]).fetchall())
