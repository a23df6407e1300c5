"""survey.yml as a table, so that SQL can apply it and no user's text passes through Jinja."""

import json

import pyarrow as pa
from duckdb import DuckDBPyConnection

from sandbar.pipeline.running.console import plain_errors, say
from sandbar.pipeline.running.example_guard import refuse_example_over_own_data
from sandbar.pipeline.running.partial_builds import surveys_of_partial_build
from sandbar.projects import current_project
from sandbar.stats import remedies
from sandbar.stats.method import Factor
from sandbar.survey.columns import (
    field_definition,
    has_short_year,
    key_date,
    position_columns,
    set_columns,
    value_format,
)
from sandbar.survey.discovery import FoundSurvey, find_surveys
from sandbar.survey.fields import MISSING_CODES, UNITS, is_set_field
from sandbar.survey.loading import built_in_ids, survey_class
from sandbar.survey.schema import Bounds, Index, Rule, Survey
from sandbar.warehouse.arrow_types import BOOLEAN, INTEGER, NUMBER, TEXT, TEXTS, records
from sandbar.warehouse.landing import landed_surveys
from sandbar.warehouse.relations import Relation, Row, path_of, rows_of

BOUNDS = dict.fromkeys(["min_value", "max_value", "above_value", "below_value"], NUMBER)

SURVEYS = pa.schema(
    {
        "survey_id": TEXT,
        "survey_name": TEXT,
        "origin": TEXT,
        "is_confidential": BOOLEAN,
        "folder": TEXT,
        "on_bad_rows": TEXT,
        "region_column": TEXT,
        "has_count": BOOLEAN,
        "has_weight": BOOLEAN,
        "has_animal_rows": BOOLEAN,
        "has_parts": BOOLEAN,
        "has_one_date": BOOLEAN,
        "survey_settings": TEXT,
        "fields": records(
            input_table=TEXT,
            field=TEXT,
            is_set_field=BOOLEAN,
            value_type=TEXT,
            value_format=TEXT,
            unit_factor=NUMBER,
            min_value=NUMBER,
            max_value=NUMBER,
            missing_codes=TEXTS,
            codes=TEXTS,
            meanings=TEXTS,
            zero_codes=TEXTS,
            is_negated=BOOLEAN,
            combine=TEXT,
            has_short_year=BOOLEAN,
            key_date_part=INTEGER,
        ),
        "rules": records(
            index_id=TEXT,
            rule=TEXT,
            column_name=TEXT,
            **BOUNDS,
            allowed=TEXTS,
            refused=TEXTS,
            is_after_targeting=BOOLEAN,
        ),
        "index_settings": records(
            index_id=TEXT,
            species_names=TEXTS,
            catch_measure=TEXT,
            catch_unit_kg=NUMBER,
            effort_measure=TEXT,
            per_effort=NUMBER,
            cpue_unit=TEXT,
            **BOUNDS,
            settings=TEXT,
            allocates_unmeasured=BOOLEAN,
            position_columns=TEXTS,
        ),
        "factors": records(
            index_id=TEXT,
            factor=TEXT,
            factor_order=INTEGER,
            column_name=TEXT,
            is_continuous=BOOLEAN,
            breaks=pa.list_(NUMBER),
            includes_lower=BOOLEAN,
            band_labels=TEXTS,
            missing_level=TEXT,
            remedy_for_blanks=TEXT,
        ),
    }
)


@plain_errors
def survey_table(session: DuckDBPyConnection) -> pa.Table:
    """Returns config.surveys, with a row for each survey of the build."""
    data = current_project().data_folder()
    landed = landed_surveys(session, built_in_ids())
    surveys = surveys_of_partial_build() or find_surveys(data, landed)
    if data is None and not landed:
        refuse_example_over_own_data(session, path_of(session))
        say("No data folder is named, so this builds the SYNTHETIC example.")
    return table_of_surveys(surveys)


def table_of_surveys(surveys: list[FoundSurvey]) -> pa.Table:
    return pa.Table.from_pylist([_survey_row(survey) for survey in surveys], SURVEYS)


def surveys_in(table: Relation) -> dict[str, Survey]:
    """Returns each survey's validated settings, read back from config.surveys."""
    rows = rows_of(table.select("survey_id, survey_settings").order("survey_id"))
    return {
        row["survey_id"]: survey_class(row["survey_id"]).model_validate_json(row["survey_settings"]) for row in rows
    }


def index_settings(survey: Survey, index: Index) -> Row:
    """Returns all that decides an index besides its rows."""
    settings = index.model_dump(by_alias=True)
    settings["species"] = index.species or survey.species
    settings["survey"] = survey.inherited(by_alias=True)
    return settings


def _survey_row(found: FoundSurvey) -> Row:
    survey = found.settings
    region_column = survey.region_column
    if not region_column and "region" in set_columns(survey):
        region_column = "region"
    return {
        "survey_id": found.survey_id,
        "survey_name": survey.name or found.survey_id,
        "origin": survey.origin,
        "is_confidential": survey.confidential,
        "folder": str(found.folder) if found.folder else None,
        "on_bad_rows": survey.on_bad_rows,
        "region_column": region_column,
        "has_count": survey.has("catches", "count"),
        "has_weight": survey.has("catches", "weight"),
        "has_animal_rows": survey.catches.columns.keys().isdisjoint({"count", "weight"}),
        "has_parts": "part_id" in survey.sets.columns,
        "has_one_date": _has_one_date(survey),
        "survey_settings": survey.model_dump_json(by_alias=True),
        "fields": [row for table in survey.tables() for row in _field_rows(survey, table)],
        "rules": _rule_rows(survey),
        "index_settings": [{"index_id": name, **_index_row(survey, index)} for name, index in survey.indices.items()],
        "factors": [row for name, index in survey.indices.items() for row in _factor_rows(name, index)],
    }


