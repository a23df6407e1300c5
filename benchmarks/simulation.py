"""Bias and coverage of the 95% limits on synthetic surveys: `python -m benchmarks.simulation [SURVEYS] [CASE]`.

Each survey has 15 years of 150 sets. There are two cases, and both are run unless one is named:

    areas      The sets are in 5 areas. A year's realized truth is its expected CPUE over the areas, given that year's
               year x area noise. Its long-run truth is averaged over the noise too.
    vessels    The sets are from 3 vessels, whose catchability varies from year to year. That noise is not abundance,
               so the truth is the CPUE of a vessel without it.
"""

import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import product

import numpy as np
import pandas as pd
from scipy import special

from sandbar.errors import SandbarError
from sandbar.stats import fit_index

N_YEARS = 15
SETS_PER_YEAR = 150
TREND = np.linspace(0.3, -0.3, N_YEARS)

AREA_EFFECTS = np.linspace(-0.6, 0.6, 5)
DOMAIN = pd.DataFrame({"zone": range(len(AREA_EFFECTS)), "area": 1.0})
# This is the SD of the log of a positive catch.
LOG_SD = 0.8
# This share of a year's or an area's effect on presence also acts on the log of a positive catch.
POSITIVE_SHARE = 0.5
LOGIT_OF_SPECIES = {"rare": special.logit(0.08), "common": special.logit(0.65)}
NOISES = [0, 0.4]
FAMILIES = ["negative_binomial", "tweedie", "delta_gamma", "poisson_link_gamma", "poisson_link_lognormal"]

N_VESSELS = 3
VESSEL_NOISE = 0.3
VESSEL_TRUTH = 3 * np.exp(TREND)
# Each way of fitting the vessels has their role, and the random terms.
VESSEL_FITS = {
    "no random term": (None, []),
    "year:vessel as density": ("density", ["year:vessel"]),
    "year:vessel, the default": (None, ["year:vessel"]),
}

# A survey gives a bias and a coverage for each truth, or None if it could not be fitted.
Figures = list[float] | None


def long_run_truth(logit: float, noise: float) -> np.ndarray:
    nodes, weights = np.polynomial.hermite_e.hermegauss(21)
    effects = TREND[:, None] + AREA_EFFECTS
    presence = special.expit(logit + effects[..., None] + noise * nodes) @ weights / weights.sum()
    return (presence * np.exp(POSITIVE_SHARE * effects + (LOG_SD**2 + noise**2) / 2)).mean(axis=1)


def bias_of_averaging(logit: float) -> float:
    """Returns the bias that is left with endless sets and no noise, since year means average on the link scale."""
    positives = special.expit(logit + TREND[:, None] + AREA_EFFECTS).sum(axis=0)
    log_mean = POSITIVE_SHARE * (TREND + np.average(AREA_EFFECTS, weights=positives))
    limit = special.expit(logit + TREND + AREA_EFFECTS.mean()) * np.exp(log_mean + LOG_SD**2 / 2)
    return (limit / long_run_truth(logit, 0)).mean() - 1


def area_survey(species: str, noise: float, as_counts: bool, seed: int) -> tuple[pd.DataFrame, np.ndarray]:
    """Returns the sets, and each year's realized truth. Counts are negative binomial about the same means."""
    rng = np.random.default_rng(seed)
    year = np.repeat(np.arange(N_YEARS), SETS_PER_YEAR)
    area = rng.integers(len(AREA_EFFECTS), size=len(year))
    effects = TREND[:, None] + AREA_EFFECTS  # (n_years, n_areas)
    presence_noise, positive_noise = rng.normal(0, noise, (2, *effects.shape))
    presence = special.expit(LOGIT_OF_SPECIES[species] + effects + presence_noise)
    log_mean = POSITIVE_SHARE * effects + positive_noise
    has_catch = rng.random(len(year)) < presence[year, area]
    cpue = np.where(has_catch, rng.lognormal(log_mean[year, area], LOG_SD), 0)
    means = presence * np.exp(log_mean + LOG_SD**2 / 2)
    if as_counts:
        cpue = rng.negative_binomial(1, 1 / (1 + means[year, area]))
    return pd.DataFrame({"year": year, "zone": area, "cpue": cpue}), means.mean(axis=1)


