"""`sandbar report`: a page for each index version, and an overview."""

import multiprocessing
import os
import time
from argparse import Namespace
from concurrent.futures import ProcessPoolExecutor, as_completed

from sandbar import warehouse
from sandbar.disclosure import Outlet
from sandbar.report.pages import write_index_page, write_overview
from sandbar.warehouse.reading import up_to_date
from sandbar.warehouse.versions import build_warning, choose_versions

MAX_WORKERS = 4


def run(options: Namespace) -> None:
    started = time.perf_counter()
    with up_to_date(options.warehouse) as path, warehouse.connect(path) as connection:
        versions = choose_versions(connection, options.indices, options.version)
        options.out.mkdir(parents=True, exist_ok=True)
        if warning := build_warning(connection):
            print(f"Warning: {warning}")
        print(f"Writing the report to {options.out}")
        workers = min(len(versions), os.cpu_count() or 1, MAX_WORKERS)
        # A forked worker would share DuckDB's threads and locks with this process.
        with ProcessPoolExecutor(workers, multiprocessing.get_context("spawn")) as pool:
            jobs = {
                pool.submit(write_index_page, path, each, options.out, options.include_withheld): each
                for each in versions
            }
            overview = write_overview(Outlet(connection, options.include_withheld), versions, options.out)
            for number, job in enumerate(as_completed(jobs), start=1):
                seconds = time.perf_counter() - started
                print(f"{seconds:4.0f} s  [{number}/{len(jobs)}] {jobs[job].label}: {job.result()} figures")
    print(f"Open {overview}")
