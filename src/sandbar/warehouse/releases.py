"""A release is a name for some versions, with a copy of their tables as they were when it was made.

A version's own results never change, but what surrounds them does: its lengths and stations, its title, its trends,
and whether it is current. The copy is whole, and passes through an Outlet like any other table.
"""

import io
import itertools
import re
from dataclasses import dataclass
from functools import cached_property

import pyarrow as pa
import pyarrow.parquet as pq
from duckdb import DuckDBPyConnection

from sandbar.errors import SandbarError, nearest
from sandbar.warehouse.relations import Row, quoted, rows_of
from sandbar.warehouse.results import Declaration, declared_models
from sandbar.words import count_of, listed

# These have a column `version`, but they describe the warehouse as it is now, and not one version.
TABLES_OF_THE_LAST_BUILD = ("current", "status", "releases")

# A name goes into the names of files, and after the `@` where a version's number can go.
_NAME = re.compile(r"[A-Za-z0-9][A-Za-z0-9._-]{0,63}")

_SCRATCH_NUMBERS = itertools.count()


@dataclass(frozen=True)
class Member:
    """This is a version of an index or of a combination that is to be frozen."""

    id: str
    version: int
    is_combination: bool
    # A combination has none.
    survey_id: str | None


def check_new_name(connection: DuckDBPyConnection, name: str) -> None:
    if not _NAME.fullmatch(name):
        raise SandbarError(
            f"A release cannot be named '{name}'. Use up to 64 letters, digits, dots, dashes and underscores, "
            "starting with a letter or a digit."
        )
    if name.isdecimal():
        raise SandbarError(f"INDEX@{name} would read as a version's number. Add a letter, as in 'assessment{name}'.")
    used = "select release from history.releases union select unnest(releases) from history.purges"
    for (other,) in connection.execute(used).fetchall():
        # The names of two releases' files must differ on a system that ignores letter case.
        if other.casefold() == name.casefold():
            raise SandbarError(f"The name '{other}' has been given to a release, and is never moved. Choose another.")


def freeze(connection: DuckDBPyConnection, name: str, members: list[Member]) -> None:
    """Stores a release, whole or not at all."""
    check_new_name(connection, name)
    connection.execute("begin")
    for member in members:
        connection.execute(
            """
            insert into history.releases values (
                ?, ?, ?, now() at time zone 'UTC', ?,
                (select survey_settings from config.surveys where survey_id = ?), map(?, ?)
            )
            """,
            [name, member.id, member.version, member.is_combination, member.survey_id, *_copies(connection, member)],
        )
    connection.execute("commit")


def _copies(connection: DuckDBPyConnection, member: Member) -> tuple[list[str], list[bytes]]:
    """Returns the names of the tables that a member has rows in, and those rows as Parquet."""
    names = []
    copies = []
    for model, declared in declared_models().items():
        condition = _condition_of(member, model, declared)
        if condition is None:
            continue
        name = model.replace("_", ".", 1)
        file = io.BytesIO()
        pq.write_table(connection.sql(f"from {name} where {condition}").to_arrow_table(), file, compression="zstd")
        names.append(name)
        copies.append(file.getvalue())
    return names, copies


def _condition_of(member: Member, model: str, declared: Declaration) -> str | None:
    """Returns the SQL that picks a member's rows of a table, or None if the table is not frozen with it."""
    if "index_id" in declared.meta:
        # This is a table in the layout of one index's paper.
        return "true" if declared.meta["index_id"] == member.id else None
    can_change_or_leave = "published" in declared.tags or "contexts" in declared.meta.get("stored_in", ())
    is_of_the_last_build = model.removeprefix("indices_") in TABLES_OF_THE_LAST_BUILD
    if "version" not in declared.columns or is_of_the_last_build or not can_change_or_leave:
        return None

    is_its_version = f"version = {member.version}"
    if "combination_id" in declared.columns:
        return f"combination_id = {quoted(member.id)} and {is_its_version}" if member.is_combination else None
    if "is_combination" in declared.columns:
        return f"index_id = {quoted(member.id)} and {is_its_version} and is_combination = {member.is_combination}"
    return None if member.is_combination else f"index_id = {quoted(member.id)} and {is_its_version}"


