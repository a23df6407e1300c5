"""The two pages of the docs that are generated."""

import json
from pathlib import Path

from sandbar import warehouse
from sandbar.survey.loading import built_in_ids, load_survey
from sandbar.survey.schema import Survey

GENERATED = "<!-- Written by `make generated`. Edit the YAML that it comes from, not this page. -->\n"
USERS_SCHEMAS = ["indices", "summaries", "core", "quality", "papers"]


def column_notes(survey: Survey, table: str) -> dict[str, str]:
    """Each header of a built-in input table, with what it holds."""
    notes = {}
    for column in survey.columns_of(table).values():
        extras = [f"Unit: {column.unit}." if column.unit else "", "Optional." if column.optional else ""]
        extras += [f"Also read as {alias[0]}." for alias in column.aliases]
        notes[column.column[0]] = " ".join(filter(None, [column.description, *extras]))
    return notes


def input_columns() -> str:
    lines = [GENERATED, "# The files of the five programs\n"]
    lines += ["Other headers are mapped in a `survey.yml` beside the files. Further columns are ignored.\n"]
    for survey_id in built_in_ids():
        survey = load_survey(survey_id)
        lines += [f"## `{survey_id}`: {survey.name}\n", "| Files | Column | Meaning |", "|---|---|---|"]
        for table, spec in survey.tables().items():
            files = ", ".join(f"`{pattern}`" for pattern in spec.files) + " (optional)" * spec.optional
            for position, (header, note) in enumerate(column_notes(survey, table).items()):
                lines.append(f"| {'' if position else files} | `{header}` | {note} |")
        lines.append("")
    return "\n".join(lines)


def data_dictionary(manifest: Path, built: Path) -> str:
    nodes = [node for node in json.loads(manifest.read_bytes())["nodes"].values() if node["resource_type"] != "test"]
    with warehouse.connect(built) as connection:
        published = {name for (name,) in connection.sql("select table_name from meta.publication").fetchall()}
    lines = [GENERATED, "# Data dictionary\n"]
    lines += ["The tables for analysts. `sandbar docs dbt` also shows the steps between them, with their SQL.\n"]
    for schema in USERS_SCHEMAS:
        lines.append(f"## {schema}\n")
        for node in sorted((node for node in nodes if node["schema"] == schema), key=lambda node: node["alias"]):
            name = f"{schema}.{node['alias']}"
            lines += [f"### {name}\n", f"{node['description']}{' Published.' * (name in published)}\n"]
            lines += ["| Column | Meaning |", "|---|---|"]
            for column in node["columns"].values():
                meaning = column["description"].replace("|", r"\|").replace("<", r"\<")
                lines.append(f"| `{column['name']}` | {meaning} |")
            lines.append("")
    return "\n".join(lines)
