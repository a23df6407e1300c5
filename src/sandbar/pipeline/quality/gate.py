"""Great Expectations on the incoming sets of each survey, and on the analysis sets of each index."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path

import pandas as pd
import pyarrow as pa
from duckdb import DuckDBPyConnection

from sandbar import paths
from sandbar.pipeline.ingestion.configuration import surveys_in
from sandbar.pipeline.quality.rule_suites import check_rules
from sandbar.pipeline.quality.suite_files import suite_files
from sandbar.pipeline.quality.user_suites import check_user_suites
from sandbar.pipeline.quality.validator import Validator
from sandbar.pipeline.running.console import plain_errors
from sandbar.pipeline.running.reuse import digest_of, reusable
from sandbar.projects import current_project
from sandbar.survey.columns import attribute_types, set_columns
from sandbar.survey.expressions import SQL_TYPES
from sandbar.survey.schema import Survey
from sandbar.warehouse.arrow_types import BOOLEAN, INTEGER, TEXT
from sandbar.warehouse.relations import Relation, Row, quoted, rows_of, where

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

# A result is used again only if it would not stop a build: a crash, for one, may not happen twice.
_IS_REUSABLE = "success or (stage = 'incoming' and message is null) or (stage = 'survey' and severity <> 'critical')"


@dataclass(frozen=True)
class _SurveyToCheck:
    survey_id: str
    settings: Survey
    user_suites: list[Path]

    @property
    def label(self) -> str:
        """Its name in Data Docs."""
        if self.settings.origin == "synthetic":
            return f"{self.survey_id} (synthetic)"
        return self.survey_id

    def result(self, row: Row, stage: str) -> Row:
        return {"survey_id": self.survey_id, "origin": self.settings.origin, "stage": stage} | row


@plain_errors
def expectation_table(
    session: DuckDBPyConnection, surveys: Relation, sets: Relation, analysis_sets: Relation
) -> pa.Table:
    """Returns quality.expectation_results. The last build's results are kept if nothing that they rest on changed."""
    digest = _input_digest(surveys, sets, analysis_sets)
    previous = reusable(session, "quality.expectation_results", digest, f"({_IS_REUSABLE})")
    if previous:
        return previous
    results = validate_all(surveys, sets, analysis_sets, Validator())
    return pa.Table.from_pylist([row | {"input_digest": digest} for row in results], RESULTS)


def user_expectation_table(surveys: Relation, sets: Relation) -> pa.Table:
    """Returns the results of the user's suites alone, and starts Great Expectations only if there are any."""
    with_suites = [survey for survey in _surveys_to_check(surveys) if survey.user_suites]
    rows = []
    if with_suites:
        validator = Validator()
        for survey in with_suites:
            rows += _validate_user_suites(survey, sets, validator)
    return pa.Table.from_pylist(rows, RESULTS)


def validate_all(surveys: Relation, sets: Relation, analysis_sets: Relation, validator: Validator) -> Iterator[Row]:
    for survey in _surveys_to_check(surveys):
        yield from _validate_user_suites(survey, sets, validator)
        yield from _validate_rules(survey, sets, analysis_sets, validator)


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


def _surveys_to_check(surveys: Relation) -> list[_SurveyToCheck]:
    folders = {name: Path(folder) for name, folder in surveys.select("survey_id, folder").fetchall() if folder}
    return [
        _SurveyToCheck(survey_id, settings, suite_files(survey_id, folders.get(survey_id)))
        for survey_id, settings in surveys_in(surveys).items()
    ]


def _input_digest(surveys: Relation, sets: Relation, analysis_sets: Relation) -> str:
    suites = {survey.survey_id: paths.files_digest(survey.user_suites) for survey in _surveys_to_check(surveys)}
    return digest_of(
        sets,
        digest_of(analysis_sets),
        digest_of(surveys.select("survey_settings")),
        suites,
        paths.files_digest([current_project().built_in_folder("expectations")]),
        RESULTS.names,
        [metadata.version(name) for name in ("sandbar", "great-expectations")],
    )


def _validate_user_suites(survey: _SurveyToCheck, sets: Relation, validator: Validator) -> list[Row]:
    if not survey.user_suites:
        return []
    standard_columns = [name for name in sets.columns if name != "attributes"]
    names = dict.fromkeys([*standard_columns, *attribute_types(survey.settings)])
    survey_sets = _values_of(where(sets, "survey_id", survey.survey_id).order("set_id"), survey.settings, names)
    rows = check_user_suites(validator, survey.label, survey_sets, survey.user_suites)
    return [survey.result(row, "survey") for row in rows]


def _validate_rules(
    survey: _SurveyToCheck, sets: Relation, analysis_sets: Relation, validator: Validator
) -> Iterator[Row]:
    settings = survey.settings
    survey_rules = list(settings.rules.items())
    every_rule = list(settings.rules.values())
    for index in settings.indices.values():
        every_rule += index.rules.values()
    names = sorted({"set_id", *(rule.column for rule in every_rule)})
    incoming = _values_of(where(sets, "survey_id", survey.survey_id), settings, names)

    suite_name = f"{survey.label} incoming sets"
    for row in check_rules(validator, suite_name, incoming, survey_rules, are_analysis_sets=False):
        yield survey.result(row, "incoming") | {"severity": "info"}

    for index_id, index in settings.indices.items():
        catch_rates = where(analysis_sets, "index_id", index_id).select("set_id, cpue, effort")
        chosen = catch_rates.to_arrow_table().to_pandas().add_prefix("analysis.")
        chosen = chosen.merge(incoming, how="left", left_on="analysis.set_id", right_on="set_id")
        rules = [*survey_rules, *index.rules.items()]
        for row in check_rules(validator, f"{survey.label} {index_id}", chosen, rules, are_analysis_sets=True):
            yield survey.result(row, "analysis") | {"index_id": index_id, "severity": "critical"}


def _values_of(sets: Relation, survey: Survey, names: Iterable[str]) -> pd.DataFrame:
    """Returns some columns and attributes of one survey's rows of core.sets, each with its own type."""
    names = list(names)
    attributes = attribute_types(survey)
    numbers = {name for name, kind in set_columns(survey).items() if kind == "number"}
    expressions = []
    for position, name in enumerate(names):
        if name in attributes:
            value = f"attributes[{quoted(name)}]::{SQL_TYPES[attributes[name]]}"
        else:
            value = name
        if name in numbers:
            value = f"{value}::double"
        # SQL takes two names that differ only in case for one, so the columns are named afterwards.
        expressions.append(f"{value} as column_{position}")
    table = sets.select(", ".join(expressions)).to_arrow_table()
    return table.rename_columns(names).to_pandas(date_as_object=False)