class Frozen:
    """This gives SQL the tables of one release."""

    def __init__(self, connection: DuckDBPyConnection, release: str) -> None:
        self._connection = connection
        self._release = release
        self._scratch_names: dict[str, str] = {}
        self.members = members_of(connection, release)

    def has_table(self, table: str) -> bool:
        return any(table in member["table_names"] for member in self.members)

    def name_of(self, table: str) -> str:
        """Returns the name of a table's frozen copy. A table that the release did not copy keeps its own name."""
        if not self.has_table(table):
            return table
        if table not in self._scratch_names:
            query = "select tables[?] from history.releases where release = ? order by is_combination, index_id"
            copies = self._connection.execute(query, [table, self._release]).fetchall()
            parts = [pq.read_table(pa.BufferReader(copy)) for (copy,) in copies if copy]
            self._scratch_names[table] = f"frozen_scratch_{next(_SCRATCH_NUMBERS)}"
            self._connection.register(self._scratch_names[table], pa.concat_tables(parts).combine_chunks())
        return self._scratch_names[table]

    @cached_property
    def context_numbers(self) -> dict[tuple[str, int], int]:
        """These are the rows of history.contexts that were frozen, by index and version."""
        query = f"select index_id, version, context_number from {self.name_of('indices.versions')}"
        return {(index_id, version): number for index_id, version, number in self._connection.sql(query).fetchall()}

    @cached_property
    def newly_confidential(self) -> set[str]:
        """These indices were open when they were frozen. Their copies do not mark what must now be withheld."""
        query = f"""
            select index_id from indices.versions as live
            inner join {self.name_of("indices.versions")} as frozen using (index_id, version)
            where live.is_confidential and not frozen.is_confidential
        """
        return {index_id for (index_id,) in self._connection.sql(query).fetchall()}


def members_of(connection: DuckDBPyConnection, release: str) -> list[Row]:
    """Returns a release's rows of history.releases, without their copies. An unknown name is an error."""
    query = """
        select * exclude (tables), map_keys(tables) as table_names from history.releases
        where release = ? order by is_combination, index_id
    """
    members = rows_of(connection.sql(query, params=[release]))
    if members:
        return members
    if n_purged_from(connection, release):
        raise SandbarError(f"Every version of the release '{release}' has been purged.")
    names = [name for (name,) in connection.execute("select distinct release from history.releases").fetchall()]
    raise SandbarError(f"There is no release '{release}'; the nearest is {nearest(release, names)}.")


def n_purged_from(connection: DuckDBPyConnection, release: str) -> int:
    """Returns how many of a release's versions a forced purge has removed."""
    query = "select count(*) from history.purges where list_contains(releases, ?)"
    [(n_purged,)] = connection.execute(query, [release]).fetchall()
    return n_purged


def not_in_release(connection: DuckDBPyConnection, requested_id: str, release: str) -> SandbarError:
    ids = [member["index_id"] for member in members_of(connection, release)]
    return SandbarError(f"The release '{release}' has no version of {requested_id}. It has {listed(ids)}.")


def changes_to(connection: DuckDBPyConnection, release: str) -> list[str]:
    """Returns a warning for each way in which a release can no longer be given as it was made."""
    warnings = []
    if n_purged := n_purged_from(connection, release):
        warnings.append(f"The release {release} has lost {count_of(n_purged, 'version')} to `sandbar purge --force`.")
    if newly_confidential := Frozen(connection, release).newly_confidential:
        warnings.append(
            f"The survey of {listed(sorted(newly_confidential))} has become confidential since the release {release}. "
            "The released versions of that survey, and of combinations, are given as the warehouse has them now."
        )
    return warnings
