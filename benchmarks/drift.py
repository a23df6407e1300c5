"""Bias and coverage when sampling drifts away from part of the range: `python -m benchmarks.drift [REPLICATES]`.

A synthetic survey has 12 years of 150 sets on 100 km square. From the fifth year on, it gives up ever more of the
east, where the species is commonest, and ends in the western 40 km. The truth is the mean over the whole square.
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from functools import cache

import numpy as np
import pandas as pd
from scipy import special

from sandbar.errors import SandbarError
from sandbar.stats import fit_index

N_YEARS, PER_YEAR, LAST = 12, 150, 4
REACH = np.minimum(100, np.linspace(122.5, 40, N_YEARS))
PLACES = np.stack(np.meshgrid(*[np.arange(1.25, 100, 2.5)] * 2), axis=-1).reshape(-1, 2)
MODELS = {
    "delta-lognormal, year alone": {},
    "delta-lognormal, two regions": {"factors": {"region": "category"}, "selection": "none"},
    "negative binomial, both fields": {"model": "negative_binomial", "spatial": {}},
}


def matern_root(places, range_km):
    distance = np.sqrt(8) / range_km * np.linalg.norm(places[:, None] - places, axis=2) + 1e-9
    return np.linalg.cholesky(distance * special.k1(distance) + 1e-8 * np.eye(len(places)))


@cache
def _root():
    return matern_root(PLACES, 50)


def replicate(seed):
    rng = np.random.default_rng(seed)
    noise = 0.6 * rng.normal(size=(len(PLACES), 1)) + 0.3 * rng.normal(size=(len(PLACES), N_YEARS))
    mean = np.exp(_root() @ noise + 1.5 * (PLACES[:, :1] / 100 - 0.5))
    at = np.concatenate([rng.choice(np.flatnonzero(PLACES[:, 0] < reach), PER_YEAR) for reach in REACH])
    year = np.repeat(np.arange(N_YEARS), PER_YEAR)
    sets = pd.DataFrame(PLACES[at], columns=["x_km", "y_km"]).assign(year=year, region=PLACES[at, 0] < 50)
    sets["cpue"], true, rows = rng.negative_binomial(2, 2 / (2 + mean[at, year])), mean.mean(axis=0), []
    for name, keys in MODELS.items():
        try:
            years = fit_index(sets, **keys).estimates
        except SandbarError:
            continue
        error, covers = years["estimate"] / true - 1, (years["lcl"] <= true) & (true <= years["ucl"])
        rows.append((name, error[:LAST].mean(), error[-LAST:].mean(), covers[:LAST].mean(), covers[-LAST:].mean()))
    return rows


if __name__ == "__main__":
    with ProcessPoolExecutor() as pool:
        rows = [row for own in pool.map(replicate, range(int(sys.argv[1]) if sys.argv[1:] else 100)) for row in own]
    columns = [f"{figure}, {end} {LAST} years" for figure in ("bias", "coverage") for end in ("first", "last")]
    by_model = pd.DataFrame(rows, columns=["model", *columns]).groupby("model", sort=False)
    print(by_model.mean().map("{:.1%}".format).assign(fitted=by_model.size()).to_string())
