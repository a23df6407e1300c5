"""The cost of trying or changing a setting, as ratios within this run: `python -m benchmarks.edits [SCALE]`."""

import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.build import FLOOR, enlarge, timed

N_ROUNDS = 5
BUILD = ("sandbar", "build", "--data", "data")
TRY = ("sandbar", "try", "sefsc_bll", "--data", "data", "--set")


def set_alpha(folder, program, alpha):
    """Gives an index's term selection another threshold, so that it is fitted, graded and stored again."""
    settings = f"origin: synthetic\nindices: {{{program}: {{alpha: {alpha}}}}}\n"
    (folder / "data" / program / "survey.yml").write_text(settings, encoding="utf-8")


def on_the_example(folder):
    """Prints medians. The commands take turns, so that a busy moment touches all alike."""
    enlarge(folder / "data", 1)
    timed(*BUILD, cwd=folder)
    commands = {
        "The floor": ("python", "-c", FLOOR),
        "`sandbar build` after a model's setting changes (target 1.75 floors)": BUILD,
        "`sandbar try` of a setting (target 0.75 floors)": (*TRY, "alpha=0.1"),
        "`sandbar try` of another model": (*TRY, "model=tweedie"),
        "`sandbar try` of a rule": (*TRY, "rules.depth.max=100"),
    }
    rounds = []
    for number in range(N_ROUNDS):
        set_alpha(folder, "sefsc_bll", 0.04 - number / 1000)
        rounds.append([timed(*command, cwd=folder)[0] for command in commands.values()])
    medians = np.median(rounds, axis=0)
    floor = medians[0]
    for name, seconds in zip(commands, medians, strict=True):
        print(f"{name}: {seconds:.1f} s, {seconds / floor:.2f} floors", flush=True)


def on_the_enlarged_example(folder, scale):
    n_sets = enlarge(folder / "data", scale)
    first_seconds, first_memory = timed(*BUILD, cwd=folder)
    print(f"The first build of {n_sets:,} synthetic sets: {first_seconds:.0f} s, {first_memory:.1f} GB", flush=True)
    # The logbook is confidential, so its new version must also pass the three-vessel rule.
    for program in ("sefsc_bll", "logbook"):
        set_alpha(folder, program, 0.04)
        seconds, memory = timed(*BUILD, cwd=folder)
        print(f"After a setting of {program} changes: {seconds:.0f} s, {memory:.1f} GB (target 2 GB)")
        print(f"That is {seconds / first_seconds:.2f} of the first build (target 0.2)", flush=True)


if __name__ == "__main__":
    scale = int(sys.argv[1]) if len(sys.argv) > 1 else 100
    with tempfile.TemporaryDirectory() as name:
        on_the_example(Path(name) / "example")
        on_the_enlarged_example(Path(name) / "enlarged", scale)
