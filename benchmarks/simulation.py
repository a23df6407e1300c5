"""Bias and coverage of the 95% limits on synthetic surveys: `python benchmarks/simulation.py [REPLICATES]`.

Each survey has 15 years of 150 sets in 5 areas. The truth is a year's expected CPUE averaged over the
areas, and over the year x area noise where there is any.
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from itertools import product

import numpy as np
import pandas as pd
from scipy import special

from sandbar.errors import SandbarError
from sandbar.stats import fit_index

N_YEARS, PER_YEAR, LOG_SD = 15, 150, 0.8
POSITIVE_SHARE = 0.5  # of a year's or an area's effect on presence, which also acts on log CPUE
AREAS = np.linspace(-0.6, 0.6, 5)
TREND = np.linspace(0.3, -0.3, N_YEARS)
SPECIES = {"rare": special.logit(0.08), "common": special.logit(0.65)}
NOISES = [0, 0.4]
INTERACTIONS = ["none", "likelihood_ratio"]


def truth(logit, noise):
    nodes, weights = np.polynomial.hermite_e.hermegauss(21)
    effects = TREND[:, None] + AREAS
    presence = special.expit(logit + effects[..., None] + noise * nodes) @ weights / weights.sum()
    return (presence * np.exp(POSITIVE_SHARE * effects + (LOG_SD**2 + noise**2) / 2)).mean(axis=1)


def bias_of_averaging(logit):
    """The bias that remains with endless sets and no noise, since year means average the areas on the link scale."""
    positives = special.expit(logit + TREND[:, None] + AREAS).sum(axis=0)
    log_mean = POSITIVE_SHARE * (TREND + np.average(AREAS, weights=positives))
    limit = special.expit(logit + TREND + AREAS.mean()) * np.exp(log_mean + LOG_SD**2 / 2)
    return (limit / truth(logit, 0)).mean() - 1


def replicate(species, noise, interactions, seed):
    rng, year = np.random.default_rng(seed), np.repeat(np.arange(N_YEARS), PER_YEAR)
    area = rng.integers(len(AREAS), size=len(year))
    effects, patches = (
        TREND[year] + AREAS[area],
        rng.normal(0, noise, (2, N_YEARS, len(AREAS)))[:, year, area],
    )
    is_positive = rng.random(len(year)) < special.expit(SPECIES[species] + effects + patches[0])
    cpue = is_positive * rng.lognormal(POSITIVE_SHARE * effects + patches[1], LOG_SD)
    sets = pd.DataFrame({"year": year, "area": area, "cpue": cpue})
    try:
        years = fit_index(sets, {"area": "category"}, year_interactions=interactions).estimates
    except SandbarError:
        return None
    true = truth(SPECIES[species], noise)
    years = years.assign(true=true, true_scaled=true / true.mean()).dropna(subset="estimate")
    return [
        (years["estimate"] / years["true"]).mean() - 1,
        years["true"].between(years["lcl"], years["ucl"]).mean(),
        years["true_scaled"].between(years["scaled_lcl"], years["scaled_ucl"]).mean(),
    ]


if __name__ == "__main__":
    replicates = int(sys.argv[1]) if len(sys.argv) > 1 else 400
    print("species  noise  year_interactions   bias  coverage  of scaled  failed")
    with ProcessPoolExecutor() as pool:
        for case in product(SPECIES, NOISES, INTERACTIONS):
            results = list(
                pool.map(replicate, *([each] * replicates for each in case), range(replicates), chunksize=20)
            )
            bias, coverage, scaled = np.mean([each for each in results if each], axis=0)
            species, noise, interactions = case
            print(
                f"{species:8} {noise:5} {interactions:>18}",
                f"{bias:+6.1%} {coverage:9.1%} {scaled:10.1%} {results.count(None):7}",
                flush=True,
            )
    for species, logit in SPECIES.items():
        print(f"Bias of averaging alone, {species}: {bias_of_averaging(logit):+.1%}")
