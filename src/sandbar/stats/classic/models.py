"""One way in to every kind of model."""

from collections.abc import Collection, Mapping, Sequence

import numpy as np
import pandas as pd

from sandbar.errors import ConvergenceError, InputError
from sandbar.stats.classic.fit import ModelFit
from sandbar.stats.classic.fixed import fit_linear, fit_logistic
from sandbar.stats.classic.mixed import fit_mixed
from sandbar.stats.design import Design
from sandbar.stats.method import Factor, variables_of
from sandbar.stats.sample import Array, Variables, binomial_sample, finite_numbers, normal_sample

# 0/1 rows cannot be overdispersed: an estimate above this comes from a few very unlikely catches.
MAX_AUTO_DISPERSION = 2.0
# Cells that a continuous factor has split into single sets are 0/1 rows in all but name.
SINGLE_SETS_SHARE = 0.9


def fit_design(
    design: Design, dispersion: str, start: Array | None = None, start_ratios: Mapping[str, float] | None = None
) -> ModelFit:
    """`dispersion` is auto, estimated or fixed. The starts come from a nearby model, if there is one."""
    sample = design.sample
    is_zero_one = np.average(sample.trials == 1, weights=sample.n_rows) >= SINGLE_SETS_SHARE
    if not (sample.is_binomial and dispersion == "auto" and is_zero_one):
        return _fit(design, sample.is_binomial and dispersion == "fixed", start, start_ratios or {})
    try:
        fit = _fit(design, False, start, start_ratios or {})
    except ConvergenceError:
        if not design.random:
            raise
        # With few sets to a level, an estimated dispersion can sink to zero as the random effects take over.
        return _fit(design, True, start, {})
    return fit if fit.scale <= MAX_AUTO_DISPERSION else _fit(design, True, fit.eta, {})


def _fit(design: Design, is_scale_fixed: bool, start: Array | None, start_ratios: Mapping[str, float]) -> ModelFit:
    """Fits from a warm start if one is given, and from cold before it gives up."""
    try:
        if design.random:
            return fit_mixed(design, is_scale_fixed, start, start_ratios)
        return fit_logistic(design, is_scale_fixed, start) if design.sample.is_binomial else fit_linear(design)
    except (ConvergenceError, np.linalg.LinAlgError) as error:
        if start is not None:
            return _fit(design, is_scale_fixed, None, {})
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
    The model is fitted as written: unlike an index's, its random slopes turn about zero.
    """
    names = dict.fromkeys(name for term in (*fixed, *random) for name in variables_of(term))
    factors = {name: Factor(type="continuous" if name in continuous else "category") for name in names}
    variables = Variables.from_frame(data, factors)
    y = finite_numbers(data[response], response)
    if trials is None:
        sample, _ = normal_sample(variables, y)
    else:
        sizes = finite_numbers(data[trials], trials)
        if ((y < 0) | (y > sizes) | (sizes < 1) | (y % 1 != 0) | (sizes % 1 != 0)).any():
            raise InputError(f"'{response}' must be a whole number from 0 to '{trials}' in every row")
        sample, _ = binomial_sample(variables, y, sizes, as_cells=False)
    return fit_design(Design(sample, fixed, random), dispersion)
