"""A randomized quantile residual (Dunn and Smyth 1996) is standard normal if the model is right, in any family."""

import numpy as np
import pandas as pd
from scipy import special

from sandbar.stats.likelihood.fit import Fit
from sandbar.stats.likelihood.laplace import LaplacePoint
from sandbar.stats.method import YEAR
from sandbar.stats.sample import Array
from sandbar.stats.spatial.space import Space

# The seed is fixed, so that the residuals are the same on every run.
SEED = 20260101
# A quantile is kept this far from 0 and 1, so that its residual is finite.
MIN_TAIL_PROBABILITY = 1e-12


def residual_table(fit: Fit, data: pd.DataFrame, space: Space | None) -> pd.DataFrame:
    """Returns a row for each set in the likelihood. `zero` is the set's fitted chance of catching nothing."""
    point = fit.point
    sets = fit.model.sets
    rng = np.random.default_rng(SEED)
    zero, below, at_most = sets.observation_model.probabilities(_draw_eta(point, rng), point.psi)
    quantiles = below + rng.random(len(below)) * (at_most - below)
    quantiles = quantiles.clip(MIN_TAIL_PROBABILITY, 1 - MIN_TAIL_PROBABILITY)

    columns = {
        "submodel": "catch",
        "row": sets.data_rows,
        "n_sets": 1,
        "observed": data["cpue"].to_numpy()[sets.data_rows],
        "fitted": sets.observation_model.expected_cpue(point.eta).value,
    }
    if space is not None:
        columns["x_km"], columns["y_km"] = space.set_positions[sets.data_rows].T
    columns["residual"] = special.ndtri(quantiles)
    columns["zero"] = zero
    return pd.DataFrame(columns)


def _draw_eta(point: LaplacePoint, rng: np.random.Generator) -> Array:
    """Returns eta at one draw of the random effects given the data, since at their mode they fit too well."""
    standard_normal = rng.normal(size=(len(point.u), 1))
    from_mean = point.deviations_of_u(standard_normal)[:, 0]
    from_mode = from_mean - point.mode_minus_mean
    return point.eta + point.problem.z.times(from_mode)


def zeros_by_year(residuals: pd.DataFrame, data: pd.DataFrame) -> pd.DataFrame:
    """Returns each year's number of sets with no catch, beside the number that the model expects and its SD."""
    chance_of_zero = residuals["zero"]
    by_set = pd.DataFrame(
        {
            "observed": residuals["observed"] == 0,
            "expected": chance_of_zero,
            "variance": chance_of_zero * (1 - chance_of_zero),
        }
    )
    year_of_set = data[YEAR].to_numpy()[residuals["row"]]
    by_year = by_set.groupby(year_of_set).sum().rename_axis(YEAR)
    by_year["sd"] = np.sqrt(by_year["variance"])
    return by_year.drop(columns="variance").reset_index()
