"""One way in to every kind of model."""

from collections.abc import Collection, Mapping, Sequence

import numpy as np
import pandas as pd

from sandbar.errors import ConvergenceError, InputError
from sandbar.stats.design import Design
from sandbar.stats.fit import ModelFit
from sandbar.stats.fixed import fit_linear, fit_logistic
from sandbar.stats.method import variables_of
from sandbar.stats.mixed import fit_mixed
from sandbar.stats.sample import Array, Variables, binomial_sample, finite_numbers, normal_sample


def fit_design(
    design: Design,
    is_scale_fixed: bool,
    start: Array | None = None,
    start_ratios: Mapping[str, float] | None = None,
) -> ModelFit:
    """Fits from a warm start if one is given, and from cold before it gives up."""
    try:
        if design.random:
            return fit_mixed(design, is_scale_fixed, start, start_ratios or {})
        return fit_logistic(design, is_scale_fixed, start) if design.sample.is_binomial else fit_linear(design)
    except (ConvergenceError, np.linalg.LinAlgError) as error:
        if start is not None:
            return fit_design(design, is_scale_fixed)
        if isinstance(error, ConvergenceError):
            raise
        raise ConvergenceError("the model's equations are singular") from error


def fit_model(
    data: pd.DataFrame,
    response: str,
    fixed: Sequence[str],
    random: Sequence[str] = (),
    *,
    continuous: Collection[str] = (),
    trials: str | None = None,
    dispersion: str = "estimated",
) -> ModelFit:
    """Fits one model to the rows of a data frame.

    The model is normal, or binomial with `response` successes if `trials` names a column. Terms are
    column names, joined by ":" for an interaction; a column is a category unless it is `continuous`.
    """
    names = dict.fromkeys(name for term in (*fixed, *random) for name in variables_of(term))
    variables = Variables.from_frame(data, names, continuous)
    y = finite_numbers(data[response], response)
    if trials is None:
        sample, _ = normal_sample(variables, y)
    else:
        sizes = finite_numbers(data[trials], trials)
        if ((y < 0) | (y > sizes) | (sizes < 1) | (y % 1 != 0) | (sizes % 1 != 0)).any():
            raise InputError(f"'{response}' must be a whole number from 0 to '{trials}' in every row")
        sample, _ = binomial_sample(variables, y, sizes, as_cells=False)
    return fit_design(Design(sample, fixed, random), sample.is_binomial and dispersion == "fixed")
