"""A view of each survey's sets with a typed column for each attribute. dbt cannot know the surveys as it parses."""

import pyarrow as pa
from duckdb import DuckDBPyConnection

from sandbar.pipeline.ingestion.configuration import surveys_in
from sandbar.survey.columns import attribute_types
from sandbar.survey.expressions import SQL_TYPES
from sandbar.survey.schema import Survey
from sandbar.warehouse import has_table
from sandbar.warehouse.arrow_types import TEXT
from sandbar.warehouse.relations import Relation, quoted, quoted_name

VIEWS = pa.schema({"survey_id": TEXT, "view_name": TEXT})


def create_survey_views(session: DuckDBPyConnection, surveys: Relation, sets: Relation) -> pa.Table:
    earlier = session.table("core.survey_views").fetchall() if has_table(session, "core", "survey_views") else []
    statements, rows = [f"drop view if exists {name}" for _, name in earlier], []
    comments = "select column_name, comment from duckdb_columns() where schema_name = 'core' and table_name = 'sets'"
    described = {column: text or "" for column, text in session.execute(comments).fetchall()}
    for survey_id, survey in surveys_in(surveys).items():
        name, types = f"{survey_id}_sets", attribute_types(survey)
        view = f"core.{name if name.isidentifier() else quoted_name(name)}"
        taken = {"attributes", *(each.casefold() for each in types)} - {"origin"}
        columns = [column for column in sets.columns if column not in taken]
        columns += [
            f"attributes[{quoted(each)}]::{SQL_TYPES[kind]} as {quoted_name(each)}" for each, kind in types.items()
        ]
        statements += [
            f"create or replace view {view} as select {', '.join(columns)} from core.sets "
            f"where survey_id = {quoted(survey_id)}",
            f"comment on view {view} is 'The rows of core.sets for this survey, with a column for each attribute.'",
        ]
        statements += [
            f"comment on column {view}.{quoted_name(column)} is {quoted(text)}"
            for column, text in (described | _descriptions(survey, types)).items()
            if column in types or (column in sets.columns and column not in taken)
        ]
        rows.append({"survey_id": survey_id, "view_name": view})
    session.execute(";".join(statements) or "select 1")
    return pa.Table.from_pylist(rows, VIEWS)


def _descriptions(survey: Survey, types: dict[str, str]) -> dict[str, str]:
    read = {
        name: spec.description or f"The files' {' + '.join(spec.column)}."
        for name, spec in survey.sets.attributes.items()
    }
    return dict.fromkeys(types, "Worked out from the set's other values.") | read
