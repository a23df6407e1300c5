"""These checks say where the usual way of fitting failed, and what stood in for it."""

from sandbar.stats import remedies
from sandbar.stats.classic.penalty import curve_columns
from sandbar.stats.health.check import Findings, Result, Sensitivity, passes_if_none


def penalized_curves(findings: Findings) -> Result | None:
    """Lists the curves of the presence submodel that were fitted with a penalty."""
    estimator = findings.estimator
    if "presence" not in estimator.models:
        return None
    curves = [f"{term} (presence)" for term in curve_columns(estimator.models["presence"].design)]
    if not curves:
        return None
    heading = "Curves with no finite or usable estimate, which were fitted with a penalty"
    remedy = (
        "This happens where a range of the covariate has no catch. The level of the index then rests on the penalty, "
        "so use it only as a relative index. To do without the penalty, remove that range with a rule."
    )
    sd = estimator.fits["presence"].penalty_sd
    if sd is None:
        return passes_if_none(heading, [], remedy)
    weaker = Sensitivity("a penalty a quarter as strong", lambda: estimator.series_with_penalty(2 * sd))
    return passes_if_none(heading, curves, remedy)._replace(sensitivity=weaker)


def jackknife_refits(findings: Findings) -> Result | None:
    """Lists the sets without which the jackknife could not refit the model."""
    if findings.method.variance != "jackknife":
        return None
    sets = [findings.name_of(position) for position in findings.estimator.failed_deletions]
    heading = "Sets without which the model has no estimate, so that the jackknife only approximates their effect"
    remedy = (
        "The model rests on each of these sets, so the CV is unreliable. "
        f"Use fewer terms, merge sparse levels, or {remedies.write('variance', 'delta')}."
    )
    return passes_if_none(heading, sets, remedy)._replace(least_grade="caution")
