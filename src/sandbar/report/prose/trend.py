"""Sentences on the course of the index: its highest and lowest years, and its recent change."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from sandbar.report.data import ReportData
from sandbar.report.wording import significant_digits

# The recent change compares the mean of this many last estimates with the mean of as many before them.
RECENT_YEARS = 5
# The normal quantile for two-sided 95% limits.
Z_95 = 1.96


class _Ratio(NamedTuple):
    """The ratio of two means of the index, with its 95% limits."""

    estimate: float
    lcl: float
    ucl: float


def extremes_sentence(data: ReportData) -> str:
    estimates = data.years["estimate"]
    # A count reads as `2.31 per 100 hooks`, and a weight as `2.31 kg per 100 hooks`.
    unit = data.version.cpue_unit.removeprefix("number ")
    return (
        f"The index was highest in {estimates.idxmax()} ({significant_digits(estimates.max())} {unit}) "
        f"and lowest in {estimates.idxmin()} ({significant_digits(estimates.min())})."
    )


def recent_change_sentence(data: ReportData) -> str:
    """Compares the last estimates with as many before them. The sentence is empty if there are not two estimates."""
    years = data.years[data.years["estimate"] > 0]
    n_years = min(RECENT_YEARS, len(years) // 2)
    if n_years == 0:
        return ""
    compared_years = years.tail(2 * n_years)
    earlier = compared_years["estimate"].head(n_years)
    recent = compared_years["estimate"].tail(n_years)
    ratio = _ratio_of_means(recent, earlier, _log_covariance(data, compared_years))

    statistic = "mean" if n_years > 1 else "value"
    subject = f"Its {statistic} in {_period(recent)}"
    statuses = data.years.loc[earlier.index[0] : recent.index[-1], "status"]
    if (statuses == "too_few_positives").any():
        subject += ", over the years with an estimate,"

    comparison = f"{_percent_change(ratio.estimate)} than"
    if abs(ratio.estimate - 1) < 0.01:
        comparison = "within 1% of that"

    limits = f"{_percent_change(ratio.lcl)} to {_percent_change(ratio.ucl)}"
    if data.table("covariances").empty:
        limits += ", taking the years as independent"
    return f"{subject} was {comparison} in {_period(earlier)} (95% limits: {limits})."


def _log_covariance(data: ReportData, years: pd.DataFrame) -> np.ndarray:
    """Returns the covariance of the log index between these years, as a square matrix in their order.

    Where the covariances are withheld or were not stored, the years are independent with variance ln(1 + CV^2).
    """
    covariances = data.table("covariances")
    if covariances.empty:
        return np.diag(np.log1p(years["cv"] ** 2))
    matrix = covariances.pivot(index="year", columns="other_year", values="covariance")
    return matrix.loc[years.index, years.index].to_numpy()


def _ratio_of_means(recent: pd.Series, earlier: pd.Series, log_covariance: np.ndarray) -> _Ratio:
    """Returns mean(recent) / mean(earlier), with lognormal limits. The covariance has the earlier years first.

    By the delta method, var(ln ratio) = g' V g, where V is the covariance of the log index and g is the gradient of
    ln ratio in the log index. A year's gradient is its share of its period's sum, and is negative for an earlier year.
    """
    ratio = recent.mean() / earlier.mean()
    gradient = np.concatenate([-earlier / earlier.sum(), recent / recent.sum()])
    log_variance = max(gradient @ log_covariance @ gradient, 0)
    limit_factor = np.exp(Z_95 * np.sqrt(log_variance))
    return _Ratio(ratio, lcl=ratio / limit_factor, ucl=ratio * limit_factor)


def _percent_change(ratio: float) -> str:
    """Writes a ratio as a change, such as `20% lower` for 0.8."""
    direction = "higher" if ratio >= 1 else "lower"
    return f"{abs(ratio - 1):.0%} {direction}"


def _period(estimates: pd.Series) -> str:
    """Names the year, or the first and last years, of some estimates."""
    years = estimates.index
    if len(years) == 1:
        return str(years[0])
    return f"{years[0]}\N{EN DASH}{years[-1]}"
