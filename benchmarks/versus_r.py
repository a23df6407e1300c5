"""Times a fit with its five peels beside R's, on the real IPHC sets and on 100 times as many.

Run `python benchmarks/versus_r.py [SCALE ...]`. It needs ../shared, and R with lme4 and emmeans.
Starting up, imports and reading the data are left out on both sides.
"""

import multiprocessing
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from iphc import SETTINGS, SHARED, index_sets


def enlarged(sets, scale):
    """Resampled sets, each with a depth and a catch rate of its own, so that no two rows are alike."""
    if scale == 1:
        return sets
    rng = np.random.default_rng(1)
    many = sets.sample(scale * len(sets), replace=True, random_state=rng)
    depth_m = many["depth_m"] * rng.lognormal(0, 0.05, len(many))
    cpue = many["cpue"] * rng.lognormal(0, 0.1, len(many))
    return many.assign(depth_m=depth_m, depth_band=np.digitize(depth_m, [100, 200]), cpue=cpue)


def time_ours(path, index_id, repeats):
    from sandbar.stats import fit_index

    sets, seconds = pd.read_csv(path), []
    for _ in range(repeats):
        started = time.perf_counter()
        fit = fit_index(sets, **SETTINGS[index_id])
        last_peel = fit.retrospective.query("peel == 5")["estimate"].to_numpy()
        assert len(fit.estimates) > len(last_peel)
        seconds.append(time.perf_counter() - started)
    return np.median(seconds), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6, last_peel


def time_r(path, index_id, repeats):
    script, method = Path(__file__).with_suffix(".R"), SHARED / "reference" / "delta_lognormal.R"
    done = subprocess.run(["Rscript", script, method, path, index_id, str(repeats)], capture_output=True, check=True)
    seconds, *last_peel = map(float, done.stdout.split())
    return seconds, np.array(last_peel)


if __name__ == "__main__":
    print("index             sets        R   Sandbar   ratio   memory  largest difference")
    for scale in map(int, sys.argv[1:] or [1, 100]):
        for index_id in SETTINGS:
            sets, repeats = enlarged(index_sets(index_id), scale), 3 if scale == 1 else 1
            # A fresh process, so that the peak memory is this fit's.
            with (
                tempfile.TemporaryDirectory() as folder,
                multiprocessing.get_context("spawn").Pool(1) as pool,
            ):
                sets.to_csv(path := Path(folder) / "sets.csv", index=False)
                ours, memory, our_peel = pool.apply(time_ours, (path, index_id, repeats))
                theirs, their_peel = time_r(path, index_id, repeats)
            print(
                f"{index_id:13} {len(sets):8,} {theirs:6.1f} s {ours:7.2f} s {theirs / ours:7.1f} {memory:5.1f} GB"
                f"  {np.abs(our_peel / their_peel - 1).max():.0e}",
                flush=True,
            )
