"""This module takes versions out of the warehouse for good.

The warehouse is copied without them, and the copy takes its place in one step. So a killed purge leaves it whole.
"""

import shutil
from dataclasses import dataclass
from pathlib import Path

from duckdb import DuckDBPyConnection

from sandbar import paths
from sandbar.errors import SandbarError, nearest
from sandbar.warehouse.ledgers import hash_of
from sandbar.warehouse.relations import has_table, path_of
from sandbar.warehouse.releases import members_of
from sandbar.warehouse.removal import COPY, Purged, Removal, copy_database, is_among
from sandbar.warehouse.versions import Request

_STORED = """
    select false, index_id, version from history.versions
    union all select true, combination_id, version from history.combinations
"""
_COMBINATIONS_WITH_MEMBER = """
    select true, combination_id, version from indices.combined_members where index_id = ? and member_version = ?
"""
_RELEASES_OF_VERSION = """
    select release from history.releases where is_combination = ? and index_id = ? and version = ? order by release
"""
# These hold what the user or the project supplied, and no result of a build.
_UNTOUCHED_SCHEMAS = ("landing", "papers", "meta")


@dataclass(frozen=True)
class Plan:
    """This is what a purge would remove."""

    # Each version, with the releases that it is in.
    releases_by_version: dict[Purged, list[str]]
    # No version of these indices and combinations would be left.
    emptied_ids: set[str]

    @property
    def versions(self) -> list[Purged]:
        return sorted(self.releases_by_version)

    def removal_from(self, connection: DuckDBPyConnection, schema: str) -> Removal:
        """Returns the rows that go from a database, given the schema in which it has the tables of `indices`."""
        index_ids = {one.id for one in self.versions if not one.is_combination and one.id in self.emptied_ids}
        combination_ids = {one.id for one in self.versions if one.is_combination and one.id in self.emptied_ids}

        status = connection.execute(f"select index_id, version, survey_id from {schema}.status").fetchall()
        index_ids |= {index_id for index_id, version, _ in status if Purged(False, index_id, version) in self.versions}
        touched_surveys = {survey_id for index_id, _, survey_id in status if index_id in index_ids}
        surveys_in_use = {survey_id for index_id, _, survey_id in status if index_id not in index_ids}

        if has_table(connection, schema, "combinations"):
            query = f"select combination_id, version from {schema}.combinations where is_current"
            current = connection.execute(query).fetchall()
            combination_ids |= {name for name, version in current if Purged(True, name, version) in self.versions}
        return Removal(self.versions, index_ids, combination_ids, touched_surveys - surveys_in_use)


def plan_purge(connection: DuckDBPyConnection, name: str) -> Plan:
    """Plans the removal of `ID`, which is every version, or of `ID@VERSION`."""
    stored = [Purged(*row) for row in connection.execute(_STORED).fetchall()]
    versions = set(_versions_named(connection, stored, name))
    # A combination holds a copy of each member's series.
    for one in [one for one in versions if not one.is_combination]:
        combinations = connection.execute(_COMBINATIONS_WITH_MEMBER, [one.id, one.version]).fetchall()
        versions.update(Purged(*row) for row in combinations)

    releases_by_version = {}
    for one in versions:
        rows = connection.execute(_RELEASES_OF_VERSION, [one.is_combination, one.id, one.version]).fetchall()
        releases_by_version[one] = [release for (release,) in rows]
    kept_ids = {one.id for one in stored if one not in versions}
    return Plan(releases_by_version, emptied_ids={one.id for one in versions} - kept_ids)


