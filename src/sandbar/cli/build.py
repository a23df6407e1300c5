"""`sandbar build`: `dbt build` from any folder, with progress and a summary."""

import os
import time
from argparse import Namespace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import duckdb

from sandbar import paths, warehouse
from sandbar.errors import Faults
from sandbar.output.text_table import aligned
from sandbar.pipeline.running import freshness
from sandbar.pipeline.running.example_guard import refuse_example_over_own_data
from sandbar.pipeline.running.runner import run_dbt
from sandbar.survey.combinations import find_combinations
from sandbar.survey.discovery import find_surveys, folder_to_read
from sandbar.survey.loading import built_in_ids
from sandbar.warehouse.landing import landed_surveys
from sandbar.warehouse.last_build import are_views_current
from sandbar.warehouse.notices import notices, unfitted

# A unit test checks the project, and neither a view nor a seed holds any of the input.
WITHOUT_UNIT_TESTS = ["--exclude-resource-type=unit_test"]
WITHOUT_VIEWS = ["--exclude=config.materialized:lean_view resource_type:seed", "--indirect-selection=empty"]
WITHOUT_VIEWS += ["--no-write-json"]  # the manifest is the same as it was

STAGES = {
    "config_surveys": "Reading survey.yml",
    "raw_files": "Reading the files",
    "stg_spellings": "Checking the values",
    "core_sets": "Applying the rules",
    "quality_expectation_results": "Running Great Expectations",
    "analysis_fits": "Fitting",
    "history_contexts": "Storing, testing and publishing the results",
}
NOT_PROGRESS = ("Warning", "Note", "Nothing was published", "Traceback")

SUMMARY = """
    select
        status.index_id,
        status.origin,
        coalesce('version ' || status.version || if(versions.fitted_at >= ?, ', new', ''), 'NOT FITTED') as result,
        (select count(*) from analysis.sets where index_id = status.index_id) as sets,
        (select count(distinct set_id) from quality.exclusions where index_id = status.index_id) as excluded,
        (
            select string_agg(check_name, ', ' order by check_name) from indices.health
            where index_id = status.index_id and version = status.version and not is_ok
        ) as "health warnings"
    from indices.status as status
    left join indices.versions as versions using (index_id, version)
    order by status.index_id
"""
COMBINED = "select combination_id, version, origin from indices.combinations where is_current order by 1"


def run(options: Namespace) -> None:
    started, clock = datetime.now(UTC).replace(tzinfo=None), time.perf_counter()
    path = options.warehouse.expanduser().resolve()
    warehouse.check_name(path)
    if data := options.data or paths.data_folder():
        data = paths.existing_data_folder(data.expanduser()).resolve()
        os.environ["SANDBAR_DATA"] = str(data)
    with warehouse.connect(path) if path.exists() else duckdb.connect() as connection:
        landed, has_views = landed_surveys(connection, built_in_ids()), are_views_current(connection, paths.PROJECT)
        if not data and not landed:
            refuse_example_over_own_data(connection, path)
    surveys, faults = find_surveys(data, landed), Faults()
    inputs = freshness.inputs_digest(surveys, find_combinations(folder_to_read(data, landed), surveys, faults))
    faults.raise_if_any()
    if freshness.is_fresh(path, inputs) and not options.verbose:
        print(f"Nothing has changed since {path} was built.")
        _summarize(path, started)
        return
    if path.exists():
        warehouse.connect(path, read_only=False).close()
    path.parent.mkdir(parents=True, exist_ok=True)

    def show_progress(event: Any) -> None:
        if event.info.name == "LogStartLine" and (stage := STAGES.get(event.data.node_info.node_name)):
            print(f"{time.perf_counter() - clock:4.0f} s  {stage}")
        elif event.info.name == "Note" and event.info.level == "info" and not event.data.msg.startswith(NOT_PROGRESS):
            print(f"          {event.data.msg}")

    print(f"Building {path}")
    arguments = ["build", *WITHOUT_UNIT_TESTS, *WITHOUT_VIEWS * has_views]
    run_dbt(arguments, path, None if options.verbose else show_progress, options.verbose)
    freshness.record_as_fresh(path, inputs)
    _summarize(path, started)


def _summarize(path: Path, started: datetime) -> None:
    with warehouse.connect(path) as connection:
        result = connection.execute(SUMMARY, [started])
        headers, rows = [column[0] for column in result.description], result.fetchall()
        lines = [*notices(connection), *(f"Warning: {name}: {why}" for name, _, why in unfitted(connection).fetchall())]
        combined = [
            f"{name} version {number} ({origin})" for name, number, origin in connection.execute(COMBINED).fetchall()
        ]
    print(f"\n{aligned(headers, rows)}\n")
    print(f"{sum(row[2] != 'NOT FITTED' for row in rows)} of {len(rows)} indices fitted.")
    if combined:
        print(f"Combined: {', '.join(combined)}.")
    for line in lines:
        print(line)
    if any(row[-1] for row in rows):
        print("indices.health explains each health warning and its remedy.")
    if any(row[1] == "synthetic" for row in rows):
        print("Synthetic data is made up: do not use those indices in an assessment.")
    print(f"Published in {path.parent / 'published'}")
