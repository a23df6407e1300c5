"""Stored versions of combined indices, as the report and the exports read them."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import NamedTuple

from duckdb import DuckDBPyConnection

from sandbar.errors import SandbarError
from sandbar.warehouse.relations import has_table, quoted, rows_of
from sandbar.warehouse.releases import Frozen, changes_to, not_in_release
from sandbar.warehouse.versions import Request, Version, build_warning, choose_versions, version_label, version_name


@dataclass(frozen=True)
class Combination:
    """A row of indices.combinations: one version of a series that combines several indices."""

    combination_id: str
    version: int
    is_current: bool
    origin: str
    title: str | None
    # Either `conn` or `flat`.
    priors: str
    # The release by which it was named, if any.
    release: str | None = None

    @property
    def name(self) -> str:
        return version_name(self.combination_id, self.version, self.is_current, self.release)

    @property
    def is_synthetic(self) -> bool:
        return self.origin == "synthetic"

    @property
    def label(self) -> str:
        return version_label(self.combination_id, self.version, self.is_synthetic, self.release)

    @property
    def priors_in_words(self) -> str:
        if self.priors == "flat":
            return "flat priors"
        return "Conn's priors"

    @property
    def condition_by_index_id(self) -> str:
        """The SQL condition that picks this version's rows of a table that holds indices and combinations alike."""
        return f"index_id = {quoted(self.combination_id)} and version = {self.version} and is_combination"

    @property
    def condition(self) -> str:
        """The SQL condition that picks this version's rows of a table."""
        return f"combination_id = {quoted(self.combination_id)} and version = {self.version}"


class Chosen(NamedTuple):
    """What a command's arguments name."""

    versions: list[Version]
    combinations: list[Combination]


def choose(connection: DuckDBPyConnection, names: Sequence[str], default: int | str | None) -> Chosen:
    """Returns the indices and the combinations named `ID` or `ID@VERSION` or, with no names, every current one.

    `default` is the version or the release of each name that does not give one.
    """
    stored = _stored_combinations(connection)
    if not names:
        if isinstance(default, str):
            return Chosen(choose_versions(connection, [], default), _released_combinations(connection, default))
        return _choose_all_current(connection, stored, default)

    combination_ids = {combination.combination_id for combination in stored}
    combinations = []
    index_names = []
    for name in names:
        request = Request.parse(name, default)
        if request.id not in combination_ids:
            index_names.append(name)
            continue
        combination = _find_combination(connection, stored, request)
        if combination not in combinations:
            combinations.append(combination)

    if not index_names:
        return Chosen([], combinations)
    return Chosen(choose_versions(connection, index_names, default), combinations)


def unfitted_combinations(connection: DuckDBPyConnection) -> list[tuple[str, str]]:
    """Returns the id of each combination that the last build could not fit, with the reason."""
    if not has_table(connection, "analysis", "combinations"):
        return []
    query = "select combination_id, message from analysis.combinations where fingerprint is null"
    return connection.sql(query).fetchall()


def member_names(connection: DuckDBPyConnection, combination: Combination) -> list[str]:
    """Returns the ids of a combination's members that are indices of this warehouse."""
    query = f"""
        select index_id from indices.combined_members
        where {combination.condition} and member_version is not null order by index_id
    """
    return [index_id for (index_id,) in connection.execute(query).fetchall()]


def build_warning_for(connection: DuckDBPyConnection, chosen: Sequence[Version | Combination]) -> str | None:
    """Returns the warning of a failed build, unless all that was chosen is released, and so from one that passed."""
    if all(version.release for version in chosen):
        return None
    return build_warning(connection)


def release_warnings(connection: DuckDBPyConnection, names: Sequence[str], default: int | str | None) -> list[str]:
    """Returns a warning for each release that the arguments of `choose` name, and that is not as it was made."""
    releases = {Request.parse(name, default).release for name in names or [""]}
    return [warning for release in sorted(filter(None, releases)) for warning in changes_to(connection, release)]


def _stored_combinations(connection: DuckDBPyConnection) -> list[Combination]:
    if not has_table(connection, "indices", "combinations"):
        return []
    return _combinations_in(connection, "indices.combinations", release=None)


def _released_combinations(connection: DuckDBPyConnection, release: str) -> list[Combination]:
    frozen = Frozen(connection, release)
    if not frozen.has_table("indices.combinations"):
        return []
    released = _combinations_in(connection, frozen.name_of("indices.combinations"), release)
    if not frozen.newly_confidential:
        return released
    # Their copies may hold a year that must now be withheld.
    keys = {(combination.combination_id, combination.version) for combination in released}
    return [live for live in _stored_combinations(connection) if (live.combination_id, live.version) in keys]


def _combinations_in(connection: DuckDBPyConnection, table: str, release: str | None) -> list[Combination]:
    columns = ", ".join(field.name for field in fields(Combination) if field.name != "release")
    rows = rows_of(connection.sql(f"select {columns} from {table} order by all"))
    return [Combination(**row, release=release) for row in rows]


def _choose_all_current(connection: DuckDBPyConnection, stored: list[Combination], number: int | None) -> Chosen:
    current = [combination for combination in stored if combination.is_current]
    # A warehouse can combine published series and have no index of its own, which is then no error.
    if current and not number and not _has_any_index(connection):
        return Chosen([], current)
    return Chosen(choose_versions(connection, [], number), current)


def _has_any_index(connection: DuckDBPyConnection) -> bool:
    return bool(connection.sql("from indices.status").fetchall())


def _find_combination(connection: DuckDBPyConnection, stored: list[Combination], request: Request) -> Combination:
    if request.release:
        for combination in _released_combinations(connection, request.release):
            if combination.combination_id == request.id:
                return combination
        raise not_in_release(connection, request.id, request.release)

    candidates = [combination for combination in stored if combination.combination_id == request.id]
    for combination in candidates:
        if request.matches(combination.version, combination.is_current):
            return combination
    missing = f"version {request.version}" if request.version else "current version"
    numbers = ", ".join(str(combination.version) for combination in candidates)
    raise SandbarError(f"{request.id} has no {missing}. Stored versions: {numbers}.")
