"""These functions tabulate a fit's estimates, with the standard errors and tests that their covariance gives."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy import special

from sandbar.stats.contrasts import to_original_units, type3_contrast
from sandbar.stats.design import Design
from sandbar.stats.likelihood.distributions import Parameter
from sandbar.stats.likelihood.fit import Fit
from sandbar.stats.likelihood.random_effects import NO_PREDICTOR, key_of
from sandbar.stats.likelihood.random_terms import RANGE
from sandbar.stats.sample import Array

# In the table of parameters, a random term's standard deviation is named by this and the term.
SD_PREFIX = "sd "
# This is the step of the central difference that gives the slope of a parameter's back-transformation.
DIFFERENCE_STEP = 1e-6


def coefficient_table(design: Design, beta: Array, covariance: Array) -> pd.DataFrame:
    """Returns one predictor's coefficients in the units of the user's covariates, with two-sided z tests."""
    transform = to_original_units(design)
    coefficients = transform @ beta
    se = np.sqrt((transform @ covariance * transform).sum(axis=1))

    level_of_column: list[str | None] = []
    for block in design.fixed:
        level_of_column += [name or None for name in design.level_names(block)]
    return pd.DataFrame(
        {
            "term": [design.fixed[position].term for position in design.block_of_column[design.kept]],
            "level": np.array(level_of_column, object)[design.kept],
            "coefficient": coefficients,
            "se": se,
            "p_value": 2 * special.ndtr(-np.abs(coefficients / se)),
        }
    )


def wald_tests(design: Design, beta: Array, covariance: Array) -> pd.DataFrame:
    """Returns a type III test of each term. For its contrasts L, chi-square = (L beta)' (L V L')^-1 (L beta)."""
    rows = []
    # The first block is the intercept.
    for position, block in enumerate(design.fixed[1:], start=1):
        contrasts = type3_contrast(design, position)
        df = len(contrasts)
        if df == 0:
            continue
        estimates = contrasts @ beta
        solved, *_ = np.linalg.lstsq(contrasts @ covariance @ contrasts.T, estimates)
        chi_square = estimates @ solved
        p_value = special.chdtrc(df, chi_square)
        # The classic method's `p_value` is from an F test. Here there is only the one test.
        rows.append((block.term, df, chi_square, p_value, p_value))
    return pd.DataFrame(rows, columns=["term", "num_df", "chi_square", "p_value", "chi_square_p_value"])


def parameter_table(fit: Fit, submodels: Sequence[str]) -> pd.DataFrame:
    """Returns the parameters of the distribution and of the random terms, each on its natural scale.

    The standard errors are by the delta method. A parameter that is held at a bound has none.
    """
    problem = fit.model.problem
    optimum = fit.optimum
    random_terms = {key_of(term): term for term in problem.random_effects.terms}
    keyed_parameters = zip(fit.model.variance_parameter_keys, problem.variance_parameters, strict=True)

    rows = []
    for index, (key, parameter) in enumerate(keyed_parameters, start=problem.n_fixed):
        value = fit.point.parameters[index]
        estimate = parameter.back_transform(value)
        se = np.nan
        if optimum.is_free[index]:
            se = _slope_of_back_transform(parameter, value) * np.sqrt(optimum.covariance[index, index])

        name = parameter.name
        if key in random_terms:
            name = f"{SD_PREFIX}{name}"
            estimate /= random_terms[key].covariate_scale
            se /= random_terms[key].covariate_scale
        elif name == RANGE:
            name = "range_km"
        # The distribution's parameters are listed under the last submodel, which describes the size of a catch.
        submodel = submodels[-1] if key.predictor == NO_PREDICTOR else submodels[key.predictor]
        rows.append((submodel, name, estimate, se))

    for key in fit.collapsed:
        rows.append((submodels[key.predictor], f"{SD_PREFIX}{key.name}", 0, np.nan))
    return pd.DataFrame(rows, columns=["submodel", "parameter", "estimate", "se"])


def _slope_of_back_transform(parameter: Parameter, value: float) -> float:
    above = parameter.back_transform(value + DIFFERENCE_STEP)
    below = parameter.back_transform(value - DIFFERENCE_STEP)
    return (above - below) / (2 * DIFFERENCE_STEP)
