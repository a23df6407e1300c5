"""Named checks of a fitted index, each with a remedy. A check is a function, and its name is the function's."""

import pandas as pd

from sandbar.stats.health import factors, models, years
from sandbar.stats.health.check import Findings

__all__ = ["Findings", "health_table"]

CHECKS = [
    models.convergence,
    models.terms_passed_over,
    models.variance_at_zero,
    models.overdispersion,
    models.underdispersion,
    models.unlikely_catches,
    models.bias_correction,
    models.finney_df,
    models.residual_normality,
    factors.stuck_levels,
    factors.curvature,
    factors.confounded_with_year,
    factors.effort_in_one_submodel,
    years.thin_years,
    years.all_positive_years,
    years.effort_by_year,
    years.mohns_rho,
    years.peels_fitted,
]


def health_table(findings: Findings) -> pd.DataFrame:
    results = {check.__name__: check(findings) for check in CHECKS}
    return pd.DataFrame([{"check_name": name, **result._asdict()} for name, result in results.items() if result])
