"""`sandbar report` writes a working paper for each index version, and an overview of them all."""

import multiprocessing
import os
import time
from argparse import Namespace
from collections.abc import Callable, Sequence
from concurrent.futures import Executor, Future, ProcessPoolExecutor, as_completed
from pathlib import Path
from typing import Any

from sandbar import warehouse
from sandbar.disclosure import Outlet
from sandbar.disclosure.folders import output_folder
from sandbar.errors import SandbarError, nearest
from sandbar.pipeline.running.gc_tuning import rare_garbage_collection, relax_garbage_collection
from sandbar.reading.series import read_series
from sandbar.report.overview import write_overview
from sandbar.report.paper import ReportRequest, write_paper
from sandbar.warehouse.combinations import build_warning_for, choose, release_warnings
from sandbar.warehouse.reading import up_to_date
from sandbar.warehouse.relations import Row
from sandbar.warehouse.versions import Version

# Each worker holds its own copy of the plotting libraries and of its index's sets.
MAX_WORKERS = 4


def run(options: Namespace) -> None:
    started = time.perf_counter()
    earlier_series = []
    if options.earlier:
        earlier_series = read_series(options.earlier, needs_cv=False)

    with up_to_date(options.warehouse) as path, warehouse.connect(path) as connection:
        versions, combinations = choose(connection, options.indices, options.release or options.version)
        if options.format == "docx" and not versions:
            raise SandbarError("A combined index has no paper of its own. It is in the overview, which is HTML.")
        if earlier_series:
            _check_earlier_series(earlier_series, options.earlier, versions)

        outlet = Outlet(connection, options.include_withheld)
        out = output_folder(options.out, "report", is_whole=options.include_withheld and outlet.has_confidential_data)
        if warning := build_warning_for(connection, [*versions, *combinations]):
            print(f"Warning: {warning}")
        for warning in release_warnings(connection, options.indices, options.release):
            print(f"Warning: {warning}")
        print(f"Writing the report to {out}")

        request = ReportRequest(
            warehouse=path,
            out=out,
            format=options.format,
            include_withheld=options.include_withheld,
            earlier_series=earlier_series,
        )
        path_to_open = out
        with _worker_pool(n_papers=len(versions)) as pool:
            version_by_job = {pool.submit(write_paper, request, version): version for version in versions}
            # This process writes the overview while the workers write the papers.
            if options.format == "html":
                path_to_open = write_overview(outlet, versions, combinations, out)
            for n_done, job in enumerate(as_completed(version_by_job), start=1):
                n_figures = job.result()
                seconds = time.perf_counter() - started
                print(f"{seconds:4.0f} s  [{n_done}/{len(versions)}] {version_by_job[job].label}: {n_figures} figures")
    print(f"Open {path_to_open}")


def _check_earlier_series(earlier_series: Sequence[Row], file: Path, versions: Sequence[Version]) -> None:
    """Refuses a file of earlier series that has none of the report's indices, since an id is probably misspelt."""
    index_ids = [version.index_id for version in versions]
    if any(row["index_id"] in index_ids for row in earlier_series):
        return
    first_id = earlier_series[0]["index_id"]
    raise SandbarError(
        f"{file} has no index of this report; the nearest to '{first_id}' is {nearest(first_id, index_ids)}."
    )


def _worker_pool(n_papers: int) -> Executor:
    if n_papers <= 1:
        return _InThisProcess()
    n_cores = os.cpu_count() or 1
    return ProcessPoolExecutor(
        max_workers=min(n_papers, n_cores, MAX_WORKERS),
        # A forked worker would share DuckDB's threads and locks with this process.
        mp_context=multiprocessing.get_context("spawn"),
        initializer=relax_garbage_collection,
    )


class _InThisProcess(Executor):
    """Does each job at once. A lone worker would take about as long to import its libraries as to write a paper."""

    def submit(self, function: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future:
        job: Future = Future()
        with rare_garbage_collection():
            job.set_result(function(*args, **kwargs))
        return job