def vessel_survey(seed: int) -> pd.DataFrame:
    rng = np.random.default_rng(seed)
    year = np.repeat(np.arange(N_YEARS), SETS_PER_YEAR)
    vessel = rng.integers(N_VESSELS, size=len(year))
    catchability = rng.lognormal(0, VESSEL_NOISE, (N_YEARS, N_VESSELS))
    means = VESSEL_TRUTH[year] * catchability[year, vessel]
    return pd.DataFrame({"year": year, "vessel": vessel, "cpue": rng.negative_binomial(2, 2 / (2 + means))})


def bias_and_coverage(estimates: pd.DataFrame, truth: np.ndarray) -> list[float]:
    years = estimates.assign(truth=truth).dropna(subset="estimate")
    bias = (years["estimate"] / years["truth"]).mean() - 1
    coverage = years["truth"].between(years["lcl"], years["ucl"]).mean()
    return [bias, coverage]


def fit_areas(species: str, noise: float, model: str, has_random_term: bool, seed: int) -> Figures:
    sets, realized = area_survey(species, noise, model == "negative_binomial", seed)
    if model == "delta_lognormal":
        keys = {"year_interactions": "likelihood_ratio" if has_random_term else "none"}
    else:
        keys = {"domain": DOMAIN, "selection": "none", "terms": {"random": ["year:zone"] if has_random_term else []}}
    try:
        estimates = fit_index(sets, {"zone": "category"}, model=model, **keys).estimates
    except SandbarError:
        return None
    long_run = long_run_truth(LOGIT_OF_SPECIES[species], noise)
    return bias_and_coverage(estimates, realized) + bias_and_coverage(estimates, long_run)


def fit_vessels(role: str | None, random: list[str], seed: int) -> Figures:
    keys = {"model": "negative_binomial", "selection": "none", "terms": {"random": random}}
    try:
        estimates = fit_index(vessel_survey(seed), {"vessel": {"role": role}}, **keys).estimates
    except SandbarError:
        return None
    return bias_and_coverage(estimates, VESSEL_TRUTH)


def summary(pool: ProcessPoolExecutor, fit: Callable[[int], Figures], n_surveys: int) -> str:
    """Fits some surveys, and returns their mean biases and coverages and the number that failed."""
    results = list(pool.map(fit, range(n_surveys), chunksize=10))
    means = np.mean([figures for figures in results if figures is not None], axis=0)
    pairs = [f"{bias:+16.1%} {coverage:8.1%}" for bias, coverage in means.reshape(-1, 2)]
    return f"{' '.join(pairs)} {results.count(None):7}"


def report_areas(pool: ProcessPoolExecutor, n_surveys: int) -> None:
    print("species  noise  model                   random  realized: bias, coverage  long run: bias, coverage  failed")
    for species, noise in product(LOGIT_OF_SPECIES, NOISES):
        fits = [("delta_lognormal", False), ("delta_lognormal", True)]
        fits += [(family, noise > 0) for family in FAMILIES]
        for model, has_random_term in fits:
            figures = summary(pool, partial(fit_areas, species, noise, model, has_random_term), n_surveys)
            print(f"{species:8} {noise:5}  {model:23} {has_random_term!s:6}{figures}", flush=True)
    for species, logit in LOGIT_OF_SPECIES.items():
        print(f"Bias of averaging alone, {species}: {bias_of_averaging(logit):+.1%}")


def report_vessels(pool: ProcessPoolExecutor, n_surveys: int) -> None:
    print(f"{'vessels':26}{'bias':>16} coverage  failed")
    for name, (role, random) in VESSEL_FITS.items():
        print(f"{name:26}{summary(pool, partial(fit_vessels, role, random), n_surveys)}", flush=True)


CASES = {"areas": report_areas, "vessels": report_vessels}

if __name__ == "__main__":
    n_surveys = int(sys.argv[1]) if len(sys.argv) > 1 else 200
    with ProcessPoolExecutor() as pool:
        for case in sys.argv[2:] or CASES:
            CASES[case](pool, n_surveys)
