"""Fits one index on the dry run, with the build's own SQL and fit, and stores nothing."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import pyarrow as pa

from sandbar.errors import Faults
from sandbar.pipeline.fitting.combining import table_of_members
from sandbar.pipeline.fitting.fits import UpstreamTables, fit_without_storing
from sandbar.pipeline.fitting.targeting import targeting_table
from sandbar.pipeline.ingestion.configuration import table_of_surveys
from sandbar.pipeline.quality.gate import RESULTS
from sandbar.pipeline.quality.input_check import check_input
from sandbar.pipeline.running.console import show_tracebacks_again
from sandbar.pipeline.running.dry_run import unconfigured_dry_run
from sandbar.survey.discovery import FoundSurvey
from sandbar.warehouse.relations import quoted
from sandbar.warehouse.rendering import Renderer

if TYPE_CHECKING:
    from sandbar.stats import IndexFit


class TrialFit(NamedTuple):
    fit: "IndexFit"
    # These are the build's warnings of sets that the index loses without being asked to.
    warnings: list[str]


def fit_on_dry_run(
    surveys: list[FoundSurvey], index_id: str, warehouse_file: Path, progress: Callable[[str], None]
) -> TrialFit:
    """Reads only these surveys' files. Great Expectations is left to the build, since it moves no figure."""
    faults = Faults()
    models = unconfigured_dry_run(warehouse_file, faults)
    models.python_models |= {
        "config_surveys": lambda: _configuration_of_one_index(surveys, index_id),
        "config_combinations": lambda: table_of_members([]),
        "quality_expectation_results": RESULTS.empty_table,
        "analysis_targeting": lambda: targeting_table(
            models.connection, models.table("config_surveys"), models.table("analysis_companions")
        ),
    }
    models.build("raw_rows")
    faults.raise_if_any()
    try:
        check_input(models.table("quality_bad_rows"), models.table("raw_files"), models.table("raw_rows"))
    finally:
        show_tracebacks_again()

    fit = fit_without_storing(index_id, _upstream_tables(models), progress)
    losses = models.table("quality_loss_warnings").filter(f"index_id = {quoted(index_id)}")
    return TrialFit(fit, [message for (message,) in losses.select("message").order("message").fetchall()])


def _configuration_of_one_index(surveys: list[FoundSurvey], index_id: str) -> pa.Table:
    """Returns config.surveys without the other indices, which have had their say in how the columns are read."""
    table = table_of_surveys(surveys)
    rows = table.to_pylist()
    for row in rows:
        for column in ("index_settings", "factors", "rules"):
            row[column] = [entry for entry in row[column] if entry["index_id"] in (None, index_id)]
    return pa.Table.from_pylist(rows, table.schema)


def _upstream_tables(models: Renderer) -> UpstreamTables:
    return UpstreamTables(
        surveys=models.table("config_surveys"),
        inputs=models.table("analysis_inputs"),
        sets=models.table("analysis_sets"),
        levels=models.table("analysis_levels"),
        domain=models.table("core_domain"),
        domain_levels=models.table("analysis_domain_levels"),
        meshes=models.table("stg_meshes"),
        expectation_results=models.table("quality_expectation_results"),
    )
