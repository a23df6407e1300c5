"""Times `dbt build` on the example at several sizes: `python benchmarks/build.py [SCALE ...]`."""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from sandbar import paths

JITTERED = [
    "STARTLAT",
    "STARTLON",
    "STARTDEPTH",
    "LATITUDE",
    "LONGITUDE",
    "DEPTH_M",
    "SOAK_HOURS",
    "SALINITY",
]


def enlarge(data, scale):
    """Repeats the example under new keys, with its measurements moved so that the rows are distinct."""
    rng, n_sets = np.random.default_rng(1), 0
    for source in sorted(paths.EXAMPLE_DATA.glob("*/*")):
        target = data / source.relative_to(paths.EXAMPLE_DATA)
        target.parent.mkdir(parents=True, exist_ok=True)
        if source.suffix != ".csv":
            shutil.copy(source, target)
            continue
        table = pd.read_csv(source, dtype=str, keep_default_na=False)
        n_sets += scale * len(table) * source.name.startswith("sets")
        for copy in range(scale):
            rows = table.assign(**{table.columns[0]: table.iloc[:, 0] + f"-{copy}"})
            for name in rows.columns.intersection(JITTERED) if copy else []:
                rows[name] = (rows[name].astype(float) - rng.uniform(0, 0.04, len(rows))).round(4)
            rows.to_csv(target, mode="a", header=copy == 0, index=False)
    return n_sets


def timed_build(folder):
    """Seconds and peak memory in GB."""
    settings = {"SANDBAR_DATA": "data", "SANDBAR_WAREHOUSE": "warehouse.duckdb"}
    settings |= {"DBT_TARGET_PATH": "target", "DBT_LOG_PATH": "logs"}
    environment = os.environ | {name: str(folder / value) for name, value in settings.items()}
    started = time.perf_counter()
    dbt = subprocess.Popen(
        [Path(sys.executable).with_name("dbt"), "--quiet", "build"], cwd=paths.PROJECT, env=environment
    )
    _, status, usage = os.wait4(dbt.pid, 0)
    if status:
        sys.exit("The build failed.")
    return time.perf_counter() - started, usage.ru_maxrss / 1e6


if __name__ == "__main__":
    print("scale       sets  first build  peak memory  unchanged")
    for scale in map(int, sys.argv[1:] or [1, 10, 100]):
        with tempfile.TemporaryDirectory() as name:
            n_sets = enlarge(Path(name) / "data", scale)
            (first, memory), (second, memory_again) = timed_build(Path(name)), timed_build(Path(name))
        print(
            f"{scale:5} {n_sets:10,} {first:10.0f} s {max(memory, memory_again):9.1f} GB {second:8.0f} s",
            flush=True,
        )
