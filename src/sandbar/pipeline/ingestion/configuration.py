"""survey.yml as a table, so that SQL can apply it and no user's text passes through Jinja."""

import json
from typing import Any

import pyarrow as pa
from duckdb import DuckDBPyConnection

from sandbar import paths
from sandbar.pipeline.running.console import plain_errors, say
from sandbar.pipeline.running.example_guard import refuse_example_over_own_data
from sandbar.stats import remedies
from sandbar.survey.columns import field_of, position_columns, set_columns, value_format
from sandbar.survey.discovery import FoundSurvey, find_surveys
from sandbar.survey.fields import MISSING_CODES, OF_SETS, UNITS, is_set_field
from sandbar.survey.loading import built_in_ids, survey_class
from sandbar.survey.schema import Bounds, Index, Rule, Survey
from sandbar.warehouse.arrow_types import BOOLEAN, INTEGER, NUMBER, TEXT, TEXTS, records
from sandbar.warehouse.landing import landed_surveys
from sandbar.warehouse.relations import Relation, path_of, rows_of

Row = dict[str, Any]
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
    data, landed = paths.data_folder(), landed_surveys(session, built_in_ids())
    found = find_surveys(data, landed)
    if data is None and not landed:
        refuse_example_over_own_data(session, path_of(session))
        say("No data folder is named, so this builds the SYNTHETIC example.")
    return table_of_surveys(found)


def table_of_surveys(found: list[FoundSurvey]) -> pa.Table:
    return pa.Table.from_pylist([_survey_row(survey) for survey in found], SURVEYS)


def surveys_in(table: Relation) -> dict[str, Survey]:
    """The validated settings, back from config.surveys."""
    rows = rows_of(table.select("survey_id, survey_settings").order("survey_id"))
    return {
        row["survey_id"]: survey_class(row["survey_id"]).model_validate_json(row["survey_settings"]) for row in rows
    }


def index_settings(survey: Survey, index: Index) -> Row:
    """All that decides an index besides its rows."""
    own = index.model_dump(by_alias=True) | {"species": index.species or survey.species}
    inherited = survey.inherited(by_alias=True)
    return own | {"survey": inherited}


def _survey_row(found: FoundSurvey) -> Row:
    survey = found.settings
    kinds = set_columns(survey)
    scoped_rules = [(None, survey.rules), *((name, index.rules) for name, index in survey.indices.items())]
    return {
        "survey_id": found.survey_id,
        "survey_name": survey.name or found.survey_id,
        "origin": survey.origin,
        "is_confidential": survey.confidential,
        "folder": found.folder and str(found.folder),
        "on_bad_rows": survey.on_bad_rows,
        "region_column": survey.region_column or ("region" if "region" in kinds else None),
        "has_count": survey.has("catches", "count"),
        "has_weight": survey.has("catches", "weight"),
        "has_animal_rows": not survey.catches.columns.keys() & {"count", "weight"},
        "has_parts": "part_id" in survey.sets.columns,
        "has_one_date": _has_one_date(survey),
        "survey_settings": survey.model_dump_json(by_alias=True),
        "fields": [row for table in survey.tables() for row in _field_rows(survey, table)],
        "rules": [
            {"index_id": index_id, "rule": name, **_rule_row(rule, kinds[rule.column] == "number")}
            for index_id, rules in scoped_rules
            for name, rule in rules.items()
        ],
        "index_settings": [{"index_id": name, **_index_row(survey, index)} for name, index in survey.indices.items()],
        "factors": [row for name, index in survey.indices.items() for row in _factor_rows(name, index)],
    }


def _has_one_date(survey: Survey) -> bool:
    """Whether the start and the end are two times of day beside one date."""
    columns = survey.sets.columns | survey.catches.columns
    start, end = (columns[name].column if name in columns else [] for name in ("start", "end"))
    return bool(start and end) and start[0] == end[0]


def _field_rows(survey: Survey, table: str) -> list[Row]:
    rows = [_field_row(survey, table, name) for name in survey.columns_of(table)]
    # Without a column, a set's key is its row's number and a species is its header's.
    supplied = ({"set_id": "key"} if table in OF_SETS else {}) | ({"species": "text"} if table in OF_SETS[1:] else {})
    plain = {"input_table": table, "is_set_field": False, "missing_codes": []}
    return rows + [
        plain | {"field": name, "value_type": kind}
        for name, kind in supplied.items()
        if name not in survey.columns_of(table)
    ]


def _field_row(survey: Survey, table: str, name: str) -> Row:
    spec, field = survey.columns_of(table)[name], field_of(survey, table, name)
    # A code such as 999 for a missing measurement is no reason to lose set 999.
    own_codes = [] if name == "set_id" else survey.missing
    return {
        "input_table": table,
        "field": name,
        "is_set_field": is_set_field(table, name),
        "value_type": field.value_type,
        "value_format": value_format(spec, field.value_type),
        "unit_factor": UNITS[spec.unit][1] if spec.unit else 1.0,
        "min_value": field.min,
        "max_value": field.max,
        "missing_codes": MISSING_CODES + own_codes + spec.missing,
        # The survey's own codes come last and must win.
        "codes": list(field.codes or {})[::-1],
        "meanings": list((field.codes or {}).values())[::-1],
        "zero_codes": [code for code in MISSING_CODES if spec.blank == "zero" and code not in own_codes + spec.missing],
        "is_negated": spec.hemisphere in ("south", "west"),
        "combine": spec.combine or ("sum" if name == "hooks" else None),
    }


def _bounds_row(bounds: Bounds) -> Row:
    return dict(zip(BOUNDS, (bounds.min, bounds.max, bounds.above, bounds.below), strict=True))


def _rule_row(rule: Rule, is_number: bool) -> Row:
    def listed(values: list[str] | None) -> list[str] | None:
        return [str(float(value)) for value in values] if values and is_number else values

    lists = {"allowed": listed(rule.allowed), "refused": listed(rule.not_in)}
    return {"column_name": rule.column, **_bounds_row(rule), **lists, "is_after_targeting": rule.after_targeting}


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
            "remedy_for_blanks": "remove the factor"
            if factor.type == "continuous"
            else remedies.write_factor(name, factor, missing="Unknown"),
        }
        for order, (name, factor) in enumerate(index.factors.items(), start=1)
    ]
