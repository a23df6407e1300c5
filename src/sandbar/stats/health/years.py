"""Checks of single years, and of the retrospective."""

import numpy as np

from sandbar.stats import remedies
from sandbar.stats.health.check import Findings, Result, none_of
from sandbar.stats.method import YEAR

MIN_POSITIVES_A_YEAR = 5
MAX_EFFORT_RATIO = 2.0
MAX_MOHNS_RHO = 0.2


def thin_years(found: Findings) -> Result:
    years = found.estimates
    thin = years[(years["n"] > 0) & (years["n_positive"] < MIN_POSITIVES_A_YEAR)]
    leave_out = remedies.write("min_positives", max(MIN_POSITIVES_A_YEAR, found.method.min_positives))
    remedy = f"Give those years little weight, or {leave_out} to leave them without an estimate."
    return none_of(f"Years with fewer than {MIN_POSITIVES_A_YEAR} positive sets", thin[YEAR], remedy)


def all_positive_years(found: Findings) -> Result:
    years = found.estimates.query("status == 'all_positive'")[YEAR]
    other = "lognormal" if found.method.is_classic else "tweedie"
    remedy = f"Treat the CV of those years as a lower bound, or {remedies.write('model', other)}."
    return none_of("Years whose CV has no presence variance", years, remedy)


def effort_by_year(found: Findings) -> Result | None:
    if "effort" not in found.data or found.method.model not in ("delta_lognormal", "delta_gamma"):
        return None
    effort = found.data.groupby(YEAR)["effort"].mean()
    spread = effort.max() / effort.min()
    return Result(
        bool(spread <= MAX_EFFORT_RATIO),
        spread,
        f"Mean effort per set differs {spread:.1f}-fold between years (limit {MAX_EFFORT_RATIO}).",
        "The presence model ignores effort: make hooks or soak a factor of both submodels, or use a rule to keep "
        "sets of like effort.",
    )


def mohns_rho(found: Findings) -> Result | None:
    if np.isnan(rho := found.mohns_rho):
        return None
    message = f"Mohn's rho is {rho:.3f} (limit {MAX_MOHNS_RHO} either way)."
    remedy = "Look at the influence of each term in the last years; coverage may have shifted."
    return Result(abs(rho) <= MAX_MOHNS_RHO, rho, message, remedy)


def peels_fitted(found: Findings) -> Result:
    failed = found.peels[found.peels["message"].notna()]["peel"]
    remedy = "Ask for fewer peels, or use terms that the early years can support."
    return none_of("Peels that could not be fitted, and are not in Mohn's rho", failed, remedy)
