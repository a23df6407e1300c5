"""Times spatiotemporal fits with their corrected index, without peels: `python -m benchmarks.spatial`.

It needs ../shared, and R with lme4 and emmeans, whose speed here scales the times that sdmTMB took elsewhere.
"""

import numpy as np
import pandas as pd

from benchmarks.drift import matern_root
from benchmarks.iphc import SHARED, index_sets
from benchmarks.timing import timed_alone
from benchmarks.versus_r import last_peel_in_r
from sandbar import stats

COD = SHARED / "peers" / "pcod" / "data" / "pcod"
MESH = {"mesh": {"vertices": COD / "mesh_vertices.csv", "triangles": COD / "mesh_triangles.csv"}}
MODELS = {
    "pcod_tweedie": {"model": "tweedie"},
    "pcod_poisson_link": {"model": "poisson_link_gamma", "factors": {"log_depth": {"degree": 2}}},
}
# Seconds on one machine: sdmTMB's, and those of the R side of versus_r.py for iphc_skate.
SDMTMB, YARDSTICK = {"pcod_tweedie": 35, "pcod_poisson_link": 231}, 5.6


def cod(name):
    table = pd.read_csv(COD / name).rename(columns={"X": "x_km", "Y": "y_km", "density": "cpue"})
    return table.assign(log_depth=np.log(table["depth"]))


def index(sets, keys):
    fit = stats.fit_index(sets, selection="none", **keys)
    return fit.estimates.dropna(subset="cv").set_index("year"), len(fit.mesh_vertices), list(fit.terms["term"])


def survey_like_sefsc(n_sets=5300, n_years=29):
    """Synthetic counts along a curved shelf, with both fields in them so that neither collapses."""
    rng = np.random.default_rng(1)
    turn, radius = rng.uniform(0, 3.5, 1500), rng.uniform(650, 800, 1500)
    places = np.column_stack([radius * np.cos(turn), radius * np.sin(turn)])
    fields = matern_root(places, 300) @ (0.8 * rng.normal(size=(1500, 1)) + 0.6 * rng.normal(size=(1500, n_years)))
    at, year = rng.integers(1500, size=n_sets), rng.integers(n_years, size=n_sets)
    catch = rng.negative_binomial(1, 1 / (1 + 0.4 * np.exp(fields[at, year])))
    return pd.DataFrame({"year": 1995 + year, "x_km": places[at, 0], "y_km": places[at, 1], "cpue": catch})


if __name__ == "__main__":
    yardstick = last_peel_in_r(index_sets("iphc_skate"), "iphc_skate", 3)[0]
    print(f"R's yardstick takes {yardstick:.1f} s here, and took {YARDSTICK} s beside sdmTMB")
    tows, grid, scaled = cod("tows.csv"), cod("grid.csv"), {}
    for name, keys in MODELS.items():
        seconds, memory, (years, *_) = timed_alone(index, tows, keys | {"spatial": MESH, "domain": grid}, repeats=3)
        theirs = SDMTMB[name] * yardstick / YARDSTICK
        print(f"{name}: sdmTMB {theirs:.0f} s, Sandbar {seconds:.1f} s, ratio {theirs / seconds:.0f}, {memory:.1f} GB")
        scaled.setdefault("given mesh", years["scaled"])
    for model in ("negative_binomial", "tweedie", "poisson_link_gamma"):
        seconds, memory, (_, size, terms) = timed_alone(index, survey_like_sefsc(), {"model": model, "spatial": {}})
        print(f"5,300 sets, 29 years, {size} vertices, {model} {terms}: {seconds:.1f} s, {memory:.1f} GB", flush=True)
    years, size, _ = index(tows, {"model": "tweedie", "spatial": {}, "domain": grid})
    scaled[f"default mesh, {size} vertices"] = years["scaled"]
    print(f"pcod_tweedie, scaled:\n{pd.DataFrame(scaled).T.round(2).to_string()}")
