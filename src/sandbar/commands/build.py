"""`sandbar build`: `dbt build` from any folder, with progress and a summary."""

import os
import time
from argparse import Namespace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from sandbar import paths, warehouse
from sandbar.dbt_runner import run_dbt
from sandbar.text_table import aligned

STAGES = {
    "config_surveys": "Reading survey.yml",
    "raw_files": "Reading the files",
    "stg_spellings": "Checking the values",
    "core_sets": "Applying the rules",
    "quality_expectation_results": "Running Great Expectations",
    "analysis_fits": "Fitting",
    "history_contexts": "Storing and testing the results",
    "meta_publication": "Publishing",
}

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
WARNINGS = """
    select index_id || ': ' || message from indices.status where not is_fitted
    union all select survey_id || ': ' || message from quality.warnings
    union all select survey_id || ': ' || n_bad_values || ' bad values; see quality.bad_rows' from quality.input_check
    order by 1
"""


def run(options: Namespace) -> None:
    started, clock = datetime.now(UTC).replace(tzinfo=None), time.perf_counter()
    path = options.warehouse.expanduser().resolve()
    warehouse.check_name(path)
    if path.exists():
        warehouse.connect(path, read_only=False).close()
    if data := options.data or paths.data_folder():
        os.environ["SANDBAR_DATA"] = str(paths.existing_data_folder(data.expanduser()).resolve())
    path.parent.mkdir(parents=True, exist_ok=True)

    def show_progress(event: Any) -> None:
        if event.info.name == "NodeStart" and (stage := STAGES.get(event.data.node_info.node_name)):
            print(f"{time.perf_counter() - clock:4.0f} s  {stage}")
        elif event.info.name == "Note" and event.info.level == "info" and not event.data.msg.startswith("Warning"):
            print(f"          {event.data.msg}")

    print(f"Building {path}")
    run_dbt(["build"], path, None if options.verbose else show_progress, options.verbose)
    _summarize(path, started)


def _summarize(path: Path, started: datetime) -> None:
    with warehouse.connect(path) as connection:
        result = connection.execute(SUMMARY, [started])
        headers, rows = [column[0] for column in result.description], result.fetchall()
        warnings = connection.execute(WARNINGS).fetchall()
    print(f"\n{aligned(headers, rows)}\n")
    print(f"{sum(row[2] != 'NOT FITTED' for row in rows)} of {len(rows)} indices fitted.")
    for (warning,) in warnings:
        print(f"Warning: {warning}")
    if any(row[-1] for row in rows):
        print("indices.health explains each health warning and its remedy.")
    if any(row[1] == "synthetic" for row in rows):
        print("Synthetic data is made up: do not use those indices in an assessment.")
    print(f"Published in {path.parent / 'published'}")
