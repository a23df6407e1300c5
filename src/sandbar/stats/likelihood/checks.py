"""These are the health checks of a likelihood index, beyond those of any index.

A function's name is the name of its check. It returns None where the check does not apply.
"""

import numpy as np
from scipy import special

from sandbar.stats import remedies
from sandbar.stats.curves import Curve
from sandbar.stats.health import levels
from sandbar.stats.health.check import Findings, Result, passes_if_none
from sandbar.stats.health.sets import without_sets
from sandbar.stats.likelihood import domain_checks
from sandbar.stats.likelihood.random_terms import FIELDS
from sandbar.stats.method import YEAR
from sandbar.stats.refit import Changes
from sandbar.stats.sample import Array
from sandbar.stats.spatial import checks as spatial_checks
from sandbar.words import listed

ALPHA = 0.001
# A departure must be significant and also as large as these. With many sets, the slightest is significant.
MAX_DISTANCE_FROM_NORMAL = 0.03
MAX_EXCESS_SHARE_OF_ZEROS = 0.02
# One sound index in a hundred has, by chance, a set that is called unlikely.
UNLIKELY_CATCH_ALPHA = 0.01
# A smaller gradient is rounding, whose digits would differ from one machine to another.
MIN_REPORTED_GRADIENT = 1e-6
# A few catches may have been raised or shared out without harm to a model of counts.
MAX_SHARE_NOT_WHOLE = 0.1
# A straight line is compared with a spline of this many degrees of freedom.
SPLINE_DF = 4


def convergence(findings: Findings) -> Result:
    """Reports the largest gradient, and any candidate terms whose models did not converge."""
    gradient = max(findings.estimator.fit.optimum.largest_scaled_gradient, MIN_REPORTED_GRADIENT)
    result = levels.convergence(findings)
    message = f"The Hessian is positive definite, and no gradient is above {gradient:.0e} per standard error."
    return result._replace(message=f"{message} {result.message}")


def variance_at_zero(findings: Findings) -> Result:
    """Lists the random terms whose variance collapsed. Fields have a check of their own."""
    estimator = findings.estimator
    collapsed = []
    for predictor, term in estimator.fit.collapsed:
        if term not in FIELDS:
            collapsed.append(f"{term} ({estimator.submodel_names[predictor]})")
    return passes_if_none("Variances estimated at zero", collapsed, "Drop the random term: it explains nothing.")


def parameters_at_a_bound(findings: Findings) -> Result:
    """Lists the parameters of the distribution that are held at a bound, and so have no standard error."""
    estimator = findings.estimator
    names = [parameter.name for parameter in estimator.fit.model.sets.observation_model.parameters]
    parameters = estimator.parameters
    at_a_bound = parameters[parameters["parameter"].isin(names) & parameters["se"].isna()]
    descriptions = [f"{row.parameter} = {row.estimate:.4g}" for row in at_a_bound.itertuples()]
    if findings.method.family.is_count:
        remedy = "The catches vary no more than Poisson's distribution allows, and that is what was fitted."
    else:
        setting = remedies.write("model", "negative_binomial")
        remedy = f"The family does not suit these catches. For small counts, {setting}."
    return passes_if_none("Parameters held at a bound", descriptions, remedy)


def whole_counts(findings: Findings) -> Result | None:
    """Checks that a model of counts was given counts, and not catches that were raised to a larger effort."""
    if not findings.method.family.is_count:
        return None
    catch = findings.estimator.fit.model.all_sets.catch
    share_not_whole = float(np.mean(catch[catch > 0] % 1 > 0))
    common_divisor = np.gcd.reduce(catch.round().astype(np.int64))
    if share_not_whole == 0 and common_divisor != 1:
        is_ok = False
        message = f"Every catch is a multiple of {common_divisor}."
    else:
        is_ok = share_not_whole < MAX_SHARE_NOT_WHOLE
        message = f"{share_not_whole:.0%} of the catches are not whole numbers."
    setting = remedies.write("model", "tweedie")
    remedy = f"This family is for animals as they were counted. For raised catches, {setting}."
    sensitivity = findings.sensitivity("a Tweedie model", Changes(settings={"model": "tweedie"}))
    return Result(is_ok, share_not_whole, message, remedy, sensitivity)


def stuck_levels(findings: Findings) -> Result:
    """Lists the separated levels, which have no catch or a catch on every set."""
    separation = findings.estimator.fit.model.separation
    n_separated_sets = int((~separation.stays_in_fit).sum())
    return levels.separation_result(findings, separation, n_separated_sets)


