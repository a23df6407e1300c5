"""This module makes a view of each survey's sets, with a typed column for each attribute.

The views cannot be dbt's own models, since dbt does not know the surveys when it parses the project.
"""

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
VIEW_DESCRIPTION = "The rows of core.sets for this survey, with a column for each attribute."


def create_survey_views(session: DuckDBPyConnection, surveys: Relation, sets: Relation) -> pa.Table:
    """Replaces the views of the last build with those of today's surveys, and returns core.survey_views."""
    statements = [f"drop view if exists {view}" for view in _earlier_views(session)]
    set_descriptions = _set_column_descriptions(session)
    rows = []
    for survey_id, survey in surveys_in(surveys).items():
        view = _view_name(survey_id)
        statements += _view_statements(view, survey_id, survey, sets.columns, set_descriptions)
        rows.append({"survey_id": survey_id, "view_name": view})
    if statements:
        session.execute(";".join(statements))
    return pa.Table.from_pylist(rows, VIEWS)


def _earlier_views(session: DuckDBPyConnection) -> list[str]:
    if not has_table(session, "core", "survey_views"):
        return []
    return [view for _, view in session.table("core.survey_views").fetchall()]


def _set_column_descriptions(session: DuckDBPyConnection) -> dict[str, str]:
    query = "select column_name, comment from duckdb_columns() where schema_name = 'core' and table_name = 'sets'"
    return {column: comment or "" for column, comment in session.execute(query).fetchall()}


def _view_name(survey_id: str) -> str:
    """Returns the name of a survey's view as SQL, with quotes only if it needs them."""
    name = f"{survey_id}_sets"
    if not name.isidentifier():
        name = quoted_name(name)
    return f"core.{name}"


def _view_statements(
    view: str, survey_id: str, survey: Survey, set_columns: list[str], set_descriptions: dict[str, str]
) -> list[str]:
    """Returns the SQL that creates one survey's view and describes its columns."""
    types = attribute_types(survey)
    # An attribute hides the standard column of its name. But `origin` always stays: it labels synthetic data.
    hidden_columns = {name.casefold() for name in types}
    hidden_columns.add("attributes")
    hidden_columns.discard("origin")
    standard_columns = [column for column in set_columns if column not in hidden_columns]

    selected = list(standard_columns)
    for name, value_type in types.items():
        selected.append(f"attributes[{quoted(name)}]::{SQL_TYPES[value_type]} as {quoted_name(name)}")
    query = f"select {', '.join(selected)} from core.sets where survey_id = {quoted(survey_id)}"
    statements = [
        f"create or replace view {view} as {query}",
        f"comment on view {view} is {quoted(VIEW_DESCRIPTION)}",
    ]

    descriptions = {column: text for column, text in set_descriptions.items() if column in standard_columns}
    for name in types:
        descriptions[name] = _attribute_description(survey, name)
    for column, text in descriptions.items():
        statements.append(f"comment on column {view}.{quoted_name(column)} is {quoted(text)}")
    return statements


def _attribute_description(survey: Survey, name: str) -> str:
    mapping = survey.sets.attributes.get(name)
    if mapping is None:
        return "Worked out from the set's other values."
    return mapping.description or f"The files' {' + '.join(mapping.column)}."
