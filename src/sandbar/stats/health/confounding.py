"""A factor is confounded with year if the data can hardly tell its effect from a change in abundance."""

import numpy as np
import pandas as pd

from sandbar.stats.design import MAX_LEVELS
from sandbar.stats.health.check import Findings, Result, Sensitivity, passes_if_none
from sandbar.stats.method import YEAR
from sandbar.stats.sample import Array
from sandbar.stats.trend import Slope, log_variance, meta_regression
from sandbar.words import listed

# Above this share, a factor's standard error is more than twice what it would be if it were spread over the years.
MAX_SHARE_BY_YEAR = 0.8
# Above this share, no year has two of its values, and no model can estimate its effect.
ALIASED_SHARE = 0.9999
# A step is told from a steady trend only in a series of this many years.
MIN_YEARS_FOR_A_STEP = 6


def confounded_with_year(findings: Findings) -> Result | None:
    """Fails if year explains most of the variation in some factor, whether or not the model kept that factor.

    If the model has the factor, the CV tells of the doubt. If not, its effect may be in the index, as a step.
    """
    if not findings.factors:
        return None
    shares = {name: share_explained_by_year(findings, name) for name in findings.factors}
    confounded = {name: share for name, share in shares.items() if share > MAX_SHARE_BY_YEAR}
    remedy = (
        "The data can hardly tell such a factor's effect from a change in abundance. Calibrate the two levels side "
        "by side, or split the series where it changed."
    )
    result = passes_if_none(
        f"Factors of which year explains over {MAX_SHARE_BY_YEAR:.0%}",
        [f"{name} ({share:.0%})" for name, share in confounded.items()],
        remedy,
    )

    left_out = [name for name in confounded if name not in findings.model_factors]
    aliased = [name for name in left_out if confounded[name] > ALIASED_SHARE]
    if aliased:
        message = f"{result.message} No model can estimate the effect of {listed(aliased)}."
        result = result._replace(message=message, least_grade="caution")
    for name in left_out:
        value_by_year = _value_by_year(findings, name)
        step = step_with(findings, value_by_year)
        if step and not step.lower <= 0 <= step.upper:
            return result._replace(sensitivity=without_step(findings, name, value_by_year, step))
    return result


def share_explained_by_year(findings: Findings, name: str, values: pd.Series | None = None) -> float:
    """Returns the adjusted R-squared on year of a factor, or of some numbers that are given for each set."""
    year_of_set, _ = pd.factorize(findings.data[YEAR])
    if values is None and findings.factors[name].type == "category":
        return _share_of_category(findings.data[name], year_of_set)
    if values is None:
        values = findings.data[name]
    return adjusted_r_squared(values.to_numpy(dtype=float), year_of_set)


def step_with(findings: Findings, value_by_year: pd.Series) -> Slope | None:
    """Returns how the log index follows some value of the years, or None if a steady trend would look the same.

    The log index is regressed on the calendar year and on the value. The second coefficient is the value's effect if
    the stock itself changed steadily, which is the most that can be said when no year has two values.
    """
    series = findings.estimates.query("estimate > 0 and cv >= 0")
    if len(series) < MIN_YEARS_FOR_A_STEP:
        return None
    years = series[YEAR].to_numpy()
    values = value_by_year.loc[years].to_numpy()
    calendar = years - years.mean()
    if np.linalg.matrix_rank(np.column_stack([np.ones(len(years)), calendar, values]), rtol=1e-6) < 3:
        return None
    log_index = np.log(series["estimate"].to_numpy())
    return meta_regression(log_index, log_variance(series["cv"].to_numpy()), calendar, values)


def without_step(findings: Findings, name: str, value_by_year: pd.Series, step: Slope) -> Sensitivity:
    """Returns the index as it would be if the value had been the same in every year."""
    series = findings.estimates
    levelled = series.assign(estimate=series["estimate"] * np.exp(-step.estimate * series[YEAR].map(value_by_year)))
    return Sensitivity(f"taking out the step that the index makes where {name} changes", lambda: levelled)


def _value_by_year(findings: Findings, name: str) -> pd.Series:
    """Returns each year's mean of a covariate or, of a category, of the contrast that year predicts best."""
    sets = findings.data
    if findings.factors[name].type == "continuous":
        means = sets.groupby(YEAR)[name].mean()
        return (means - means.mean()) / means.std()
    counts = pd.crosstab(sets[YEAR], sets[name].astype(str))
    year_vectors, _, _ = np.linalg.svd(_standardized(counts.to_numpy()), full_matrices=False)
    scores = year_vectors[:, 1] / np.sqrt(counts.sum(axis=1))
    return scores / scores.std()


def _standardized(counts: Array) -> Array:
    """Divides a table of counts by the roots of its margins, as correspondence analysis does."""
    return counts / np.sqrt(np.outer(counts.sum(axis=1), counts.sum(axis=0)))


def adjusted_r_squared(values: Array, groups: Array) -> float:
    """Returns the share of the values' variance that lies between groups, as an adjusted R-squared."""
    if np.ptp(values) == 0:
        return 0.0
    deviations = values - values.mean()
    group_sizes = np.bincount(groups)
    between_ss = (np.bincount(groups, deviations) ** 2 / group_sizes).sum()
    total_ss = deviations @ deviations
    return _adjusted(between_ss / total_ss, n=len(values), n_groups=len(group_sizes))


def _share_of_category(column: pd.Series, year_of_set: Array) -> float:
    """Returns the adjusted R-squared, on year, of the contrast of a category's levels that year predicts best.

    That is the square of the first canonical correlation, as correspondence analysis finds it.
    """
    level_of_set, _ = pd.factorize(column)
    n_years = year_of_set.max() + 1
    n_levels = level_of_set.max() + 1
    if n_years < 2 or n_levels < 2 or n_levels > MAX_LEVELS:
        return 0.0
    counts = np.zeros((n_years, n_levels))
    np.add.at(counts, (year_of_set, level_of_set), 1)
    # The largest singular value is always 1, and the next is the correlation.
    correlation = np.linalg.svd(_standardized(counts), compute_uv=False)[1]
    return _adjusted(correlation**2, n=len(year_of_set), n_groups=max(counts.shape))


def _adjusted(r_squared: float, n: int, n_groups: int) -> float:
    """Returns an R-squared less what so many groups would explain by chance."""
    if n <= n_groups:
        return np.nan
    return 1 - (1 - r_squared) * (n - 1) / (n - n_groups)
