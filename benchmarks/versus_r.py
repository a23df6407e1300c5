"""Times the papers' method with its five peels beside R's: `python -m benchmarks.versus_r [SCALE ...]`.

It needs ../shared, and R with lme4 and emmeans. Starting up, imports and reading the data are not timed.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.iphc import SETTINGS, SHARED, enlarged, index_sets
from benchmarks.timing import timed_alone, timed_in_r
from sandbar import stats


def last_peel(sets, index_id):
    fit = stats.fit_index(sets, **SETTINGS[index_id])
    assert len(fit.estimates)
    return fit.retrospective.query("peel == 5")["estimate"].to_numpy()


def last_peel_in_r(sets, index_id, repeats):
    with tempfile.TemporaryDirectory() as folder:
        sets.to_csv(path := Path(folder) / "sets.csv", index=False)
        return timed_in_r("versus_r.R", SHARED / "reference" / "delta_lognormal.R", path, index_id, repeats)


def jackknife(sets):
    factors = {"district": "category", "depth": "category"}
    return stats.fit_index(sets, factors, selection="none", variance="jackknife").estimates


if __name__ == "__main__":
    print("index             sets        R   Sandbar   ratio   memory  largest difference")
    for scale in map(int, sys.argv[1:] or [1, 100]):
        for index_id in SETTINGS:
            sets, repeats = enlarged(index_sets(index_id), scale), 3 if scale == 1 else 1
            ours, memory, our_peel = timed_alone(last_peel, sets, index_id, repeats=repeats)
            theirs, their_peel = last_peel_in_r(sets, index_id, repeats)
            print(
                f"{index_id:13} {len(sets):8,} {theirs:6.1f} s {ours:7.2f} s {theirs / ours:7.1f} {memory:5.1f} GB"
                f"  {np.abs(our_peel / their_peel - 1).max():.0e}",
                flush=True,
            )
    sets = pd.read_csv(SHARED / "peers" / "adfg_cod" / "sets.csv")
    print(f"An index of {len(sets):,} sets with its jackknife: {timed_alone(jackknife, sets, repeats=3)[0]:.2f} s")
