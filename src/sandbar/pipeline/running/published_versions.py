"""This module says which versions belong in published/, and marks the current one in each of Sandbar's tables."""

from duckdb import DuckDBPyConnection

from sandbar.warehouse.relations import Relation
from sandbar.warehouse.removal import is_among
from sandbar.words import listed

# A version stays out of published/ if its index has left the settings, or if it is confidential and no longer current,
# unless a release has it. Versions fitted to the example never go out beside a user's own.
_VERSIONS = """
    with indices_and_combinations as (
        select
            index_id as id, version, false as is_combination, is_current, previous_version, is_confidential,
            index_id not in (select index_id from indices.status) as is_retired,
            origin = 'synthetic' and index_id not in (select index_id from indices.status where origin = 'synthetic')
                as is_stale_synthetic
        from indices.versions
        union all by name
        select
            combination_id as id, version, true as is_combination, is_current,
            combination_id not in (select combination_id from analysis.combinations) as is_retired,
            origin = 'synthetic' and not is_current as is_stale_synthetic,
            (combination_id, version) in (
                select (combination_id, members.version) from indices.combined_members as members
                inner join indices.versions as used
                    on members.index_id = used.index_id and members.member_version = used.version
                where used.is_confidential or used.index_id not in (select index_id from indices.status)
            ) as is_confidential
        from indices.combinations
    )
    select
        id, version, is_combination, is_current, previous_version, is_retired,
        (id, version, is_combination) in (select (index_id, version, is_combination) from history.releases)
            or not (is_retired or is_stale_synthetic or (is_confidential and not is_current)) as is_published
    from indices_and_combinations
"""


class PublishedVersions:
    def __init__(self, connection: DuckDBPyConnection) -> None:
        self._rows = connection.sql(_VERSIONS).to_arrow_table().to_pylist()

    def retired_ids(self) -> set[str]:
        """Returns the indices and combinations that have left the settings, and of which no release has a version."""
        published_ids = {row["id"] for row in self._rows if row["is_published"]}
        return {row["id"] for row in self._rows if row["is_retired"]} - published_ids

    def rows_of(self, table: Relation) -> Relation:
        """Returns a table without the rows of the stored versions that are not published."""
        version_columns = [name for name in ("version", "from_version", "to_version") if name in table.columns]
        if not {"index_id", "combination_id"}.intersection(table.columns):
            return table
        if not version_columns:
            return table.filter(f"({is_among(_id_column(table), self.retired_ids())}) is not true")
        unpublished = [_key(row, row["version"]) for row in self._rows if not row["is_published"]]
        for column in version_columns:
            table = table.filter(f"not {is_among(_key_sql(table, column), unpublished)}")
        return table

    def with_is_current(self, table: Relation, name: str) -> Relation:
        """Adds the column `is_current` to a table of versions, or of pairs of versions, that lacks it."""
        if "is_current" in table.columns:
            return table
        current = [row for row in self._rows if row["is_current"]]
        current_keys = [_key(row, row["version"]) for row in current]
        if name == "indices.status":
            # It has one row for each index of the last build, even for one that has no version.
            is_current = "true"
        elif "version" in table.columns:
            is_current = is_among(_key_sql(table, "version"), current_keys)
        elif "to_version" in table.columns:
            previous_keys = [_key(row, row["previous_version"]) for row in current]
            is_from_previous = is_among(_key_sql(table, "from_version"), previous_keys)
            is_current = f"{is_from_previous} and {is_among(_key_sql(table, 'to_version'), current_keys)}"
        else:
            return table
        return table.select(f"*, {is_current} as is_current")


def retirement_note(ids: set[str]) -> str:
    """Tells the user that some indices have just left published/."""
    if len(ids) == 1:
        return (
            f"Left published/: {listed(ids)}, which is no longer in the settings. "
            "The warehouse keeps its versions until `sandbar purge`."
        )
    return (
        f"Left published/: {listed(sorted(ids))}, which are no longer in the settings. "
        "The warehouse keeps their versions until `sandbar purge`."
    )


def _key(row: dict[str, object], version: object) -> str:
    """Names a version by one text. A combination may have had the id that an index has now."""
    kind = "combination" if row["is_combination"] else "index"
    return f"{kind} {row['id']}@{version}"


def _key_sql(table: Relation, version_column: str) -> str:
    if "combination_id" in table.columns:
        kind = "'combination'"
    elif "is_combination" in table.columns:
        kind = "if(is_combination, 'combination', 'index')"
    else:
        kind = "'index'"
    return f"concat({kind}, ' ', {_id_column(table)}, '@', {version_column})"


def _id_column(table: Relation) -> str:
    return "combination_id" if "combination_id" in table.columns else "index_id"
