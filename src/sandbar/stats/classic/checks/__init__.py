"""The health checks of a classic index, beyond those of any index."""

from sandbar.stats.classic.checks import factors, models
from sandbar.stats.health import levels, years

CHECKS = [
    levels.convergence,
    levels.terms_passed_over,
    models.variance_at_zero,
    models.overdispersion,
    models.underdispersion,
    models.unlikely_catches,
    models.bias_correction,
    models.finney_df,
    models.residual_normality,
    factors.stuck_levels,
    factors.curvature,
    factors.effort_in_one_submodel,
    years.all_positive_years,
    years.effort_by_year,
]
