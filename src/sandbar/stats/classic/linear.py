"""Linear regression with fixed terms only, fitted by statsmodels' OLS to a compressed form of the data."""

from typing import Any

import numpy as np
from statsmodels.regression.linear_model import OLS

from sandbar.stats.classic.fixed import from_statsmodels
from sandbar.stats.classic.model_fit import ModelFit
from sandbar.stats.design import Design
from sandbar.stats.sample import Array

# The sparse design is made dense this many rows at a time, which bounds the memory.
PATTERNS_AT_ONCE = 4000
# A mean squared residual below this is rounding error, which must not be tested as if it were variation.
NEGLIGIBLE_MEAN_SQUARE = 1e-20


def fit_linear(design: Design) -> ModelFit:
    """Fits a normal model by least squares."""
    sample = design.sample
    pattern_means = design.sum_by_pattern(sample.n_rows * sample.y) / design.n_rows
    r_factor = _qr_triangle(design, pattern_means)
    result = OLS(endog=r_factor[:, -1], exog=r_factor[:, :-1], hasconst=True).fit(method="qr")
    eta = (design.x @ result.params)[design.pattern_of_group]

    # The residual sum of squares is that of the groups' means, plus that within the groups.
    rss = float(sample.n_rows @ (sample.y - eta) ** 2 + sample.within_ss.sum())
    if rss <= NEGLIGIBLE_MEAN_SQUARE * sample.n:
        rss = 0.0
    return from_statsmodels(design, result, eta, pearson_chi_square=rss, sum_log_weights=0.0, is_scale_fixed=False)


def _qr_triangle(design: Design, pattern_means: Array) -> Array:
    """Returns R of the QR decomposition of W^(1/2) [X y], where W counts the rows of each pattern.

    R has at most rank + 1 rows, and R'R = [X y]'W [X y]. So regressing its last column on the others gives the same
    coefficients and the same X'WX as a regression on all the rows.
    """
    # numpy declares qr() to return Q and R even in the mode that returns R alone.
    r_factor: Any = np.empty((0, design.rank + 1))
    for start in range(0, design.n_patterns, PATTERNS_AT_ONCE):
        batch = slice(start, start + PATTERNS_AT_ONCE)
        x_and_y = np.column_stack([design.x[batch].toarray(), pattern_means[batch]])
        weighted = x_and_y * np.sqrt(design.n_rows[batch, None])
        r_factor = np.linalg.qr(np.vstack([r_factor, weighted]), mode="r")
    return r_factor
