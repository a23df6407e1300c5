"""Stored index versions, as the report, the exports, `diff` and `compare` read them."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, fields
from datetime import datetime
from typing import Any

from duckdb import DuckDBPyConnection

from sandbar.errors import SandbarError, nearest
from sandbar.warehouse.last_build import problem_of
from sandbar.warehouse.relations import quoted
from sandbar.warehouse.releases import Frozen, not_in_release


@dataclass(frozen=True)
class Version:
    """The columns of indices.versions that name and describe a version. Its figures are read through an Outlet."""

    index_id: str
    version: int
    is_current: bool
    fitted_at: datetime
    origin: str
    previous_version: int | None
    survey_id: str
    survey_name: str
    species: str
    cpue_unit: str
    settings: dict[str, Any]
    package_versions: dict[str, str]
    fingerprint: str
    is_confidential: bool
    withheld_years: list[int]
    is_withheld: bool
    context_number: int | None
    # The release by which it was named, if any. The fields above are then as that release froze them.
    release: str | None = None

    @property
    def name(self) -> str:
        return version_name(self.index_id, self.version, self.is_current, self.release)

    @property
    def is_synthetic(self) -> bool:
        return self.origin == "synthetic"

    @property
    def label(self) -> str:
        return version_label(self.index_id, self.version, self.is_synthetic, self.release)

    @property
    def condition(self) -> str:
        """The SQL condition that picks this version's rows of a table."""
        return f"index_id = {quoted(self.index_id)} and version = {self.version}"


@dataclass(frozen=True)
class Request:
    """A version of an index or of a combination, as the user asked for it."""

    id: str
    # The number or the release's name as it was typed, or None for the current version.
    version: str | None

    @classmethod
    def parse(cls, name: str, default: int | str | None) -> "Request":
        """Reads `ID`, `ID@VERSION` or `ID@RELEASE`. `default` is the value of --version or of --release."""
        requested_id, _, version = name.partition("@")
        if version:
            return cls(requested_id, version)
        if default:
            return cls(requested_id, str(default))
        return cls(requested_id, None)

    @property
    def release(self) -> str | None:
        if self.version is None or self.version.isdecimal():
            return None
        return self.version

    def matches(self, number: int, is_current: bool) -> bool:
        """Whether a stored version with the same id is the one that was asked for."""
        if self.version is None:
            return is_current
        return self.version == str(number)


def version_name(name: str, number: int, is_current: bool, release: str | None) -> str:
    """Returns what a user would type for a version of an index or of a combination."""
    if release:
        return f"{name}@{release}"
    if is_current:
        return name
    return f"{name}@{number}"


def version_label(name: str, number: int, is_synthetic: bool, release: str | None) -> str:
    """Returns the words by which every output names a version of an index or of a combination."""
    label = f"{name} version {number}"
    if release:
        label += f", release {release}"
    if is_synthetic:
        label += " (SYNTHETIC DATA)"
    return label


def stored_versions(connection: DuckDBPyConnection) -> list[Version]:
    """Returns every version, in order of index and number."""
    return _versions_in(connection, "indices.versions", release=None)


def released_versions(connection: DuckDBPyConnection, release: str) -> list[Version]:
    """Returns the versions of a release. One whose survey has since become confidential is read as it is now."""
    frozen = Frozen(connection, release)
    if not frozen.has_table("indices.versions"):
        return []
    live = {(version.index_id, version.version): version for version in stored_versions(connection)}
    versions = []
    for version in _versions_in(connection, frozen.name_of("indices.versions"), release):
        if version.index_id in frozen.newly_confidential:
            versions.append(live[version.index_id, version.version])
        else:
            versions.append(version)
    return versions


def _versions_in(connection: DuckDBPyConnection, table: str, release: str | None) -> list[Version]:
    columns = ", ".join(field.name for field in fields(Version) if field.name != "release")
    rows = connection.sql(f"select {columns} from {table} order by all").to_arrow_table().to_pylist()
    for row in rows:
        row["settings"] = json.loads(row["settings"])
        row["package_versions"] = json.loads(row["package_versions"])
    return [Version(**row, release=release) for row in rows]


