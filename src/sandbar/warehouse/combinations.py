"""Stored versions of combined indices, as the report and the exports read them."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import NamedTuple

from duckdb import DuckDBPyConnection

from sandbar.errors import SandbarError
from sandbar.warehouse.relations import has_table, quoted, rows_of
from sandbar.warehouse.versions import Request, Version, choose_versions, version_label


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

    @property
    def is_synthetic(self) -> bool:
        return self.origin == "synthetic"

    @property
    def label(self) -> str:
        return version_label(self.combination_id, self.version, self.is_synthetic)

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


def choose(connection: DuckDBPyConnection, names: Sequence[str], number: int | None) -> Chosen:
    """Returns the indices and the combinations named `ID` or `ID@VERSION` or, with no names, every current one.

    `number` is the version of each name that does not give one.
    """
    stored = _stored_combinations(connection)
    if not names:
        return _choose_all_current(connection, stored, number)

    combination_ids = {combination.combination_id for combination in stored}
    combinations = []
    index_names = []
    for name in names:
        request = Request.parse(name, number)
        if request.id not in combination_ids:
            index_names.append(name)
            continue
        combination = _find_combination(stored, request)
        if combination not in combinations:
            combinations.append(combination)

    if not index_names:
        return Chosen([], combinations)
    return Chosen(choose_versions(connection, index_names, number), combinations)


def unfitted_combinations(connection: DuckDBPyConnection) -> list[tuple[str, str]]:
    """Returns the id of each combination that the last build could not fit, with the reason."""
    if not has_table(connection, "analysis", "combinations"):
        return []
    query = "select combination_id, message from analysis.combinations where fingerprint is null"
    return connection.sql(query).fetchall()


def _stored_combinations(connection: DuckDBPyConnection) -> list[Combination]:
    if not has_table(connection, "indices", "combinations"):
        return []
    columns = ", ".join(field.name for field in fields(Combination))
    rows = rows_of(connection.sql(f"select {columns} from indices.combinations order by all"))
    return [Combination(**row) for row in rows]


def _choose_all_current(connection: DuckDBPyConnection, stored: list[Combination], number: int | None) -> Chosen:
    current = [combination for combination in stored if combination.is_current]
    # A warehouse can combine published series and have no index of its own, which is then no error.
    if current and not number and not _has_any_index(connection):
        return Chosen([], current)
    return Chosen(choose_versions(connection, [], number), current)


def _has_any_index(connection: DuckDBPyConnection) -> bool:
    return bool(connection.sql("from indices.status").fetchall())


def _find_combination(stored: list[Combination], request: Request) -> Combination:
    candidates = [combination for combination in stored if combination.combination_id == request.id]
    for combination in candidates:
        if request.matches(combination.version, combination.is_current):
            return combination
    missing = f"version {request.version}" if request.version else "current version"
    numbers = ", ".join(str(combination.version) for combination in candidates)
    raise SandbarError(f"{request.id} has no {missing}. Stored versions: {numbers}.")
