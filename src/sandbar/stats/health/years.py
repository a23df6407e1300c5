"""These checks look at single years, and at the retrospective analysis."""

import numpy as np

from sandbar.stats import remedies
from sandbar.stats.health.check import Findings, Result, passes_if_none
from sandbar.stats.method import YEAR

# These three limits are rules of thumb.
MIN_POSITIVES_A_YEAR = 5
MAX_EFFORT_RATIO = 2.0
MAX_MOHNS_RHO = 0.2


def thin_years(findings: Findings) -> Result:
    """Fails if a year that was sampled has very few sets with a catch."""
    estimates = findings.estimates
    is_thin = (estimates["n"] > 0) & (estimates["n_positive"] < MIN_POSITIVES_A_YEAR)
    min_positives = max(MIN_POSITIVES_A_YEAR, findings.method.min_positives)
    instruction = remedies.write("min_positives", min_positives)
    remedy = f"Give those years little weight, or {instruction} to leave them without an estimate."
    return passes_if_none(
        f"Years with fewer than {MIN_POSITIVES_A_YEAR} positive sets", estimates.loc[is_thin, YEAR], remedy
    )


def all_positive_years(findings: Findings) -> Result:
    """Fails if a year has a catch on every set, since its CV is then understated."""
    estimates = findings.estimates
    years = estimates.loc[estimates["status"] == "all_positive", YEAR]
    model_without_presence = "lognormal" if findings.method.is_classic else "tweedie"
    instruction = remedies.write("model", model_without_presence)
    remedy = f"Treat the CV of those years as a lower bound, or {instruction}."
    return passes_if_none("Years whose CV has no presence variance", years, remedy)


def effort_by_year(findings: Findings) -> Result | None:
    """Fails if effort per set differs much between years, in a model whose chance of a catch ignores effort."""
    if "effort" not in findings.data or not findings.method.family.presence_ignores_effort:
        return None
    mean_effort = findings.data.groupby(YEAR)["effort"].mean()
    ratio = mean_effort.max() / mean_effort.min()
    return Result(
        is_ok=bool(ratio <= MAX_EFFORT_RATIO),
        value=ratio,
        message=f"Mean effort per set differs {ratio:.1f}-fold between years (limit {MAX_EFFORT_RATIO}).",
        remedy=(
            "The presence model ignores effort: make hooks or soak a factor of both submodels, or use a rule to keep "
            "sets of like effort."
        ),
    )


def mohns_rho(findings: Findings) -> Result | None:
    """Fails if refits without the last years lie well above or well below the index, on average."""
    rho = findings.mohns_rho
    if np.isnan(rho):
        return None
    return Result(
        is_ok=abs(rho) <= MAX_MOHNS_RHO,
        value=rho,
        message=f"Mohn's rho is {rho:.3f} (limit {MAX_MOHNS_RHO} either way).",
        remedy="Look at the influence of each term in the last years; coverage may have shifted.",
    )


def peels_fitted(findings: Findings) -> Result:
    """Fails if a refit of the retrospective analysis could not be made."""
    peels = findings.peels
    failed = peels.loc[peels["message"].notna(), "peel"]
    remedy = "Ask for fewer peels, or use terms that the early years can support."
    return passes_if_none("Peels that could not be fitted, and are not in Mohn's rho", failed, remedy)
