"""These are the health checks of the domain over which a likelihood index is averaged."""

from sandbar.stats.health.check import Findings, Result, passes_if_none
from sandbar.stats.likelihood.curve_checks import penalized_curves

MAX_SHARE_EXTRAPOLATED = 0.05
# A share of the domain below this is rounding.
NEGLIGIBLE_SHARE = 1e-9


def cells_left_out(findings: Findings) -> Result | None:
    """Reports the share of the domain's area that could not be predicted."""
    areas = findings.estimator.domain.areas
    if len(areas) == 1:
        return None
    share = max(1 - findings.estimator.prediction.area / areas.sum(), 0)
    message = f"{share:.1%} of the domain is left out, for a blank value or a level at which nothing was caught."
    remedy = "The index stands for the rest. Fill in the domain, or merge those levels."
    return Result(bool(share < NEGLIGIBLE_SHARE), share, message, remedy)


def extrapolation(findings: Findings) -> Result | None:
    """Lists the model's covariates that are outside the range of the sets in much of the domain."""
    terms = set(findings.estimator.terms["term"])
    all_shares = findings.estimator.domain.extrapolated_shares()
    shares = {name: share for name, share in all_shares.items() if name in terms}
    if not shares:
        return None
    return passes_if_none(
        "Covariates of the domain beyond the range of the sets",
        [f"{name} ({share:.0%} of the area)" for name, share in shares.items() if share > MAX_SHARE_EXTRAPOLATED],
        "The prediction there is a guess: check the unit, or trim the domain.",
    )


CHECKS = [penalized_curves, cells_left_out, extrapolation]
