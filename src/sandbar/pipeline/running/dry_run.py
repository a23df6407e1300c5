"""The dry run: the build's own models on a scratch database, as far as the sets that would be fitted."""

from functools import cached_property
from pathlib import Path
from typing import Any

import duckdb
import pyarrow as pa

from sandbar import warehouse
from sandbar.errors import Faults
from sandbar.pipeline.fitting.combining import table_of_members
from sandbar.pipeline.ingestion.configuration import table_of_surveys
from sandbar.pipeline.ingestion.formulas import formula_table
from sandbar.pipeline.ingestion.raw_tables import Ingestion
from sandbar.pipeline.quality.gate import user_expectation_table
from sandbar.pipeline.quality.input_check import count_bad_values
from sandbar.pipeline.quality.unmapped_columns import unmapped_column_table
from sandbar.survey.combinations import find_combinations
from sandbar.survey.discovery import folder_to_read, salvage_surveys
from sandbar.survey.loading import built_in_ids
from sandbar.warehouse.landing import landed_surveys
from sandbar.warehouse.relations import quoted_name
from sandbar.warehouse.rendering import Renderer


def dry_run(data: Path | None, warehouse_file: Path | None, faults: Faults) -> Renderer:
    """Returns the project's models, each of which is built when it is first asked for.

    The warehouse is only read, for its `landing` tables and other sources. Faults of the settings and the files
    are noted in `faults`, and what is sound is read all the same.
    """
    models = unconfigured_dry_run(warehouse_file, faults)
    landed = landed_surveys(models.connection, built_in_ids())
    surveys = salvage_surveys(data, landed, faults)
    combinations = []
    # A member that is at fault in its own survey.yml would be reported again as unknown.
    if not faults.errors:
        combinations = find_combinations(folder_to_read(data, landed), surveys, faults)
    models.python_models["config_surveys"] = lambda: table_of_surveys(surveys)
    models.python_models["config_combinations"] = lambda: table_of_members(combinations)
    return models


def unconfigured_dry_run(warehouse_file: Path | None, faults: Faults) -> Renderer:
    """Returns a dry run that has read no settings. The caller gives it `config_surveys` and `config_combinations`."""
    scratch = duckdb.connect()
    scratch.execute("set TimeZone = 'UTC'")
    if warehouse_file and not warehouse_file.is_file():
        warehouse_file = None
    if warehouse_file:
        _copy_landing(warehouse_file, scratch)

    models = Renderer(scratch, sources_in=warehouse_file)
    python = _PythonModels(models, faults)
    models.python_models = {
        "raw_files": python.raw_files,
        "raw_spellings": python.raw_spellings,
        "raw_rows": python.raw_rows,
        "stg_formula_values": python.formula_values,
        "quality_input_check": python.input_check,
        "quality_unmapped_columns": python.unmapped_columns,
        "quality_expectation_results": python.expectation_results,
        "analysis_targeting": python.targeting,
    }
    return models


class _PythonModels:
    """Stands in for the files of python_models/, which need dbt, and which stop at the first fault."""

    def __init__(self, models: Renderer, faults: Faults) -> None:
        self._models = models
        self._faults = faults

    @cached_property
    def _ingestion(self) -> Ingestion:
        return Ingestion(self._models.connection, self._models.table("config_surveys"), self._faults)

    @cached_property
    def _encoded(self) -> Any:
        return self._ingestion.encode()

    def raw_files(self) -> pa.Table:
        return self._ingestion.files()

    def raw_spellings(self) -> pa.Table:
        return self._encoded.spellings()

    def raw_rows(self) -> pa.Table:
        return self._encoded.rows()

    def formula_values(self) -> pa.Table:
        table = self._models.table
        return formula_table(
            table("config_surveys"), table("stg_read_sets"), table("stg_read_rows"), table("stg_read_domain")
        )

    def input_check(self) -> pa.Table:
        return count_bad_values(self._models.table("quality_bad_rows"))

    def unmapped_columns(self) -> pa.Table:
        table = self._models.table
        return unmapped_column_table(table("config_surveys"), table("raw_files"), table("core_catches"))

    def expectation_results(self) -> pa.Table:
        """Runs only the user's suites. Sandbar's own check its SQL, and not the input."""
        return user_expectation_table(self._models.table("config_surveys"), self._models.table("core_sets"))

    def targeting(self) -> pa.Table:
        """Removes no set. Targeting is a fit, and so is left to the build."""
        from sandbar.pipeline.fitting.targeting import TARGETING

        return TARGETING.empty_table()


def _copy_landing(warehouse_file: Path, scratch: duckdb.DuckDBPyConnection) -> None:
    scratch.execute("create schema landing")
    with warehouse.connect(warehouse_file) as source:
        names = source.sql("select table_name from duckdb_tables() where schema_name = 'landing'").fetchall()
        for (name,) in names:
            table = f"landing.{quoted_name(name)}"
            scratch.register("landed", source.sql(f"from {table}").to_arrow_table())
            scratch.execute(f"create table {table} as from landed")
