"""What the benchmarks of fits share."""

import multiprocessing
import resource
import subprocess
import time
from pathlib import Path

import numpy as np


def timed_alone(function, *arguments, repeats=1):
    """Median seconds, peak GB and the result, in a fresh process so that the memory is this work's."""
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply(_timed, (function, arguments, repeats))


def _timed(function, arguments, repeats):
    import sandbar.stats.classic.estimator
    import sandbar.stats.index
    import sandbar.stats.likelihood.estimator  # noqa: F401  (importing is not timed)

    seconds = []
    for _ in range(repeats):
        started = time.perf_counter()
        result = function(*arguments)
        seconds.append(time.perf_counter() - started)
    return np.median(seconds), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6, result


def timed_in_r(script, *arguments):
    """The script prints its median seconds, and then its results."""
    command = ["Rscript", Path(__file__).with_name(script), *map(str, arguments)]
    seconds, *results = map(float, subprocess.run(command, capture_output=True, check=True).stdout.split())
    return seconds, np.array(results)
