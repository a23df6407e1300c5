"""Synthetic sets with known effects."""

import numpy as np
import pandas as pd
from scipy import special

FACTORS = {"area": "category", "gear": "category", "depth": "continuous"}


def simulated_sets(seed=0, n_years=8, per_year=120, noise=0.0):
    rng, size = np.random.default_rng(seed), n_years * per_year
    year, area = np.repeat(np.arange(n_years), per_year), rng.choice(4, size, p=[0.4, 0.3, 0.2, 0.1])
    gear, depth = rng.integers(2, size=size), rng.uniform(10, 100, size)
    patch = rng.normal(0, noise, (2, n_years, 4))[:, year, area]
    is_positive = rng.random(size) < special.expit(-0.5 + 0.1 * year + 0.4 * area + patch[0])
    log_cpue = 0.05 * year - 0.3 * area + 0.01 * depth + patch[1] + rng.normal(0, 0.6, size)
    labels = {"area": np.array(list("abcd"))[area], "gear": np.array(["circle", "j"])[gear]}
    return pd.DataFrame({"year": 2000 + year, **labels, "depth": depth, "cpue": is_positive * np.exp(log_cpue)})


def simulated_counts(seed=0, n_years=6, per_year=100, noise=0.0):
    """Negative binomial catches, with an effort that varies and eight vessels."""
    sets, rng = simulated_sets(seed, n_years, per_year), np.random.default_rng(seed)
    year, area, vessel = sets["year"] - 2000, pd.factorize(sets["area"], sort=True)[0], rng.integers(8, size=len(sets))
    effects = rng.normal(0, noise, (n_years, 4))[year, area] + rng.normal(0, noise, 8)[vessel]
    effort = rng.uniform(0.5, 2, len(sets))
    mean = effort * np.exp(0.1 * year - 0.3 * area + 0.01 * (sets["depth"] - 30) + effects)
    catch = rng.negative_binomial(1.5, 1.5 / (1.5 + mean))
    return sets.assign(vessel=vessel, effort=effort, catch=catch, cpue=catch / effort)


def simulated_fields(seed=0, n_years=5, per_year=250, range_km=40.0, sd_space=0.8, sd_year=0.5):
    """Catches over 100 km square, with Matérn fields drawn from their covariance and not from a mesh."""
    rng = np.random.default_rng(seed)
    places = rng.uniform(0, 100, (per_year, 2))
    distance = np.sqrt(8) / range_km * np.linalg.norm(places[:, None] - places, axis=2) + 1e-9
    root = np.linalg.cholesky(distance * special.k1(distance) + 1e-8 * np.eye(per_year))
    fields = root @ (sd_space * rng.normal(size=(per_year, 1)) + sd_year * rng.normal(size=(per_year, n_years)))
    mean = 4 * np.exp(0.15 * np.arange(n_years) + fields).T.ravel()
    sets = pd.DataFrame(np.tile(places, (n_years, 1)), columns=["x_km", "y_km"])
    catch = rng.negative_binomial(4, 4 / (4 + mean))
    return sets.assign(year=np.repeat(2000 + np.arange(n_years), per_year), cpue=catch, true_mean=mean)
