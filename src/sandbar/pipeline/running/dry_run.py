"""The build's own models on a scratch database, as far as the sets that would be fitted."""

from functools import cache
from pathlib import Path

import duckdb

from sandbar import warehouse
from sandbar.errors import Faults
from sandbar.pipeline.fitting.combining import table_of_members
from sandbar.pipeline.ingestion.configuration import table_of_surveys
from sandbar.pipeline.ingestion.formulas import formula_table
from sandbar.pipeline.ingestion.raw_tables import Ingestion
from sandbar.pipeline.quality.input_check import count_bad_values
from sandbar.survey.combinations import find_combinations
from sandbar.survey.discovery import folder_to_read, salvage_surveys
from sandbar.survey.loading import built_in_ids
from sandbar.warehouse.landing import landed_surveys
from sandbar.warehouse.relations import quoted_name
from sandbar.warehouse.rendering import Renderer


def dry_run(data: Path | None, landing_in: Path | None, faults: Faults) -> Renderer:
    """Faults of the settings and the files are noted, and what is sound is read all the same."""
    scratch = duckdb.connect()
    if landing_in and landing_in.is_file():
        _copy_landing(landing_in, scratch)
    landed = landed_surveys(scratch, built_in_ids())
    found = salvage_surveys(data, landed, faults)
    # A member that is at fault in its own survey.yml would be reported again as unknown.
    combinations = [] if faults.errors else find_combinations(folder_to_read(data, landed), found, faults)
    models = Renderer(scratch)
    ingestion = cache(lambda: Ingestion(scratch, models.table("config_surveys"), faults))
    encoded = cache(lambda: ingestion().encode())
    inputs_of_formulas = ("config_surveys", "stg_read_sets", "stg_read_rows", "stg_read_domain")
    models.python_models = {
        "config_surveys": lambda: table_of_surveys(found),
        "config_combinations": lambda: table_of_members(combinations),
        "raw_files": lambda: ingestion().files(),
        "raw_spellings": lambda: encoded().spellings(),
        "raw_rows": lambda: encoded().rows(),
        "stg_formula_values": lambda: formula_table(*map(models.table, inputs_of_formulas)),
        "quality_input_check": lambda: count_bad_values(models.table("quality_bad_rows")),
        "analysis_targeting": _no_targeting,
    }
    return models


def _no_targeting() -> object:
    """It is a fit, and so is left to the build."""
    from sandbar.pipeline.fitting.targeting import TARGETING

    return TARGETING.empty_table()


def _copy_landing(path: Path, scratch: duckdb.DuckDBPyConnection) -> None:
    scratch.execute("create schema landing")
    with warehouse.connect(path) as source:
        for (name,) in source.sql("select table_name from duckdb_tables() where schema_name = 'landing'").fetchall():
            scratch.register("landed", source.sql(f"from landing.{quoted_name(name)}").to_arrow_table())
            scratch.execute(f"create table landing.{quoted_name(name)} as from landed")
