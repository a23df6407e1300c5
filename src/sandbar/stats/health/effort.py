"""This check looks for a change in the effort of a set, which a model can mistake for a change in abundance."""

import numpy as np
import pandas as pd

from sandbar.stats import remedies
from sandbar.stats.health.check import Findings, Result
from sandbar.stats.health.confounding import share_explained_by_year, step_with, without_step
from sandbar.stats.health.residual_tests import residuals_follow
from sandbar.stats.method import YEAR, Factor
from sandbar.stats.refit import Changes

# Where presence ignores effort, the years' mean efforts may differ by this ratio. It is a rule of thumb.
MAX_EFFORT_RATIO = 2.0
# Where the residuals show that the catch is not in proportion to the effort, they may differ by this one.
MAX_EFFORT_RATIO_OUT_OF_PROPORTION = 1.3
# Above this, effort varies too little within years for its effect to be estimated well.
MAX_SHARE_BY_YEAR = 0.8
# The slope of the log index on log effort is 0 if the catch is in proportion to the effort, and -1 if it takes no
# notice of it. The index follows effort if the whole of the slope's limits lie below this.
MAX_SLOPE_ON_EFFORT = -0.3
# That is asked only if the years' efforts stray from a steady trend by this ratio. A gradual change in effort would
# be matched by chance with any bend in the stock's own course.
MIN_ABRUPT_RATIO = 1.8

LOG_EFFORT = "log_effort"


def effort_by_year(findings: Findings) -> Result | None:
    """Fails if effort per set differs between years, and the model is wrong about what effort does to the catch."""
    family = findings.method.family
    sets = findings.data
    if "effort" not in sets or family.is_design_based or not (sets["effort"] > 0).all():
        return None
    mean_effort = sets.groupby(YEAR)["effort"].mean()
    ratio = mean_effort.max() / mean_effort.min()
    log_effort = np.log(sets["effort"].astype(float))
    message = f"The highest yearly mean of effort per set is {ratio:.1f} times the lowest."
    remedy = "Make hooks or soak a factor of the whole model, or use a rule to keep sets of like effort."

    log_mean_effort = np.log(mean_effort)
    step = step_with(findings, log_mean_effort) if _changes_abruptly(log_mean_effort) else None
    if step and step.upper < MAX_SLOPE_ON_EFFORT:
        message += " The index is low where effort is high, as it would be if the unit had changed or gear were full."
        remedy = f"Check the unit of effort in each year. {remedy}"
        return Result(False, ratio, message, remedy, without_step(findings, "effort", log_mean_effort, step))

    if family.presence_ignores_effort and ratio > MAX_EFFORT_RATIO:
        is_ok = False
        message += " The presence model ignores effort."
    elif ratio > MAX_EFFORT_RATIO_OUT_OF_PROPORTION and residuals_follow(findings, log_effort.to_numpy(), spline=1):
        is_ok = False
        message += " The catch is not in proportion to it."
    else:
        return Result(True, ratio, message, remedy)

    if share_explained_by_year(findings, "effort", log_effort) < MAX_SHARE_BY_YEAR or not family.has_presence_model:
        changes = Changes(
            factors={LOG_EFFORT: Factor(type="continuous")},
            columns={LOG_EFFORT: log_effort.to_numpy()},
            fixed=[LOG_EFFORT],
        )
        sensitivity = findings.sensitivity("effort as a factor", changes)
    else:
        model = "poisson_link_lognormal" if findings.method.is_classic else "poisson_link_gamma"
        remedy = f"Use a model in which effort bears on presence too: {remedies.write('model', model)}."
        changes = Changes(settings={"model": model, "variance": "delta"})
        sensitivity = findings.sensitivity("a Poisson-link model, with effort in both parts,", changes)
    return Result(is_ok, ratio, message, remedy, sensitivity)


def _changes_abruptly(log_mean_effort: pd.Series) -> bool:
    years = log_mean_effort.index.to_numpy(float)
    steady_trend = np.polynomial.Polynomial.fit(years, log_mean_effort, deg=1)
    return bool(np.ptp(log_mean_effort - steady_trend(years)) > np.log(MIN_ABRUPT_RATIO))
