"""The speed targets of the commands, most as ratios within this run: `python -m benchmarks.build [SCALE]`."""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.timing import timed_alone
from sandbar import paths
from sandbar.stats.hierarchical import combine_indices

FLOOR = "import dbt.cli.main, great_expectations, statsmodels.api"
N_ROUNDS = 9
SMALL_SURVEY = """
origin: synthetic
sets: {files: sets.csv, columns: {set_id: id, year: year, hooks: hooks, soak: soak}, attributes: {area: area}}
catches: {files: sets.csv, columns: {set_id: id, count: {by_species: {shark: n}}}}
rules: {soak: {column: soak_minutes, min: 40, max: 80}}
indices: {small: {species: shark, factors: {area: category}}}
"""
JITTERED = ["STARTLAT", "STARTLON", "STARTDEPTH", "LATITUDE", "LONGITUDE", "DEPTH_M", "SOAK_HOURS", "SALINITY"]


def enlarge(data, scale):
    """Repeats the example under new keys, with its measurements moved so that the rows are distinct."""
    rng, n_sets = np.random.default_rng(1), 0
    for source in sorted(paths.EXAMPLE_DATA.rglob("*.*")):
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


def timed(*command, cwd=paths.PROJECT, **variables):
    """Seconds and peak memory in GB."""
    environment = os.environ | {name: str(value) for name, value in variables.items()}
    started = time.perf_counter()
    program = Path(sys.executable).with_name(command[0])
    process = subprocess.Popen([program, *command[1:]], cwd=cwd, env=environment, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{' '.join(command)} failed.")
    return time.perf_counter() - started, usage.ru_maxrss / 1e6


def small_survey(folder, n_edits):
    """200 synthetic sets. Each edit changes a catch and a soak."""
    rng, size = np.random.default_rng(1), 200
    sets = pd.DataFrame({"id": range(size), "year": 2001 + np.arange(size) // 25, "area": rng.choice(["a", "b"], size)})
    sets = sets.assign(hooks=100, soak=60, n=rng.negative_binomial(2, 0.5, size))
    sets.loc[0, ["n", "soak"]] += n_edits
    folder.mkdir(parents=True, exist_ok=True)
    sets.to_csv(folder / "sets.csv", index=False)
    (folder / "survey.yml").write_text(SMALL_SURVEY, encoding="utf-8")


def the_loop(folder):
    """Medians, taken in turns so that a busy moment touches all alike."""
    rounds = []
    for n_edits in range(1 + N_ROUNDS):
        small_survey(folder / "data" / "small", n_edits)
        commands = [
            ("python", "-c", FLOOR),
            *[("sandbar", "build", "--data", "data")] * 2,
            ("sandbar", "check", "--data", "data"),
        ]
        rounds.append([timed(*command, cwd=folder)[0] for command in commands])
    floor, edited, unchanged, checked = np.median(rounds[1:], axis=0)
    print(f"The floor, to import dbt, Great Expectations and statsmodels: {floor:.1f} s")
    for name, seconds, target in (
        ("Nothing changed", unchanged, 0.2),
        ("One edit", edited, 1.75),
        ("A check", checked, 1),
    ):
        print(f"{name}: {seconds:.1f} s, {seconds / floor:.2f} floors (target {target})", flush=True)


def whole_build(folder, scale):
    n_sets = enlarge(folder / "data", scale)
    places = {"SANDBAR_DATA": "data", "SANDBAR_WAREHOUSE": "warehouse.duckdb"}
    places |= {"DBT_TARGET_PATH": "target", "DBT_LOG_PATH": "logs"}
    seconds, memory = timed("dbt", "build", **{name: folder / place for name, place in places.items()})
    print(f"`dbt build` of {n_sets:,} synthetic sets: {seconds:.0f} s, {memory:.1f} GB", flush=True)
    return seconds


def report_and_combinations(folder):
    seconds = timed("sandbar", "report", cwd=folder)[0]
    print(f"`sandbar report` of the example: {seconds:.0f} s (target 45)")
    papers = pd.read_csv(paths.SEEDS / "papers_indices.csv")
    for members in (["sefsc_bll", "observer_bll", "logbook"], ["coastspan_se_yoy", "coastspan_ne_yoy"]):
        series = (
            papers[papers["index_id"].isin(members)]
            .fillna({"estimate": papers["scaled"]})
            .dropna(subset=["estimate", "cv"])
        )
        print(
            f"Combining {len(members)} series: {timed_alone(combine_indices, series)[0]:.1f} s (target 3)", flush=True
        )


if __name__ == "__main__":
    scale = int(sys.argv[1]) if len(sys.argv) > 1 else 100
    with tempfile.TemporaryDirectory() as name:
        the_loop(Path(name))
        example = whole_build(Path(name) / "example", 1)
        report_and_combinations(Path(name) / "example")
        enlarged = whole_build(Path(name) / "enlarged", scale)
    print(f"{scale} times the example takes {enlarged / example:.1f} times as long (target 6, for 100)")