def curvature(findings: Findings) -> Result | None:
    """Lists the covariates that were given a straight line, and along which the residuals bend."""
    factors = findings.factors
    straight = [name for name, factor in factors.items() if factor.type == "continuous" and not factor.is_curved]
    if not straight:
        return None
    residuals = findings.estimator.residuals
    bent = []
    for name in straight:
        covariate = findings.data[name].to_numpy(float)[residuals["row"]]
        if _spline_beats_line(covariate, residuals["residual"].to_numpy()):
            bent.append(name)

    advice = "give it a spline"
    if bent:
        advice = " and ".join(remedies.write_factor(name, factors[name], spline=SPLINE_DF) for name in bent)
    heading = f"Continuous factors along which the residuals bend (p < {ALPHA})"
    result = passes_if_none(heading, bent, f"Let the factor bend: {advice}.")
    curves = {name: factors[name].model_copy(update={"spline": SPLINE_DF}) for name in bent}
    changes = Changes(factors=curves, fixed=bent)
    return result._replace(sensitivity=findings.sensitivity(f"a curve for {listed(bent)}", changes))


def _spline_beats_line(x: Array, y: Array) -> bool:
    """Tells whether a spline in x fits y significantly better than a line does, by a chi-square test."""
    line_rss, _ = _regress_on_spline(x, y, df=1)
    spline_rss, spline_rank = _regress_on_spline(x, y, df=SPLINE_DF)
    if line_rss is None or spline_rss is None or spline_rank <= 1:
        return False
    chi_square = len(x) * (line_rss / spline_rss - 1)
    return bool(special.chdtrc(spline_rank - 1, chi_square) < ALPHA)


def _regress_on_spline(x: Array, y: Array, df: int) -> tuple[float | None, int]:
    """Returns the residual sum of squares and the rank. There is no sum if x has too few distinct values."""
    basis = Curve.of(x, spline=df).columns(x, np.ones(len(x))).values
    _, sums_of_squares, rank, _ = np.linalg.lstsq(basis, y)
    if len(sums_of_squares) == 0:
        return None, int(rank)
    return sums_of_squares[0], int(rank)


def residual_normality(findings: Findings) -> Result:
    """Compares the quantile residuals with the normal distribution, by Kolmogorov and Smirnov's distance."""
    probabilities = np.sort(special.ndtr(findings.estimator.residuals["residual"]))
    n_sets = len(probabilities)
    expected = (np.arange(n_sets) + 0.5) / n_sets
    distance = np.abs(probabilities - expected).max()
    critical_distance = special.kolmogi(ALPHA) / np.sqrt(n_sets)
    limit = max(MAX_DISTANCE_FROM_NORMAL, critical_distance)
    message = f"The quantile residuals lie up to {distance:.3f} in probability from normal (limit {limit:.3f})."
    remedy = "Look at the QQ plot, and compare another family with `like`."
    return Result(bool(distance <= limit), distance, message, remedy)


def zeros(findings: Findings) -> Result:
    """Compares the number of sets that caught nothing with the number that the model expects."""
    by_year = findings.estimator.zeros
    observed = by_year["observed"].sum()
    expected = by_year["expected"].sum()
    excess = observed - expected
    sd = np.hypot.reduce(by_year["sd"])
    critical_excess = special.ndtri(1 - ALPHA / 2) * sd
    limit = max(critical_excess, MAX_EXCESS_SHARE_OF_ZEROS * len(findings.data))
    message = f"{observed:,} sets caught nothing, where the model expects {expected:,.0f}."
    remedy = f"Give presence its own terms: {remedies.write('model', 'poisson_link_gamma')}."
    sensitivity = None
    # With fields, a second linear predictor costs five to eight times the whole fit.
    if findings.method.family.link != "poisson_link" and not findings.method.spatial:
        sensitivity = findings.sensitivity("a Poisson-link model", Changes(settings={"model": "poisson_link_gamma"}))
    return Result(bool(abs(excess) <= limit), excess, message, remedy, sensitivity)


def unlikely_catches(findings: Findings) -> Result:
    """Lists the sets whose residual is beyond a two-sided Bonferroni limit, with the most extreme first."""
    residuals = findings.estimator.residuals
    limit = -special.ndtri(UNLIKELY_CATCH_ALPHA / 2 / len(residuals))
    sizes = residuals["residual"].abs().sort_values(ascending=False)
    outliers = residuals.loc[sizes.index[sizes > limit]]
    descriptions = []
    for outlier in outliers.itertuples():
        year = findings.data[YEAR].iloc[outlier.row]
        descriptions.append(f"{findings.name_of(outlier.row)} ({year}, residual {outlier.residual:.1f})")
    remedy = "Check those sets. If they are right, they pull their year's index: try a family with a longer tail."
    result = passes_if_none("Sets whose catch is very unlikely under the model", descriptions, remedy)
    return result._replace(sensitivity=without_sets(findings, outliers["row"].to_numpy()))


CHECKS = [
    convergence,
    levels.terms_passed_over,
    variance_at_zero,
    parameters_at_a_bound,
    whole_counts,
    residual_normality,
    zeros,
    unlikely_catches,
    stuck_levels,
    curvature,
    *domain_checks.CHECKS,
    *spatial_checks.CHECKS,
]
