"""`sandbar build`: `dbt build` from any folder, with progress and a summary."""

import time
from argparse import Namespace
from contextlib import nullcontext
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import duckdb

from sandbar import paths, warehouse
from sandbar.cli.build_summary import print_summary
from sandbar.errors import Faults
from sandbar.pipeline.ingestion.snapshots import Snapshot, holding
from sandbar.pipeline.running import freshness
from sandbar.pipeline.running.example_guard import refuse_example_over_own_data
from sandbar.pipeline.running.partial_builds import partial_build_of, selection_from
from sandbar.pipeline.running.runner import run_dbt
from sandbar.pipeline.running.stages import Stage
from sandbar.projects import current_project
from sandbar.projects.programs import check_programs
from sandbar.survey.combinations import find_combinations
from sandbar.survey.discovery import find_surveys, folder_to_read
from sandbar.survey.loading import built_in_ids
from sandbar.warehouse.landing import landed_surveys
from sandbar.warehouse.last_build import are_views_current

# These check Sandbar, and not the input. A user's own unit tests do run.
BUILT_IN_UNIT_TESTS = "package:sandbar,resource_type:unit_test"
# These hold none of the input, so once built they need not be built again.
BUILT_IN_VIEWS_AND_SEEDS = "package:sandbar,config.materialized:lean_view package:sandbar,resource_type:seed"

# What the user is told of a build that starts at each stage.
WHAT_IS_KEPT = {
    Stage.READING: "",
    Stage.CHOOSING_SETS: " from the rules on, since the files have not changed",
    Stage.FITTING: " from the fits on, since the files and the rules have not changed",
}
# What the user is told as each of these models starts.
STEPS = {
    "config_surveys": "Reading survey.yml",
    "raw_files": "Reading the files",
    "stg_spellings": "Checking the values",
    "core_sets": "Applying the rules",
    "quality_expectation_results": "Running Great Expectations",
    "analysis_fits": "Fitting",
    "history_contexts": "Storing, testing and publishing the results",
}
# A line of the build that starts so is said at the end, or kept for the log.
NOT_PROGRESS = ("Warning", "Note", "Nothing was published", "Traceback")


def run(options: Namespace) -> None:
    started_at = datetime.now(UTC).replace(tzinfo=None)
    progress = _Progress()
    warehouse_file = options.warehouse.resolve()
    warehouse.check_name(warehouse_file)
    data = paths.existing_data_folder(options.data).resolve() if options.data else None
    check_programs(current_project())

    with warehouse.connect(warehouse_file) if warehouse_file.exists() else duckdb.connect() as connection:
        landed = landed_surveys(connection, built_in_ids())
        has_current_views = are_views_current(connection, current_project())
        if not data and not landed:
            refuse_example_over_own_data(connection, warehouse_file)

    # Reading the settings and running their queries here also refuses their faults, before dbt is waited for.
    surveys = find_surveys(data, landed)
    faults = Faults()
    combinations = find_combinations(folder_to_read(data, landed), surveys, faults)
    faults.raise_if_any()
    snapshot = Snapshot(surveys)
    inputs = freshness.describe_inputs(surveys, combinations, snapshot)
    first_stage = (
        Stage.READING if options.verbose else freshness.first_stale_stage(warehouse_file, inputs, bool(landed))
    )

    if first_stage is None:
        print(f"Nothing has changed since {warehouse_file} was built.")
    else:
        _make_sure_it_can_be_written(warehouse_file)
        print(f"Building {warehouse_file}{WHAT_IS_KEPT[first_stage]}")
        with holding(snapshot), nullcontext() if first_stage is Stage.READING else partial_build_of(surveys):
            run_dbt(
                _dbt_arguments(first_stage, has_current_views),
                warehouse_file,
                data,
                on_event=None if options.verbose else progress.show,
                verbose=options.verbose,
            )
        _record_freshness(warehouse_file, inputs)
    print_summary(warehouse_file, started_at, options.notes)


def _record_freshness(warehouse_file: Path, inputs: freshness.Inputs) -> None:
    with warehouse.connect(warehouse_file) as connection:
        were_read = freshness.were_read(inputs, connection)
    if were_read:
        freshness.record_as_fresh(warehouse_file, inputs)
    else:
        print("A file of the data folder changed during the build. Build again, to read it as it is now.")


def _make_sure_it_can_be_written(warehouse_file: Path) -> None:
    """If another program holds the warehouse, this says so in one line, where dbt would take thirty."""
    if warehouse_file.exists():
        warehouse.connect(warehouse_file, read_only=False).close()
    warehouse_file.parent.mkdir(parents=True, exist_ok=True)


def _dbt_arguments(first_stage: Stage, has_current_views: bool) -> list[str]:
    # With dbt's default indirect selection, leaving out a view would leave out its tests too.
    arguments = ["build", "--indirect-selection=empty"]
    if first_stage is not Stage.READING:
        arguments.append(f"--select={selection_from(first_stage, current_project())}")
    if has_current_views:
        arguments.append(f"--exclude={BUILT_IN_UNIT_TESTS} {BUILT_IN_VIEWS_AND_SEEDS}")
        # The manifest is the same as it was.
        arguments.append("--no-write-json")
    else:
        arguments.append(f"--exclude={BUILT_IN_UNIT_TESTS}")
    return arguments


class _Progress:
    """Prints the few of dbt's events that tell the user how far the build has come."""

    def __init__(self) -> None:
        self._start = time.perf_counter()

    def show(self, event: Any) -> None:
        if event.info.name == "LogStartLine" and event.data.node_info.node_name in STEPS:
            seconds = time.perf_counter() - self._start
            print(f"{seconds:4.0f} s  {STEPS[event.data.node_info.node_name]}")
        is_our_line = event.info.name == "Note" and event.info.level == "info"
        if is_our_line and not event.data.msg.startswith(NOT_PROGRESS):
            print(f"          {event.data.msg}")
