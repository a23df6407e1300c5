"""Fitting one model, whether it is normal or binomial, and with or without random terms."""

from collections.abc import Collection, Mapping, Sequence

import numpy as np
import pandas as pd

from sandbar.errors import ConvergenceError, InputError
from sandbar.stats.classic.linear import fit_linear
from sandbar.stats.classic.logistic import fit_logistic
from sandbar.stats.classic.mixed import fit_mixed
from sandbar.stats.classic.model_fit import ModelFit
from sandbar.stats.design import Design
from sandbar.stats.method import Factor, variables_of
from sandbar.stats.sample import Array, Sample, Variables, binomial_sample, finite_numbers, normal_sample

# 0/1 rows cannot be overdispersed: an estimate above this comes from a few very unlikely catches.
MAX_AUTO_DISPERSION = 2.0
# A continuous factor splits cells into single sets. From this share of such cells, they are treated as 0/1 rows.
SINGLE_SETS_SHARE = 0.9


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
    The model is fitted as written: unlike an index's, its random slopes are not centred.
    """
    factors = {}
    for term in (*fixed, *random):
        for name in variables_of(term):
            factors[name] = Factor(type="continuous" if name in continuous else "category")
    variables = Variables.from_frame(data, factors)
    y = finite_numbers(data[response], response)

    if trials is None:
        sample, _ = normal_sample(variables, y)
    else:
        n_trials = finite_numbers(data[trials], trials)
        is_whole = (y % 1 == 0) & (n_trials % 1 == 0)
        is_in_range = (y >= 0) & (y <= n_trials) & (n_trials >= 1)
        if not (is_whole & is_in_range).all():
            raise InputError(f"'{response}' must be a whole number from 0 to '{trials}' in every row")
        sample, _ = binomial_sample(variables, y, n_trials, as_cells=False)
    return fit_design(Design(sample, fixed, random), dispersion)


def fit_design(
    design: Design, dispersion: str, start_eta: Array | None = None, start_ratios: Mapping[str, float] | None = None
) -> ModelFit:
    """Fits the model that a design describes.

    A binomial model's `dispersion` is `estimated`, `fixed` at 1, or `auto`. The starting values are the linear
    predictor and the variance ratios of a similar model, if there is one.
    """
    sample = design.sample
    if sample.is_binomial and dispersion == "auto" and _has_zero_one_rows(sample):
        return _fit_with_auto_dispersion(design, start_eta, start_ratios)
    is_scale_fixed = sample.is_binomial and dispersion == "fixed"
    return _fit(design, is_scale_fixed, start_eta, start_ratios)


def _has_zero_one_rows(sample: Sample) -> bool:
    share_of_single_sets = np.average(sample.trials == 1, weights=sample.n_rows)
    return bool(share_of_single_sets >= SINGLE_SETS_SHARE)


def _fit_with_auto_dispersion(
    design: Design, start_eta: Array | None, start_ratios: Mapping[str, float] | None
) -> ModelFit:
    """Estimates the dispersion of 0/1 rows, and holds it at 1 instead if the estimate cannot be believed."""
    try:
        fit = _fit(design, is_scale_fixed=False, start_eta=start_eta, start_ratios=start_ratios)
    except ConvergenceError:
        if not design.random:
            raise
        # With few sets to a level, an estimated dispersion can sink to zero as the random effects take over.
        return _fit(design, is_scale_fixed=True, start_eta=start_eta)
    if fit.scale <= MAX_AUTO_DISPERSION:
        return fit
    return _fit(design, is_scale_fixed=True, start_eta=fit.eta)


def _fit(
    design: Design,
    is_scale_fixed: bool,
    start_eta: Array | None = None,
    start_ratios: Mapping[str, float] | None = None,
) -> ModelFit:
    """Fits by the method that suits the design. If it fails from the starting values, it tries again without them."""
    try:
        if design.random:
            return fit_mixed(design, is_scale_fixed, start_eta, start_ratios or {})
        if design.sample.is_binomial:
            return fit_logistic(design, is_scale_fixed, start_eta)
        return fit_linear(design)
    except (ConvergenceError, np.linalg.LinAlgError) as error:
        if start_eta is not None:
            return _fit(design, is_scale_fixed)
        if isinstance(error, ConvergenceError):
            raise
        raise ConvergenceError("the model's equations are singular") from error
