"""Named checks of a fitted index, each with a remedy. A check is a function, and its name is the function's."""

import pandas as pd

from sandbar.stats.health import confounding, years
from sandbar.stats.health.check import Findings

__all__ = ["Findings", "health_table"]

# Of any index. Each estimator has its own list too.
CHECKS = [confounding.confounded_with_year, years.thin_years, years.mohns_rho, years.peels_fitted]


def health_table(findings: Findings) -> pd.DataFrame:
    results = {check.__name__: check(findings) for check in (*findings.estimator.checks, *CHECKS)}
    return pd.DataFrame([{"check_name": name, **result._asdict()} for name, result in results.items() if result])
