"""The variance of an index from deleting each set in turn, with the chosen terms kept.

A *replicate* is an estimate without one set. Deletion formulas give nearly every replicate from the full fit. The
model is refitted only where they fail, as when a coefficient rests on the deleted set alone.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from sandbar.stats.classic.jackknife.positive import positive_replicates
from sandbar.stats.classic.jackknife.presence import presence_replicates
from sandbar.stats.classic.submodel import SubmodelFit
from sandbar.stats.method import Method
from sandbar.stats.sample import Array


class Jackknife(NamedTuple):
    # There is a value for each year.
    variance: Array
    # The model could not be refitted without any one of these sets, which are given by their positions in the data.
    failed_positions: list[int]


def jackknife_variance(
    fits: Mapping[str, SubmodelFit], method: Method, years: Array, c: Array, p: Array, n_sets: int
) -> Jackknife:
    """Returns V(I) = (N - 1) / N sum (I_j - mean I_j)^2 for each year, where I_j is the index without set j.

    `c` and `p` are the positive mean and the probability of a catch in each year, from all N sets.
    """
    # There is a row for each set. Deleting one that neither submodel uses leaves the index as it is.
    replicates = np.tile(c * p, (n_sets, 1))
    # A retrospective peel keeps the positions that its sets have among all the years, so they are renumbered.
    used_positions = np.unique(np.concatenate([fit.submodel.positions for fit in fits.values()]))

    positive = fits["positive"]
    rows = np.searchsorted(used_positions, positive.submodel.positions)
    c_replicates = positive_replicates(positive, method, years)
    replicates[rows] = p * c_replicates.values
    failed_positions = set(c_replicates.failed_positions.tolist())

    presence = fits.get("presence")
    if presence is not None and presence.model is not None:
        rows = np.searchsorted(used_positions, presence.submodel.positions)
        p_replicates = presence_replicates(presence, years, p)
        replicates[rows] *= p_replicates.values / p
        failed_positions.update(p_replicates.failed_positions.tolist())
    return Jackknife((n_sets - 1) * replicates.var(axis=0), sorted(failed_positions))