def _has_one_date(survey: Survey) -> bool:
    """Whether the start and the end are two times of day beside one date."""
    columns = survey.sets.columns | survey.catches.columns
    if "start" not in columns or "end" not in columns:
        return False
    start_headers = columns["start"].column
    end_headers = columns["end"].column
    return bool(start_headers and end_headers) and start_headers[0] == end_headers[0]


def _field_rows(survey: Survey, table: str) -> list[Row]:
    rows = [_field_row(survey, table, name) for name in survey.columns_of(table)]
    # Without a column, a set's key is its row's number, and a species is named by its header.
    implied_types = {}
    if table in ("sets", "catches", "lengths"):
        implied_types["set_id"] = "key"
    if table in ("catches", "lengths"):
        implied_types["species"] = "text"
    for name, value_type in implied_types.items():
        if name not in survey.columns_of(table):
            rows.append(
                {
                    "input_table": table,
                    "field": name,
                    "is_set_field": False,
                    "value_type": value_type,
                    "missing_codes": [],
                }
            )
    return rows


def _field_row(survey: Survey, table: str, name: str) -> Row:
    column = survey.columns_of(table)[name]
    field = field_definition(survey, table, name)
    # A code such as 999 for a missing measurement is no reason to lose set 999.
    surveys_missing_codes = [] if name == "set_id" else survey.missing
    declared_missing_codes = surveys_missing_codes + column.missing
    zero_codes = []
    if column.blank == "zero":
        zero_codes = [code for code in MISSING_CODES if code not in declared_missing_codes]
    # The SQL takes the first code that matches, and the survey's own come last.
    codes = dict(reversed((field.codes or {}).items()))
    default_way_to_combine = "sum" if name == "hooks" else None
    date_in_key = key_date(survey, table) if name == "set_id" else None
    column_with_format = date_in_key.column if date_in_key else column
    return {
        "input_table": table,
        "field": name,
        "is_set_field": is_set_field(table, name),
        "value_type": field.value_type,
        "value_format": value_format(column_with_format, field.value_type),
        "unit_factor": UNITS[column.unit][1] if column.unit else 1.0,
        "min_value": field.min,
        "max_value": field.max,
        "missing_codes": MISSING_CODES + declared_missing_codes,
        "codes": list(codes),
        "meanings": list(codes.values()),
        "zero_codes": zero_codes,
        "is_negated": column.hemisphere in ("south", "west"),
        "combine": column.combine or default_way_to_combine,
        "has_short_year": has_short_year(column_with_format),
        "key_date_part": date_in_key.part if date_in_key else None,
    }


def _bounds_row(bounds: Bounds) -> Row:
    return dict(zip(BOUNDS, (bounds.min, bounds.max, bounds.above, bounds.below), strict=True))


def _rule_rows(survey: Survey) -> list[Row]:
    """Returns the survey's own rules, which have no `index_id`, and then those of its indices."""
    column_kinds = set_columns(survey)
    rules_by_index: dict[str | None, dict[str, Rule]] = {None: survey.rules}
    rules_by_index.update({index_id: index.rules for index_id, index in survey.indices.items()})
    rows = []
    for index_id, rules in rules_by_index.items():
        for name, rule in rules.items():
            is_number = column_kinds[rule.column] == "number"
            rows.append(
                {
                    "index_id": index_id,
                    "rule": name,
                    "column_name": rule.column,
                    **_bounds_row(rule),
                    "allowed": _as_sql_writes_them(rule.allowed, is_number),
                    "refused": _as_sql_writes_them(rule.not_in, is_number),
                    "is_after_targeting": rule.after_targeting,
                }
            )
    return rows


def _as_sql_writes_them(values: list[str] | None, are_numbers: bool) -> list[str] | None:
    """The SQL compares a rule's values as text, in which the number 7 is `7.0`."""
    if values and are_numbers:
        return [str(float(value)) for value in values]
    return values


def _index_row(survey: Survey, index: Index) -> Row:
    return {
        "species_names": index.species or survey.species,
        "catch_measure": "lengths" if index.length_cm else index.cpue.of,
        "catch_unit_kg": UNITS[index.cpue.unit][1],
        "effort_measure": index.cpue.effort,
        "per_effort": index.cpue.per,
        "cpue_unit": index.cpue.label(),
        **_bounds_row(index.length_cm or Bounds()),
        "settings": json.dumps(index_settings(survey, index), ensure_ascii=False),
        "allocates_unmeasured": index.unmeasured == "allocate",
        "position_columns": position_columns(survey, index),
    }


def _factor_rows(index_id: str, index: Index) -> list[Row]:
    return [
        {
            "index_id": index_id,
            "factor": name,
            "factor_order": order,
            "column_name": factor.column or name,
            "is_continuous": factor.type == "continuous",
            "breaks": factor.breaks,
            "includes_lower": factor.includes == "lower",
            "band_labels": factor.band_labels(),
            "missing_level": factor.missing,
            "remedy_for_blanks": _remedy_for_blanks(name, factor),
        }
        for order, (name, factor) in enumerate(index.factors.items(), start=1)
    ]


def _remedy_for_blanks(name: str, factor: Factor) -> str:
    """Returns what the SQL's warning advises when sets are lost for lack of this factor's value."""
    if factor.type == "continuous":
        return "remove the factor"
    return remedies.write_factor(name, factor, missing="Unknown")