def revision_of_lengths(connection: DuckDBPyConnection, version: Version) -> int:
    """Counts the sets of lengths that a version has had. They can be edited without changing the index."""
    query = """
        select count(*) from (
            select lengths from history.contexts
            where index_id = ? and fingerprint = ? and context_number <= ?
            window in_order as (order by context_number)
            qualify row_number() over in_order = 1 or lengths is distinct from lag(lengths) over in_order
        )
    """
    [(revision,)] = connection.execute(
        query, [version.index_id, version.fingerprint, version.context_number]
    ).fetchall()
    return revision


def alternatives_of(connection: DuckDBPyConnection, version: Version) -> list[Version]:
    """Returns the survey's other current indices that the key `like` ties to this one, directly or through others.

    For a version of a release, those are the indices of the same release.
    """
    candidates = released_versions(connection, version.release) if version.release else stored_versions(connection)
    current_by_id = {
        stored.index_id: stored for stored in candidates if stored.is_current and stored.survey_id == version.survey_id
    }
    base_id = _base_index_id(version, current_by_id)
    return [
        other
        for other in current_by_id.values()
        if other.index_id != version.index_id and _base_index_id(other, current_by_id) == base_id
    ]


def _base_index_id(version: Version, current_by_id: dict[str, Version]) -> str:
    """Follows `like` from index to index, and returns the id at which that chain ends."""
    like = version.settings.get("like")
    if not like:
        return version.index_id
    if like not in current_by_id:
        return like
    return _base_index_id(current_by_id[like], current_by_id)


def unfitted(connection: DuckDBPyConnection) -> dict[str, str]:
    """Returns the indices of the last build that have no current version, each with the reason."""
    query = "select index_id, message from indices.status where not is_fitted order by index_id"
    return dict(connection.sql(query).fetchall())


def build_warning(connection: DuckDBPyConnection) -> str | None:
    """Returns the warning that outputs must carry if the last build failed, or None if it passed."""
    problem = problem_of(connection)
    if not problem:
        return None
    # Only the first line is quoted, since the others can hold a confidential survey's counts.
    first_line = problem.splitlines()[0]
    cause = first_line.removeprefix("Nothing was published: ").rstrip(":.")
    return f"The last build did not pass ({cause}), so these results may be out of date or unchecked."


def choose_versions(
    connection: DuckDBPyConnection, names: Sequence[str], default: int | str | None = None
) -> list[Version]:
    """Returns the versions named `ID` or `ID@VERSION`, each once, or, with no names, every current one.

    `default` is the version or the release of each name that does not give one.
    """
    stored = stored_versions(connection)
    if names:
        chosen = []
        for name in names:
            version = _find_version(connection, stored, Request.parse(name, default))
            if version not in chosen:
                chosen.append(version)
        return chosen

    if isinstance(default, str):
        return released_versions(connection, default)
    if default:
        raise SandbarError("--version needs the name of an index.")
    current = [version for version in stored if version.is_current]
    if not current:
        raise SandbarError(_why_none_is_current(connection))
    return current


def _why_none_is_current(connection: DuckDBPyConnection) -> str:
    lines = ["No index has a current version."]
    for index_id, reason in unfitted(connection).items():
        lines.append(f"  {index_id}: {reason}")
    failed_build = build_warning(connection)
    if failed_build:
        lines.append(failed_build)
    return "\n".join(lines).rstrip()


def _find_version(connection: DuckDBPyConnection, stored: list[Version], request: Request) -> Version:
    """Returns the version that was asked for, or raises an error that says what is stored instead."""
    candidates = [version for version in stored if version.index_id == request.id]
    if request.release and candidates:
        for version in released_versions(connection, request.release):
            if version.index_id == request.id:
                return version
        raise not_in_release(connection, request.id, request.release)

    for version in candidates:
        if request.matches(version.version, version.is_current):
            return version

    why_unfitted = unfitted(connection).get(request.id)
    if not candidates and not why_unfitted:
        known_ids = {version.index_id for version in stored}
        raise SandbarError(f"There is no index '{request.id}'; the nearest is {nearest(request.id, known_ids)}.")

    if request.version:
        missing = f"version {request.version}"
    else:
        reason = why_unfitted or "it was not in the last build"
        missing = f"current version ({reason})"
    numbers = ", ".join(str(version.version) for version in candidates)
    raise SandbarError(f"{request.id} has no {missing}. Stored versions: {numbers or 'none'}.")
