"""Stored versions of combined indices, as the report and the exports read them."""

from collections.abc import Sequence
from dataclasses import dataclass

from duckdb import DuckDBPyConnection

from sandbar.errors import SandbarError
from sandbar.warehouse.relations import has_table, rows_of
from sandbar.warehouse.versions import Version, choose_versions


@dataclass(frozen=True)
class Combination:
    """A row of indices.combinations."""

    combination_id: str
    version: int
    is_current: bool
    origin: str
    title: str | None

    @property
    def is_synthetic(self) -> bool:
        return self.origin == "synthetic"

    @property
    def label(self) -> str:
        return f"{self.combination_id} version {self.version}" + " (SYNTHETIC DATA)" * self.is_synthetic

    @property
    def condition(self) -> str:
        """Picks its rows of a table. Ids hold no quotes."""
        return f"combination_id = '{self.combination_id}' and version = {self.version}"


def choose(
    connection: DuckDBPyConnection, names: Sequence[str], number: int | None
) -> tuple[list[Version], list[Combination]]:
    """The indices and the combinations named `ID` or `ID@VERSION`, or every current one."""
    stored = []
    if has_table(connection, "indices", "combinations"):
        columns = ", ".join(Combination.__dataclass_fields__)
        stored = [
            Combination(**row)
            for row in rows_of(connection.sql(f"select {columns} from indices.combinations order by all"))
        ]
    if not names:
        current = [each for each in stored if each.is_current]
        is_alone = current and not number and not connection.sql("from indices.status").fetchall()
        return [] if is_alone else choose_versions(connection, names, number), current
    others, chosen = [], []
    for name in names:
        combination_id, _, suffix = name.partition("@")
        own = [each for each in stored if each.combination_id == combination_id]
        wanted = suffix or (number and str(number))
        found = [each for each in own if (str(each.version) == wanted if wanted else each.is_current)]
        if own and not found:
            numbers = ", ".join(str(each.version) for each in own)
            which = f"version {wanted}" if wanted else "current version"
            raise SandbarError(f"{combination_id} has no {which}. Stored versions: {numbers}.")
        chosen += found
        others += [name] * (not own)
    return choose_versions(connection, others, number) if others else [], list(dict.fromkeys(chosen))


def unfitted_combinations(connection: DuckDBPyConnection) -> list[tuple[str, str]]:
    if not has_table(connection, "analysis", "combinations"):
        return []
    return connection.sql(
        "select combination_id, message from analysis.combinations where fingerprint is null"
    ).fetchall()
