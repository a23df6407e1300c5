"""This module works out fingerprints. A fingerprint is a hash of all that decides the results of a version.

An index or a combination is fitted only if no stored version has its fingerprint. So a change here to what is hashed,
or to its order, gives the users' warehouses new versions of everything.
"""

import hashlib
import json
from typing import Any

from duckdb import DuckDBPyConnection

from sandbar.stats.method import METHOD_VERSION
from sandbar.survey.schema import Index, Survey
from sandbar.warehouse.relations import Row, has_table

_DUMP_OPTIONS: dict[str, Any] = {
    "by_alias": True,
    # A key that a later release adds, at its default, makes no new version.
    "exclude_defaults": True,
    # Nor do the words that only the report uses.
    "exclude": {
        "title": True,
        "rules": {"__all__": {"description"}},
        "factors": {"__all__": {"description"}},
    },
}


def index_fingerprint(survey_id: str, survey: Survey, index: Index, rows_digest: str, domain_digest: str) -> str:
    """Returns the fingerprint of an index, from its settings and the hashes of its sets and of its domain and mesh."""
    index_settings = index.model_dump(**_DUMP_OPTIONS)
    index_settings["species"] = index.species or survey.species
    # The order of the factors can change a fit, and the sorting of keys below would lose it.
    factor_order = list(index.factors)
    parts = [
        METHOD_VERSION,
        survey_id,
        rows_digest,
        domain_digest,
        factor_order,
        index_settings,
        survey.inherited(**_DUMP_OPTIONS),
    ]
    return _sha256(json.dumps(parts, sort_keys=True))


def combination_fingerprint(origin: str, member_years: list[Row], priors: str) -> str:
    """Returns the fingerprint of a combination, from its members' yearly estimates in order of member and year."""
    parts = [METHOD_VERSION, origin, member_years]
    # As with an index, a key at its default makes no new version.
    if priors != "conn":
        parts.append(priors)
    return _sha256(json.dumps(parts))


def stored_fingerprints(session: DuckDBPyConnection, table: str, id_column: str) -> set[tuple[str, str]]:
    """Returns the id and the fingerprint of each version in a table of `history`. A first build has none."""
    # The table is read by name. It is built from the fits, so a dbt `ref` to it would be a cycle.
    if not has_table(session, "history", table):
        return set()
    return set(session.execute(f"select {id_column}, fingerprint from history.{table}").fetchall())


def _sha256(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()
