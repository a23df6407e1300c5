"""The residuals of a fitted submodel."""

import numpy as np
import pandas as pd
from scipy import special

from sandbar.stats.classic.logistic import MIN_BINOMIAL_VARIANCE
from sandbar.stats.classic.submodel import SubmodelFit
from sandbar.stats.method import PresenceSettings
from sandbar.stats.sample import Array, group_rows


def pearson_residuals(fit: SubmodelFit) -> pd.DataFrame:
    """Returns the Pearson residual of each fitted row, at a scale of 1.

    It is y - mu for the positive submodel, and (y - mu) / sqrt(mu (1 - mu) / n) for presence. The column `row` is a
    position in the caller's data frame, and a binomial cell has that of its first set.
    """
    submodel = fit.submodel
    sample = submodel.sample
    sets = _one_set_per_row(fit)
    groups = submodel.group_of_set[sets]

    if sample.is_binomial:
        observed = sample.y[groups]
        fitted = special.expit(fit.eta[groups])
        variance = (fitted * (1 - fitted) / sample.trials[groups]).clip(min=MIN_BINOMIAL_VARIANCE)
        residual = (observed - fitted) / np.sqrt(variance)
    else:
        observed = submodel.response[sets]
        fitted = fit.eta[groups]
        residual = observed - fitted

    return pd.DataFrame(
        {
            "row": submodel.positions[sets],
            "n_sets": sample.trials[groups].astype(int),
            "observed": observed,
            "fitted": fitted,
            "residual": residual,
        }
    )


def _one_set_per_row(fit: SubmodelFit) -> Array:
    """Returns the numbers of the fitted sets or, where they were fitted as cells, of the first set of each cell."""
    submodel = fit.submodel
    sets = np.flatnonzero(fit.separation.stays_in_fit[submodel.group_of_set])
    if isinstance(submodel.settings, PresenceSettings) and submodel.settings.data == "cells":
        _, first_of_cell = group_rows([submodel.group_of_set[sets]], len(sets))
        return sets[first_of_cell]
    return sets
