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
