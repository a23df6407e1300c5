"""This module says which rows a purge removes, and copies a database without them."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from pathlib import Path

from duckdb import DuckDBPyConnection

from sandbar.warehouse.opening import STORAGE
from sandbar.warehouse.relations import quoted, quoted_name


@dataclass(frozen=True, order=True)
class Purged:
    """This is one version of an index or of a combination that is to be removed."""

    is_combination: bool
    id: str
    version: int


@dataclass(frozen=True)
class Removal:
    """This describes the rows that go from one database, which is the warehouse or the published one."""

    versions: list[Purged]
    # The database's last build had a version that goes, or every version goes. So do the rows that have no version.
    index_ids: set[str]
    combination_ids: set[str]
    # No other index of that build is of these surveys, so their sets, catches and summaries go too.
    survey_ids: set[str]

    def condition(self, columns: Collection[str]) -> str:
        """Returns the SQL that is true of the rows that go, for a table with these columns."""
        if "combination_id" in columns:
            if "version" in columns:
                return self._is_a_purged_version("combination_id", "version", is_combination=True)
            return is_among("combination_id", self.combination_ids)

        conditions = []
        version_columns = [name for name in ("version", "from_version", "to_version") if name in columns]
        if "index_id" in columns and version_columns:
            for column in version_columns:
                conditions.append(self._is_a_purged_version("index_id", column, is_combination=False))
                if "is_combination" in columns:
                    conditions[-1] += " and is_combination is not true"
                    of_combination = self._is_a_purged_version("index_id", column, is_combination=True)
                    conditions.append(f"{of_combination} and is_combination")
            conditions.append(f"{version_columns[0]} is null and {is_among('index_id', self.index_ids)}")
            if "survey_id" in columns:
                conditions.append(f"index_id is null and {is_among('survey_id', self.survey_ids)}")
            return " or ".join(conditions)

        if "index_id" in columns:
            conditions.append(is_among("index_id", self.index_ids))
        if "survey_id" in columns:
            conditions.append(is_among("survey_id", self.survey_ids))
        return " or ".join(conditions) or "false"

    def takes_all_of(self, owners: Collection[str]) -> bool:
        """Whether a table goes whole, given the indices or surveys that its `meta` names as its owners."""
        return not (self.index_ids | self.survey_ids).isdisjoint(owners)

    def rows_that_stay(self, source: str, columns: Collection[str], condition: str) -> str:
        """Returns the query of a table's other rows. None of them then names a purged version as its previous one."""
        selection = "*"
        if {"index_id", "previous_version"} <= set(columns):
            is_purged = self._is_a_purged_version("index_id", "previous_version", is_combination=False)
            selection = f"* replace (if({is_purged}, null, previous_version) as previous_version)"
        return f"select {selection} from {source} where ({condition}) is not true"

    def _is_a_purged_version(self, id_column: str, version_column: str, is_combination: bool) -> str:
        names = [f"{one.id}@{one.version}" for one in self.versions if one.is_combination == is_combination]
        return is_among(f"concat({id_column}, '@', {version_column})", names)


def is_among(expression: str, texts: Iterable[str]) -> str:
    return f"list_contains([{', '.join(map(quoted, sorted(texts)))}]::varchar[], ({expression})::varchar)"


# Given a table's name with its schema, its name for SQL and its columns, this returns the query of the rows to copy.
RowsToCopy = Callable[[str, str, list[str]], str]

# The name under which `copy_database` leaves the new file attached.
COPY = "sandbar_copy"


def copy_database(connection: DuckDBPyConnection, target: Path, rows_to_copy: RowsToCopy) -> None:
    """Writes a new file with the connection's tables and views, and some of their rows. The caller detaches COPY.

    Deleting rows would not do, since DuckDB leaves their bytes in the file's free blocks.
    """
    [(database,)] = connection.execute("select current_database()").fetchall()
    tables = connection.execute("""
        select schema_name, table_name from duckdb_tables() where database_name = current_database() order by table_oid
    """).fetchall()
    storage_version = quoted(STORAGE["storage_compatibility_version"])
    connection.execute(f"attach {quoted(str(target))} as {COPY} (storage_version {storage_version})")
    connection.execute("begin")
    connection.execute(f"copy from database {quoted_name(database)} to {COPY} (schema)")
    for schema, table in tables:
        name = f"{quoted_name(schema)}.{quoted_name(table)}"
        source = f"{quoted_name(database)}.{name}"
        query = rows_to_copy(f"{schema}.{table}", source, connection.sql(f"from {source}").columns)
        connection.execute(f"insert into {COPY}.{name} {query}")
    connection.execute("commit")
