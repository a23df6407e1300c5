"""Times two likelihood models beside glmmTMB, and at 100 times the sets: `python -m benchmarks.versus_glmmtmb`.

It needs ../shared, and R with glmmTMB. Our side includes the index and its standard errors, and R's only the fit.
"""

import tempfile
from pathlib import Path

from benchmarks.iphc import enlarged, index_sets
from benchmarks.timing import timed_alone, timed_in_r
from sandbar import stats

FACTORS = {"region": "category", "depth_m": {"spline": 4}}
MODELS = {
    "skate_nb_vessel": {
        "factors": FACTORS | {"vessel": "category"},
        "model": "negative_binomial",
        "terms": {"fixed": ["region", "depth_m"], "random": ["vessel"]},
    },
    "skate_tweedie": {"factors": FACTORS, "model": "tweedie"},
}
SCALE = 100


def log_likelihood(sets, index_id):
    fit = stats.fit_index(sets, per=100, selection="none", **MODELS[index_id])
    assert fit.estimates["cv"].notna().any()
    return fit.fit_statistics["log_likelihood"].item()


if __name__ == "__main__":
    sets = index_sets("iphc_skate")
    for index_id in MODELS:
        ours, _, our_value = timed_alone(log_likelihood, sets, index_id, repeats=5)
        with tempfile.TemporaryDirectory() as folder:
            sets.to_csv(path := Path(folder) / "sets.csv", index=False)
            theirs, (their_value,) = timed_in_r("versus_glmmtmb.R", path, index_id, 3)
        print(f"{index_id}: glmmTMB {theirs:.1f} s, Sandbar {ours:.2f} s, {theirs / ours:.0f} times as fast")
        print(f"  the log likelihoods differ by {abs(our_value - their_value):.0e}")
        large, memory, _ = timed_alone(log_likelihood, enlarged(sets, SCALE), index_id)
        print(f"  {SCALE} times the sets: {large:.1f} s, {large / ours:.0f} times as long, {memory:.1f} GB", flush=True)
