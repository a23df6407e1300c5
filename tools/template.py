"""The empty warehouse: the five programs' landing tables, and the published tables without rows."""

import tempfile
from pathlib import Path

import duckdb
import pyarrow as pa

from sandbar import warehouse
from sandbar.pipeline.running.publishing import Descriptions, create_described, descriptions_in
from sandbar.survey.loading import built_in_ids, load_survey
from sandbar.warehouse.migration import migrate
from tools.reference_pages import column_notes


def write_template(built: Path, template: Path) -> None:
    """`built` is a warehouse of the current project, which the published tables' columns are taken from."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "warehouse.duckdb"
        with (
            warehouse.connect(built) as source,
            duckdb.connect(path, config=dict(warehouse.STORAGE)) as target,
        ):
            migrate(target)
            described = descriptions_in(source)
            for (name,) in source.sql("select table_name from meta.publication order by 1").fetchall():
                create_described(target, name, source.sql(f"from {name} limit 0").to_arrow_table(), described[name])
            for survey_id in built_in_ids():
                survey = load_survey(survey_id)
                for table in survey.tables():
                    notes = column_notes(survey, table)
                    # Text takes any type on insert, and is checked like a file's.
                    empty = pa.schema(dict.fromkeys(notes, pa.string())).empty_table()
                    about: Descriptions = {None: f"The {table} of the {survey.name}, for loading by SQL."}
                    about.update(notes.items())
                    create_described(target, f"landing.{survey_id}_{table}", empty, about)
        template.write_bytes(path.read_bytes())