def _versions_named(connection: DuckDBPyConnection, stored: list[Purged], name: str) -> list[Purged]:
    request = Request.parse(name, None)
    if name.endswith("@"):
        raise SandbarError(f"'{name}' lacks its version. Give a number, or write '{request.id}' for every version.")
    candidates = sorted(one for one in stored if one.id == request.id)
    if not candidates:
        known_ids = {one.id for one in stored}
        raise SandbarError(f"No version of '{request.id}' is stored; the nearest is {nearest(request.id, known_ids)}.")
    if request.version is None:
        return candidates

    numbers = [request.version]
    if request.release:
        members = members_of(connection, request.release)
        numbers = [str(member["version"]) for member in members if member["index_id"] == request.id]
    named = [one for one in candidates if str(one.version) in numbers]
    if not named:
        stored_numbers = ", ".join(str(one.version) for one in candidates)
        raise SandbarError(f"{request.id} has no version {request.version}. Stored versions: {stored_numbers}.")
    return named


def write_purged_copy(connection: DuckDBPyConnection, plan: Plan, owners: dict[str, list[str]]) -> Path:
    """Writes the warehouse as it will be after the purge, and returns the new file. The warehouse is not changed.

    `owners` has the indices or surveys that own each table in which no column says whose a row is.
    """
    warehouse = path_of(connection)
    folder = paths.work_folder(warehouse) / "purge"
    # A killed purge may have left one.
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)

    removal = plan.removal_from(connection, "indices")
    conditions = _Conditions(connection, removal, owners)
    copy_database(connection, folder / warehouse.name, conditions.rows_that_stay)

    for one, releases in plan.releases_by_version.items():
        insert = f"insert into {COPY}.history.purges values (?, ?, now() at time zone 'UTC', ?)"
        connection.execute(insert, [hash_of(one.id), one.version, releases])
    if has_table(connection, "core", "survey_views"):
        views = f"select view_name from core.survey_views where {is_among('survey_id', removal.survey_ids)}"
        for (view,) in connection.execute(views).fetchall():
            connection.execute(f"drop view if exists {COPY}.{view}")
    connection.execute(f"detach {COPY}")
    shutil.copymode(warehouse, folder / warehouse.name)
    return folder / warehouse.name


class _Conditions:
    """This knows the warehouse's tables whose rows have an owner that their columns do not simply name."""

    def __init__(self, connection: DuckDBPyConnection, removal: Removal, owners: dict[str, list[str]]) -> None:
        self._removal = removal
        self._owners = owners
        is_purged = removal.condition(["index_id", "version"])
        self._purged_fingerprints = f"select (index_id, fingerprint) from history.versions where {is_purged}"
        self._surveys_with_versions = f"select survey_id from history.versions where ({is_purged}) is not true"
        self._files = f"select file_id from raw.files where {is_among('survey_id', removal.survey_ids)}"
        self._has_spellings = has_table(connection, "raw", "spellings")

    def rows_that_stay(self, table: str, source: str, columns: list[str]) -> str:
        return self._removal.rows_that_stay(source, columns, self._condition(table, columns))

    def _condition(self, table: str, columns: list[str]) -> str:
        schema, _, _ = table.partition(".")
        if schema in _UNTOUCHED_SCHEMAS:
            return "false"
        if table == "history.contexts":
            # A failed build can store a context and no version.
            is_of_no_version = "(index_id, fingerprint) not in (select (index_id, fingerprint) from history.versions)"
            is_stray = f"{is_of_no_version} and {is_among('index_id', self._removal.index_ids)}"
            return f"(index_id, fingerprint) in ({self._purged_fingerprints}) or {is_stray}"
        if table == "config.surveys":
            # The versions that stay still need the survey's words, and need to know whether it is confidential.
            return f"{self._removal.condition(columns)} and survey_id not in ({self._surveys_with_versions})"
        if self._removal.takes_all_of(self._owners.get(table, [])):
            return "true"

        conditions = [self._removal.condition(columns)]
        if schema in ("raw", "staging", "quality"):
            if "file_id" in columns:
                conditions.append(f"file_id in ({self._files})")
            elif "row_id" in columns:
                conditions.append(f"row_id in (select row_id from raw.rows where file_id in ({self._files}))")
            elif "spelling_id" in columns and self._has_spellings:
                spellings = f"select spelling_id from raw.spellings where file_id in ({self._files})"
                conditions.append(f"spelling_id in ({spellings})")
        return " or ".join(conditions)
