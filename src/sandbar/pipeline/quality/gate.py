"""Great Expectations on the incoming sets of each survey, and on the analysis sets of each index."""

from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import pyarrow as pa
from duckdb import DuckDBPyConnection

from sandbar.pipeline.ingestion.configuration import surveys_in
from sandbar.pipeline.quality.checker import Checker, SurveyToCheck
from sandbar.pipeline.quality.kept_results import KeptResults
from sandbar.pipeline.quality.suite_files import suite_files
from sandbar.pipeline.quality.validator import Validator
from sandbar.pipeline.running.console import plain_errors
from sandbar.warehouse.arrow_types import BOOLEAN, INTEGER, TEXT
from sandbar.warehouse.relations import Relation, Row, rows_of, where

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
        "severity": TEXT,
    }
)


@plain_errors
def expectation_table(
    session: DuckDBPyConnection, surveys: Relation, sets: Relation, analysis_sets: Relation
) -> pa.Table:
    """Returns quality.expectation_results. A result of the last build is kept if its sets and its rule are the same."""
    checker = Checker(start_validator=Validator, kept=KeptResults.of_last_build(session, RESULTS.names))
    return pa.Table.from_pylist(list(_check_all(surveys, sets, analysis_sets, checker)), RESULTS)


def user_expectation_table(surveys: Relation, sets: Relation) -> pa.Table:
    """Returns the results of the user's suites alone."""
    checker = Checker(start_validator=Validator, kept=KeptResults())
    rows = [row for survey in _surveys_to_check(surveys, sets) for row in checker.check_user_suites(survey)]
    return pa.Table.from_pylist(rows, RESULTS)


def validate_all(surveys: Relation, sets: Relation, analysis_sets: Relation, validator: Validator) -> Iterator[Row]:
    """Runs every expectation anew."""
    checker = Checker(start_validator=lambda: validator, kept=KeptResults())
    return _check_all(surveys, sets, analysis_sets, checker)


def gate_failures(results: Relation) -> dict[str, str]:
    """Returns, for each index that must not be fitted, why."""
    reasons = defaultdict(list)
    for row in rows_of(results.filter("stage = 'analysis' and success is not true").order("index_id, rule")):
        detail = row["message"] or f"{row['unexpected_count']} of the analysis sets fail it"
        reasons[row["index_id"]].append(f"{row['rule']} ({detail})")

    critical = results.filter("stage = 'survey' and severity = 'critical' and not success").order("rule")
    indices = results.filter("index_id is not null").select("survey_id, index_id").distinct()
    for row in rows_of(critical):
        for (index_id,) in where(indices, "survey_id", row["survey_id"]).select("index_id").fetchall():
            reasons[index_id].append(f"{row['rule']}: {row['message']}")

    return {name: f"Great Expectations stopped the fit: {'; '.join(rules)}" for name, rules in reasons.items()}


def _check_all(surveys: Relation, sets: Relation, analysis_sets: Relation, checker: Checker) -> Iterator[Row]:
    for survey in _surveys_to_check(surveys, sets):
        yield from checker.check_user_suites(survey)
        yield from checker.check_incoming_sets(survey)
        for index_id in survey.settings.indices:
            yield from checker.check_analysis_sets(survey, index_id, where(analysis_sets, "index_id", index_id))


def _surveys_to_check(surveys: Relation, sets: Relation) -> Iterator[SurveyToCheck]:
    folders = {name: Path(folder) for name, folder in surveys.select("survey_id, folder").fetchall() if folder}
    for survey_id, settings in surveys_in(surveys).items():
        user_suites = suite_files(survey_id, folders.get(survey_id))
        yield SurveyToCheck(survey_id, settings, user_suites, sets=where(sets, "survey_id", survey_id))
