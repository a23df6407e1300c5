"""Checks of the positive submodel, and of its back-transformation from the log scale."""

import numpy as np

from sandbar.errors import SandbarError
from sandbar.stats import remedies
from sandbar.stats.classic.combine import combine
from sandbar.stats.health.check import Findings, Result, Sensitivity
from sandbar.stats.method import YEAR

# At this residual variance, the bias correction exp(sigma^2 / 2) is a factor of about 4.5.
MAX_LOG_VARIANCE = 3.0
# The CV from Finney's function may be this many times that of the plain back-transformation.
MAX_FINNEY_INFLATION = 1.25
# Both are 0 for normal residuals.
MAX_SKEWNESS = 1.0
MAX_EXCESS_KURTOSIS = 2.0
NORMAL_KURTOSIS = 3


def bias_correction(findings: Findings) -> Result:
    """Warns if the residual variance is so large that the level of the index rests mostly on the bias correction."""
    variance = findings.estimator.fits["positive"].scale
    message = f"The residual variance on the log scale is {variance:.2f} (limit {MAX_LOG_VARIANCE})."
    remedy = "Trust the trend rather than the level. With many zeros, prefer the delta-lognormal model."
    return Result(variance <= MAX_LOG_VARIANCE, variance, message, remedy)


def finney_df(findings: Findings) -> Result | None:
    """Warns if the CV is large only because Finney's function was given few degrees of freedom.

    Its variance takes the residual variance to rest on the year effect's df, which a random term can make few.
    """
    method = findings.method
    if method.back_transform != "finney" or method.variance != "delta":
        return None
    fits = findings.estimator.fits
    plain_method = method.model_copy(update={"back_transform": "plain"})
    try:
        plain_series = combine(fits, plain_method, len(findings.data))
    except SandbarError:
        return None

    finney_cv = findings.estimates.set_index(YEAR)["cv"]
    plain_cv = plain_series.set_index(YEAR)["cv"]
    inflation_by_year = (finney_cv / plain_cv).dropna()
    if inflation_by_year.empty:
        return None
    inflation = inflation_by_year.median()
    year_df = fits["positive"].year_means()["df"].iloc[0]
    message = (
        f"With Finney's function at {year_df} df, the CV is {inflation:.2f} times that of the plain "
        f"back-transformation (limit {MAX_FINNEY_INFLATION})."
    )
    remedy = f"To rest the CV on the residual df, {remedies.write('back_transform', 'plain')}."
    sensitivity = Sensitivity("the plain back-transformation", lambda: plain_series)
    return Result(inflation <= MAX_FINNEY_INFLATION, inflation, message, remedy, sensitivity)


def residual_normality(findings: Findings) -> Result | None:
    """Warns if the log-scale residuals are far from normal, which the bias correction assumes them to be."""
    has_variation = findings.estimator.fits["positive"].scale > 0
    if not has_variation:
        return None
    residuals = findings.estimator.residuals.query("submodel == 'positive'")["residual"].to_numpy()
    standardized = (residuals - residuals.mean()) / residuals.std()
    skewness = np.mean(standardized**3)
    excess_kurtosis = np.mean(standardized**4) - NORMAL_KURTOSIS

    is_ok = bool(abs(skewness) <= MAX_SKEWNESS and abs(excess_kurtosis) <= MAX_EXCESS_KURTOSIS)
    message = (
        f"Log-scale residuals have skewness {skewness:.2f} (limit {MAX_SKEWNESS}) "
        f"and excess kurtosis {excess_kurtosis:.2f} (limit {MAX_EXCESS_KURTOSIS})."
    )
    remedy = "Look at the QQ plot for outliers, which the bias correction is sensitive to."
    return Result(is_ok, skewness, message, remedy)
