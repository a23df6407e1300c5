"""Bias and coverage of the 95% limits on synthetic surveys: `python -m benchmarks.simulation [REPLICATES]`.

Each survey has 15 years of 150 sets in 5 areas. A year's realized truth is its expected CPUE over the areas, given
that year's year x area noise. Its long-run truth is averaged over the noise too.
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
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
CLASSIC = [("delta_lognormal", False), ("delta_lognormal", True)]
FAMILIES = ["negative_binomial", "tweedie", "delta_gamma", "poisson_link_gamma", "poisson_link_lognormal"]
DOMAIN = pd.DataFrame({"zone": range(len(AREAS)), "area": 1.0})


def long_run_truth(logit, noise):
    nodes, weights = np.polynomial.hermite_e.hermegauss(21)
    effects = TREND[:, None] + AREAS
    presence = special.expit(logit + effects[..., None] + noise * nodes) @ weights / weights.sum()
    return (presence * np.exp(POSITIVE_SHARE * effects + (LOG_SD**2 + noise**2) / 2)).mean(axis=1)


def bias_of_averaging(logit):
    """The bias that remains with endless sets and no noise, since year means average the areas on the link scale."""
    positives = special.expit(logit + TREND[:, None] + AREAS).sum(axis=0)
    log_mean = POSITIVE_SHARE * (TREND + np.average(AREAS, weights=positives))
    limit = special.expit(logit + TREND + AREAS.mean()) * np.exp(log_mean + LOG_SD**2 / 2)
    return (limit / long_run_truth(logit, 0)).mean() - 1


def survey(species, noise, as_counts, seed):
    """The sets, and each year's realized truth. Counts are negative binomial about the same means."""
    rng, year = np.random.default_rng(seed), np.repeat(np.arange(N_YEARS), PER_YEAR)
    area, effects = rng.integers(len(AREAS), size=len(year)), TREND[:, None] + AREAS
    patches = rng.normal(0, noise, (2, *effects.shape))
    presence, log_mean = special.expit(SPECIES[species] + effects + patches[0]), POSITIVE_SHARE * effects + patches[1]
    cpue = (rng.random(len(year)) < presence[year, area]) * rng.lognormal(log_mean[year, area], LOG_SD)
    means = presence * np.exp(log_mean + LOG_SD**2 / 2)
    if as_counts:
        cpue = rng.negative_binomial(1, 1 / (1 + means[year, area]))
    return pd.DataFrame({"year": year, "zone": area, "cpue": cpue}), means.mean(axis=1)


def replicate(species, noise, model, has_random_term, seed):
    sets, realized = survey(species, noise, model == "negative_binomial", seed)
    if model == "delta_lognormal":
        keys = {"year_interactions": "likelihood_ratio" if has_random_term else "none"}
    else:
        keys = {"domain": DOMAIN, "selection": "none", "terms": {"random": ["year:zone"] * has_random_term}}
    try:
        years = fit_index(sets, {"zone": "category"}, model=model, **keys).estimates
    except SandbarError:
        return None
    years = years.assign(realized=realized, long_run=long_run_truth(SPECIES[species], noise)).dropna(subset="estimate")
    return [
        figure
        for true in (years["realized"], years["long_run"])
        for figure in ((years["estimate"] / true).mean() - 1, true.between(years["lcl"], years["ucl"]).mean())
    ]


if __name__ == "__main__":
    replicates = int(sys.argv[1]) if len(sys.argv) > 1 else 200
    print("species  noise  model                   random  realized: bias, coverage  long run: bias, coverage  failed")
    with ProcessPoolExecutor() as pool:
        for species, noise in product(SPECIES, NOISES):
            for model, has_random_term in (*CLASSIC, *((family, noise > 0) for family in FAMILIES)):
                one = partial(replicate, species, noise, model, has_random_term)
                results = list(pool.map(one, range(replicates), chunksize=10))
                figures = "{:+16.1%} {:8.1%} {:+16.1%} {:8.1%}".format(*np.mean(list(filter(None, results)), axis=0))
                print(f"{species:8} {noise:5}  {model:23} {has_random_term!s:6}{figures} {results.count(None):7}")
    for species, logit in SPECIES.items():
        print(f"Bias of averaging alone, {species}: {bias_of_averaging(logit):+.1%}")
