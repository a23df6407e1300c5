"""Stored index versions, as the report, the exports and `diff` read them."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from duckdb import DuckDBPyConnection

from sandbar.errors import SandbarError, nearest
from sandbar.warehouse.last_build import problem_of


@dataclass(frozen=True)
class Version:
    """What names and describes a version. Its figures are read through an Outlet."""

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

    @property
    def is_synthetic(self) -> bool:
        return self.origin == "synthetic"

    @property
    def label(self) -> str:
        return f"{self.index_id} version {self.version}" + (" (SYNTHETIC DATA)" if self.is_synthetic else "")

    @property
    def condition(self) -> str:
        """Picks its rows of a table. Index ids hold no quotes."""
        return f"index_id = '{self.index_id}' and version = {self.version}"


def stored_versions(connection: DuckDBPyConnection) -> list[Version]:
    columns = ", ".join(Version.__dataclass_fields__)
    rows = connection.sql(f"select {columns} from indices.versions order by all").to_arrow_table().to_pylist()
    return [Version(**row | {key: json.loads(row[key]) for key in ("settings", "package_versions")}) for row in rows]


def alternatives_of(connection: DuckDBPyConnection, version: Version) -> list[Version]:
    """The other current indices of its survey that `like` ties it to, directly or through others."""
    current = {
        each.index_id: each
        for each in stored_versions(connection)
        if each.is_current and each.survey_id == version.survey_id
    }

    def root(each: Version) -> str:
        like = each.settings.get("like")
        return root(current[like]) if like in current else like or each.index_id

    return [each for each in current.values() if each.index_id != version.index_id and root(each) == root(version)]


def unfitted(connection: DuckDBPyConnection) -> dict[str, str]:
    """The indices of the last build that have no current version, and why."""
    return dict(
        connection.sql("select index_id, message from indices.status where not is_fitted order by 1").fetchall()
    )


def build_warning(connection: DuckDBPyConnection) -> str | None:
    if problem := problem_of(connection):
        # Further lines can hold a confidential survey's counts.
        cause = problem.splitlines()[0].removeprefix("Nothing was published: ").rstrip(":.")
        return f"The last build did not pass ({cause}), so these results may be out of date or unchecked."
    return None


def choose_versions(connection: DuckDBPyConnection, names: Sequence[str], number: int | None = None) -> list[Version]:
    """The versions named `ID` or `ID@VERSION`, or every current one."""
    stored = stored_versions(connection)
    if names:
        chosen = [_choose(connection, stored, name, number) for name in names]
        return list({version.label: version for version in chosen}.values())
    if number:
        raise SandbarError("--version needs the name of an index.")
    if current := [version for version in stored if version.is_current]:
        return current
    reasons = [f"  {name}: {message}" for name, message in unfitted(connection).items()]
    raise SandbarError(
        "\n".join(["No index has a current version.", *reasons, build_warning(connection) or ""]).rstrip()
    )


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
