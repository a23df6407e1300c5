"""Checks of the fitted submodels."""

import numpy as np

from sandbar.errors import SandbarError
from sandbar.stats import remedies
from sandbar.stats.classic.combine import combine
from sandbar.stats.classic.fit import ratio
from sandbar.stats.classic.models import MAX_AUTO_DISPERSION
from sandbar.stats.health.check import Findings, Result, none_of
from sandbar.stats.method import YEAR

MIN_DISPERSION, MAX_DISPERSION = 0.67, 1.5
MAX_SKEWNESS = 1.0
MAX_EXCESS_KURTOSIS = 2.0
MAX_LOG_VARIANCE = 3.0  # The bias correction is then a factor of about 4.5.
MAX_FINNEY_INFLATION = 1.25
LEAST_ODDS_AGAINST = 100


def variance_at_zero(found: Findings) -> Result:
    models = {name: choice.fit.model for name, choice in found.estimator.choices.items() if choice.fit.model}
    at_zero = [f"{term} ({name})" for name, fit in models.items() for term, v in fit.variance_ratios.items() if v == 0]
    remedy = "Drop the random term: it explains nothing, yet uses up degrees of freedom."
    return none_of("Variances estimated at zero", at_zero, remedy)


def overdispersion(found: Findings) -> Result | None:
    model = found.estimator.choices["presence"].fit.model if "presence" in found.estimator.choices else None
    if model is None:
        return None
    dispersion = ratio(model.pearson_chi_square, model.residual_df)
    message = f"Pearson chi-square over df of presence is {dispersion:.2f} (limit {MAX_DISPERSION})."
    remedy = "Look for a missing factor or a year interaction. On single sets, look at the very unlikely catches."
    return Result(not dispersion > MAX_DISPERSION, dispersion, message, remedy)


def underdispersion(found: Findings) -> Result | None:
    """With few sets to a random level, pseudo-likelihood takes chance for an effect, and the CV is too small."""
    model = found.estimator.choices["presence"].fit.model if "presence" in found.estimator.choices else None
    if model is None or model.is_scale_fixed:
        return None
    message = f"The estimated dispersion of presence is {model.scale:.2f} (at least {MIN_DISPERSION})."
    remedy = f"The CV is too small: {remedies.write('dispersion', 'fixed', 'presence')}."
    return Result(model.scale >= MIN_DISPERSION, model.scale, message, remedy)


def unlikely_catches(found: Findings) -> Result | None:
    """Also of the fullest model, since one such set can have cost its factor a place in the final one."""
    if "presence" not in found.estimator.choices:
        return None
    choice = found.estimator.choices["presence"]
    part, odds = choice.part, np.zeros(len(choice.part.rows))
    for fit in (choice.fit, choice.fullest):
        against = np.where(part.response, -1, 1) * fit.eta[part.group_of_row]
        # A cell of many sets may well hold one such catch.
        odds_now = np.exp(against.clip(max=700)) / part.sample.trials[part.group_of_row]
        odds = np.maximum(odds, odds_now * fit.stuck.is_free[part.group_of_row])
    # Among n sets, odds of n to 1 add a whole unit to the dispersion. If it is large, lesser odds are listed too.
    is_inflated = any(
        fit.model and fit.model.pearson_chi_square > MAX_AUTO_DISPERSION * fit.model.residual_df
        for fit in (choice.fit, choice.fullest)
    )
    limit = max(len(odds) / 10 if is_inflated else len(odds), LEAST_ODDS_AGAINST)
    sets = [
        f"{found.name_of(part.rows[at])} ({found.data[YEAR].iloc[part.rows[at]]}, "
        f"{'a' if part.response[at] else 'no'} catch at odds of 1 in {odds[at]:.2g})"
        for at in np.argsort(-odds)[: (odds > limit).sum()]
    ]
    remedy = "Check those sets for a wrong depth, position or species. If they are right, band or curve the covariate."
    return none_of("Sets whose outcome is very unlikely under the presence model", sets, remedy)


def bias_correction(found: Findings) -> Result:
    variance = found.estimator.choices["positive"].fit.scale
    message = f"The residual variance on the log scale is {variance:.2f} (limit {MAX_LOG_VARIANCE})."
    remedy = "Trust the trend rather than the level. With many zeros, prefer the delta-lognormal model."
    return Result(variance <= MAX_LOG_VARIANCE, variance, message, remedy)


def finney_df(found: Findings) -> Result | None:
    """Finney's variance takes the residual variance to rest on the year effect's df, which a random term makes few."""
    method, fits = found.method, {name: choice.fit for name, choice in found.estimator.choices.items()}
    if method.back_transform != "finney" or method.variance != "delta":
        return None
    try:
        plain = combine(fits, method.model_copy(update={"back_transform": "plain"}), len(found.data)).set_index(YEAR)
    except SandbarError:
        return None
    inflation = (found.estimates.set_index(YEAR)["cv"] / plain["cv"]).dropna()
    if inflation.empty:
        return None
    df = fits["positive"].year_means()["df"].iloc[0]
    return Result(
        inflation.median() <= MAX_FINNEY_INFLATION,
        inflation.median(),
        f"With Finney's function at {df} df, the CV is {inflation.median():.2f} times that of the plain "
        f"back-transformation (limit {MAX_FINNEY_INFLATION}).",
        f"To rest the CV on the residual df, {remedies.write('back_transform', 'plain')}.",
    )


def residual_normality(found: Findings) -> Result | None:
    if not found.estimator.choices["positive"].fit.scale > 0:
        return None
    residuals = found.estimator.residuals.query("submodel == 'positive'")["residual"].to_numpy()
    standard = (residuals - residuals.mean()) / residuals.std()
    skewness, kurtosis = np.mean(standard**3), np.mean(standard**4) - 3
    return Result(
        bool(abs(skewness) <= MAX_SKEWNESS and abs(kurtosis) <= MAX_EXCESS_KURTOSIS),
        skewness,
        f"Log-scale residuals have skewness {skewness:.2f} (limit {MAX_SKEWNESS}) "
        f"and excess kurtosis {kurtosis:.2f} (limit {MAX_EXCESS_KURTOSIS}).",
        "Look at the QQ plot for outliers, which the bias correction is sensitive to.",
    )
