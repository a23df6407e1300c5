"""`sandbar report`: a working paper for each index version, and an overview."""

import multiprocessing
import os
import time
from argparse import Namespace
from concurrent.futures import ProcessPoolExecutor, as_completed

from sandbar import warehouse
from sandbar.disclosure import Outlet
from sandbar.errors import SandbarError, nearest
from sandbar.pipeline.running.gc_tuning import relax_garbage_collection
from sandbar.reading.series import read_series
from sandbar.report.overview import write_overview
from sandbar.report.paper import Request, write_paper
from sandbar.warehouse.combinations import choose
from sandbar.warehouse.reading import up_to_date
from sandbar.warehouse.versions import build_warning

MAX_WORKERS = 4


def run(options: Namespace) -> None:
    started, earlier = time.perf_counter(), read_series(options.earlier, needs_cv=False) if options.earlier else []
    with up_to_date(options.warehouse) as path, warehouse.connect(path) as connection:
        versions, combinations = choose(connection, options.indices, options.version)
        if options.format == "docx" and not versions:
            raise SandbarError("A combined index has no paper of its own. It is in the overview, which is HTML.")
        names = [version.index_id for version in versions]
        if earlier and not any(row["index_id"] in names for row in earlier):
            given = earlier[0]["index_id"]
            raise SandbarError(
                f"{options.earlier} has no index of this report; the nearest to '{given}' is {nearest(given, names)}."
            )
        options.out.mkdir(parents=True, exist_ok=True)
        if warning := build_warning(connection):
            print(f"Warning: {warning}")
        print(f"Writing the report to {options.out}")
        request, first_page = Request(path, options.out, options.format, options.include_withheld, earlier), options.out
        workers = min(len(versions) or 1, os.cpu_count() or 1, MAX_WORKERS)
        # A forked worker would share DuckDB's threads and locks with this process.
        with ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"), relax_garbage_collection) as pool:
            jobs = {pool.submit(write_paper, request, each): each for each in versions}
            if options.format == "html":
                first_page = write_overview(
                    Outlet(connection, options.include_withheld), versions, combinations, options.out
                )
            for number, job in enumerate(as_completed(jobs), start=1):
                seconds = time.perf_counter() - started
                print(f"{seconds:4.0f} s  [{number}/{len(jobs)}] {jobs[job].label}: {job.result()} figures")
    print(f"Open {first_page}")
