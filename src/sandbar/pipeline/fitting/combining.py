"""config.combinations, and the fit of each combination whose members' series no stored version has."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

import pyarrow as pa
from duckdb import DuckDBPyConnection

from sandbar import paths
from sandbar.errors import Faults, TooLittleDataError
from sandbar.pipeline.fitting.stored_results import stored_type
from sandbar.pipeline.ingestion.configuration import surveys_in
from sandbar.pipeline.running.console import failure, plain_errors, say
from sandbar.stats.method import METHOD_VERSION
from sandbar.survey.combinations import FoundCombination, find_combinations
from sandbar.survey.discovery import FoundSurvey, folder_to_read
from sandbar.survey.loading import built_in_ids
from sandbar.warehouse.arrow_types import INTEGER, NUMBER, TEXT, records
from sandbar.warehouse.landing import landed_surveys
from sandbar.warehouse.relations import Relation, Row, has_table, rows_of, where

MEMBERS = pa.schema(
    dict.fromkeys(["combination_id", "title", "index_id", "kind", "origin", "survey_id"], TEXT)
    | {"rows": records(year=INTEGER, estimate=NUMBER, cv=NUMBER)}
)
RESULTS = ["combined", "combined_members", "combined_series"]
FITS = pa.schema(
    dict.fromkeys(["combination_id", "title", "origin", "fingerprint", "severity", "message"], TEXT)
    | {name: stored_type(name) for name in RESULTS}
)


@plain_errors
def member_table(session: DuckDBPyConnection, surveys: Relation) -> pa.Table:
    data: Path | None = folder_to_read(paths.data_folder(), landed_surveys(session, built_in_ids()))
    found = [FoundSurvey(name, None, survey) for name, survey in surveys_in(surveys).items()]
    combinations = find_combinations(data, found, faults := Faults())
    faults.raise_if_any()
    return table_of_members(combinations)


def table_of_members(combinations: Sequence[FoundCombination]) -> pa.Table:
    rows = [
        {"combination_id": each.combination_id, "title": each.title} | asdict(member)
        for each in combinations
        for member in each.members
    ]
    return pa.Table.from_pylist(rows, MEMBERS)


def combination_table(session: DuckDBPyConnection, members: Relation, series: Relation) -> pa.Table:
    # Read by name: a ref to the history, which is built from this model, would be a cycle.
    query = "select combination_id, fingerprint from history.combinations"
    stored = session.execute(query).fetchall() if has_table(session, "history", "combinations") else []
    rows = rows_of(members.aggregate("combination_id, title, origin, list(index_id) as names").order("combination_id"))
    for row in rows:
        own = rows_of(where(series, "combination_id", row["combination_id"]).order("index_id, year"))
        try:
            if empty := sorted(set(row["names"]) - {each["index_id"] for each in own}):
                raise TooLittleDataError(f"{', '.join(empty)} has no current estimate that may be shown")
            fingerprint = hashlib.sha256(json.dumps([METHOD_VERSION, row["origin"], own]).encode()).hexdigest()
            if (row["combination_id"], fingerprint) not in stored:
                row |= _fit(own)
                say(f"{row['combination_id']}: combined {len(row['names'])} series")
            row["fingerprint"] = fingerprint
        except Exception as error:
            row |= failure(error)
    return pa.Table.from_pylist(rows, FITS)


def _fit(series: list[Row]) -> dict[str, Any]:
    import pandas as pd

    from sandbar.stats.hierarchical import combine_indices

    table, versions = pd.DataFrame(series), {row["index_id"]: row["member_version"] for row in series}
    result = combine_indices(table)
    table["estimate"] /= table.groupby("index_id")["estimate"].transform("mean")
    members = [
        {"index_id": name, "member_version": versions[name], "process_sd": sd} for name, sd in result.process_sd.items()
    ]
    return dict(zip(RESULTS, (result.years.to_dict("records"), members, table.to_dict("records")), strict=True))
