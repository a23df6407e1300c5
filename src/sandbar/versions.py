"""Stored index versions, as the report, the exports and `diff` read them."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import pandas as pd
from duckdb import DuckDBPyConnection, DuckDBPyRelation

from sandbar.disclosure import disclosable
from sandbar.errors import SandbarError, nearest
from sandbar.warehouse import has_table

MIN_VESSELS = 3


@dataclass(frozen=True)
class Version:
    """A row of indices.versions."""

    index_id: str
    version: int
    is_current: bool
    fitted_at: datetime
    origin: str
    previous_version: int | None
    survey_name: str
    species: str
    cpue_unit: str
    n_sets: int
    n_unmeasured: float | None
    mohns_rho: float | None
    targeting_cutoff: float | None
    settings: dict[str, Any]
    package_versions: dict[str, str]
    fingerprint: str
    is_confidential: bool
    withheld_years: list[int]
    is_withheld: bool

    @property
    def is_synthetic(self) -> bool:
        return self.origin == "synthetic"

    @property
    def label(self) -> str:
        return f"{self.index_id} version {self.version}" + (" (SYNTHETIC DATA)" if self.is_synthetic else "")

    def rows(self, connection: DuckDBPyConnection, table: str, include_withheld: bool = False) -> DuckDBPyRelation:
        """This version's rows of a table in `indices` that may be shown."""
        rows = self._rows(connection, table)
        return rows if include_withheld else disclosable(rows)

    def set_rows(self, connection: DuckDBPyConnection, table: str) -> pd.DataFrame:
        """This version's rows of a table of sets. The caller must apply the three-vessel rule."""
        return self._rows(connection, table).to_arrow_table().to_pandas(maps_as_pydicts="strict")

    def with_enough_vessels(self, rows: pd.DataFrame, groups: Any) -> pd.DataFrame:
        """The rows of the groups that the three-vessel rule allows."""
        if not self.is_confidential:
            return rows
        return rows[rows.groupby(groups, observed=True)["vessel_id"].transform("nunique") >= MIN_VESSELS]

    def _rows(self, connection: DuckDBPyConnection, table: str) -> DuckDBPyRelation:
        # Index ids hold no quotes.
        return connection.sql(f"from indices.{table} where index_id = '{self.index_id}' and version = {self.version}")


def stored_versions(connection: DuckDBPyConnection) -> list[Version]:
    if not has_table(connection, "history", "versions"):
        raise SandbarError("This warehouse holds no index yet. Run `sandbar build`.")
    columns = ", ".join(Version.__dataclass_fields__)
    rows = connection.sql(f"select {columns} from indices.versions order by all").to_arrow_table().to_pylist()
    return [Version(**row | {key: json.loads(row[key]) for key in ("settings", "package_versions")}) for row in rows]


def unfitted(connection: DuckDBPyConnection) -> dict[str, str]:
    """The indices of the last build that have no current version, and why."""
    return dict(
        connection.sql("select index_id, message from indices.status where not is_fitted order by 1").fetchall()
    )


def choose_versions(connection: DuckDBPyConnection, names: Sequence[str], number: int | None = None) -> list[Version]:
    """The versions named `ID` or `ID@VERSION`, or every current one."""
    stored = stored_versions(connection)
    if names:
        return [_choose(connection, stored, name, number) for name in dict.fromkeys(names)]
    if number:
        raise SandbarError("--version needs the name of an index.")
    if current := [version for version in stored if version.is_current]:
        return current
    reasons = [f"  {name}: {message}" for name, message in unfitted(connection).items()]
    raise SandbarError("\n".join(["No index has a current version.", *reasons]))


def _choose(connection: DuckDBPyConnection, stored: list[Version], name: str, number: int | None) -> Version:
    index_id, _, suffix = name.partition("@")
    wanted = suffix or (number and str(number))
    own = [version for version in stored if version.index_id == index_id]
    for version in own:
        if str(version.version) == wanted if wanted else version.is_current:
            return version
    reason = unfitted(connection).get(index_id)
    if not own and not reason:
        known = {version.index_id for version in stored}
        raise SandbarError(f"There is no index '{index_id}'; the nearest is {nearest(index_id, known)}.")
    lack = f"no version {wanted}" if wanted else f"no current version ({reason or 'it was not in the last build'})"
    numbers = ", ".join(str(version.version) for version in own) or "none"
    raise SandbarError(f"{index_id} has {lack}. Stored versions: {numbers}.")
