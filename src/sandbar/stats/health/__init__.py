"""A health check looks for one fault in a fitted index, and comes with a remedy.

A check is a function from `Findings` to a `Result`. The function's name is stored as the name of the check.
"""

from sandbar.stats.health import confounding, effort, level, records, sets, shifts, years
from sandbar.stats.health.check import Findings
from sandbar.stats.health.grading import Health, graded

__all__ = ["Findings", "Health", "check_health"]

# Every index gets these checks, after those of its estimator.
CHECKS = [
    level.level,
    level.enormous_cv,
    sets.dominant_sets,
    records.missing_zeros,
    records.missing_catches,
    records.repeated_sets,
    records.capped_catches,
    effort.effort_by_year,
    confounding.confounded_with_year,
    shifts.dropped_factors,
    shifts.unmodelled_shifts,
    shifts.unmodelled_turnover,
    shifts.year_interactions,
    years.leaps,
    years.thin_years,
    years.mohns_rho,
    years.peels_fitted,
]


def check_health(findings: Findings) -> Health:
    """Runs the checks that apply to the index, and grades those that fail."""
    results = {}
    for check in (*findings.estimator.checks, *CHECKS):
        result = check(findings)
        if result is not None:
            results[check.__name__] = result
    return graded(results, findings.estimates)
