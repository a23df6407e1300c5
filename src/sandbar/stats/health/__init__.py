"""A health check looks for one fault in a fitted index, and comes with a remedy.

A check is a function from `Findings` to a `Result`. The function's name is stored as the name of the check.
"""

import pandas as pd

from sandbar.stats.health import confounding, years
from sandbar.stats.health.check import Findings

__all__ = ["Findings", "health_table"]

# Every index gets these checks, after those of its estimator.
CHECKS = [confounding.confounded_with_year, years.thin_years, years.mohns_rho, years.peels_fitted]


def health_table(findings: Findings) -> pd.DataFrame:
    """Runs the checks, and returns a row for each one that applies to the index."""
    rows = []
    for check in (*findings.estimator.checks, *CHECKS):
        result = check(findings)
        if result is not None:
            rows.append({"check_name": check.__name__, **result._asdict()})
    return pd.DataFrame(rows)
