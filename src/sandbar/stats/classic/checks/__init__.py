"""The health checks of a classic index, beyond those of any index.

A check's name is its function's name. It returns None where it does not apply.
"""

from sandbar.stats.classic.checks import fitting, positive, presence, terms
from sandbar.stats.health import levels, years

CHECKS = [
    levels.convergence,
    levels.terms_passed_over,
    fitting.penalized_curves,
    fitting.jackknife_refits,
    terms.variance_at_zero,
    presence.overdispersion,
    presence.underdispersion,
    presence.unlikely_catches,
    positive.bias_correction,
    positive.finney_df,
    positive.residual_normality,
    presence.stuck_levels,
    terms.curvature,
    terms.effort_in_one_submodel,
    years.all_positive_years,
]
