"""Great Expectations on the incoming sets of each survey, and on the analysis sets of each index."""

from collections.abc import Iterator
from importlib import metadata
from typing import Any

import pandas as pd
import pyarrow as pa
from duckdb import DuckDBPyConnection

from sandbar import paths
from sandbar.pipeline.ingestion.configuration import surveys_in
from sandbar.pipeline.quality.expectations import NamedRules, Validator
from sandbar.pipeline.running.reuse import digest_of, reusable
from sandbar.survey.columns import attribute_types, set_columns
from sandbar.survey.schema import Survey
from sandbar.warehouse.arrow_types import BOOLEAN, INTEGER, TEXT
from sandbar.warehouse.relations import Relation, quoted, rows_of, where

RESULTS = pa.schema(
    {
        "survey_id": TEXT,
        "index_id": TEXT,
        "origin": TEXT,
        "stage": TEXT,
        "rule": TEXT,
        "success": BOOLEAN,
        "unexpected_count": INTEGER,
        "n_sets": INTEGER,
        "message": TEXT,
        "input_digest": TEXT,
    }
)


def expectation_table(
    session: DuckDBPyConnection, surveys: Relation, sets: Relation, analysis_sets: Relation
) -> pa.Table:
    suites = [path.read_bytes() for path in sorted(paths.EXPECTATIONS.glob("*.yml"))]
    versions = [metadata.version(name) for name in ("sandbar", "great-expectations")]
    digest = digest_of(sets, digest_of(analysis_sets), digest_of(surveys.select("survey_settings")), suites, versions)
    is_sound = "message is null and (success or stage = 'incoming')"
    if previous := reusable(session, "quality.expectation_results", digest, is_sound):
        return previous
    rows = [row | {"input_digest": digest} for row in validate_all(surveys, sets, analysis_sets, Validator())]
    return pa.Table.from_pylist(rows, RESULTS)


def validate_all(
    surveys: Relation, sets: Relation, analysis_sets: Relation, validator: Validator
) -> Iterator[dict[str, Any]]:
    for survey_id, survey in surveys_in(surveys).items():
        label = f"{survey_id} (synthetic)" if survey.origin == "synthetic" else survey_id
        about = {"survey_id": survey_id, "origin": survey.origin}
        incoming = _rule_values(where(sets, "survey_id", survey_id), survey)
        rules: NamedRules = list(survey.rules.items())
        for result in validator.check(f"{label} incoming sets", incoming, rules, is_analysis=False):
            yield about | result | {"stage": "incoming"}
        for index_id, index in survey.indices.items():
            rates = where(analysis_sets, "index_id", index_id).select("set_id, cpue, effort")
            chosen = rates.to_arrow_table().to_pandas().add_prefix("analysis.")
            chosen = chosen.merge(incoming, how="left", left_on="analysis.set_id", right_on="set_id")
            for result in validator.check(f"{label} {index_id}", chosen, [*rules, *index.rules.items()], True):
                yield about | result | {"index_id": index_id, "stage": "analysis"}


def _rule_values(sets: Relation, survey: Survey) -> pd.DataFrame:
    """The columns that any rule of the survey names."""
    kinds, attributes = set_columns(survey), attribute_types(survey)
    scopes = [survey.rules, *(index.rules for index in survey.indices.values())]
    names = sorted({"set_id", *(rule.column for rules in scopes for rule in rules.values())})

    def expression(name: str) -> str:
        value = f"attributes[{quoted(name)}]" if name in attributes else name
        return f"cast({value} as double)" if kinds[name] == "number" else value

    table = sets.select(", ".join(f"{expression(name)} as c{at}" for at, name in enumerate(names)))
    return table.to_arrow_table().rename_columns(names).to_pandas()


def gate_failures(results: Relation) -> dict[str, str]:
    """For each index that must not be fitted, why."""
    failures: dict[str, list[str]] = {}
    for row in rows_of(results.filter("stage = 'analysis' and success is not true").order("index_id, rule")):
        detail = row["message"] or f"{row['unexpected_count']} of the analysis sets fail it"
        failures.setdefault(row["index_id"], []).append(f"{row['rule']} ({detail})")
    return {name: f"Great Expectations stopped the fit: {'; '.join(rules)}" for name, rules in failures.items()}
