"""These checks look at single years, and at the retrospective analysis."""

import numpy as np

from sandbar.stats import remedies
from sandbar.stats.health.check import Findings, Grade, Result, passes_if_none
from sandbar.stats.health.comparison import CAUTION
from sandbar.stats.method import YEAR
from sandbar.stats.sample import Array
from sandbar.stats.trend import log_variance

# These two limits are rules of thumb.
MIN_POSITIVES_A_YEAR = 5
MAX_MOHNS_RHO = 0.2
# By the rule of three, this many sets without a zero show that under a tenth of all sets would have none.
MIN_SETS_WITHOUT_A_ZERO = 30
# A weakness of single years is a caution once it is true of this share of them.
SHARE_OF_YEARS_FOR_CAUTION = 1 / 3

# A leap is a change by this ratio, and by this many standard deviations of its error and of the other changes.
LEAP_RATIO = 4
LEAP_IN_SDS = 4
VAST_LEAP_RATIO = 8
SHARE_OF_LEAP_UNDONE = 0.7
MIN_YEARS_FOR_A_LEAP = 7
# This turns the median absolute value of a normal variable into its standard deviation.
SD_PER_MEDIAN_DEVIATION = 1.48


def thin_years(findings: Findings) -> Result:
    """Fails if a year that was sampled has very few sets with a catch."""
    estimates = findings.estimates
    is_thin = (estimates["n"] > 0) & (estimates["n_positive"] < MIN_POSITIVES_A_YEAR)
    min_positives = max(MIN_POSITIVES_A_YEAR, findings.method.min_positives)
    instruction = remedies.write("min_positives", min_positives)
    remedy = f"Give those years little weight, or {instruction} to leave them without an estimate."
    heading = f"Years with fewer than {MIN_POSITIVES_A_YEAR} positive sets"
    result = passes_if_none(heading, estimates.loc[is_thin, YEAR], remedy)
    return result._replace(least_grade=_grade_of_years(findings, is_thin.sum()))


def all_positive_years(findings: Findings) -> Result:
    """Fails if a year has a catch on every set, since its CV is then understated."""
    estimates = findings.estimates
    years = estimates.loc[estimates["status"] == "all_positive", YEAR]
    model_without_presence = "lognormal" if findings.method.is_classic else "tweedie"
    instruction = remedies.write("model", model_without_presence)
    remedy = f"Treat the CV of those years as a lower bound, or {instruction}."
    result = passes_if_none("Years whose CV has no presence variance", years, remedy)
    # With a catch on every set of a large sample, the variance that is left out is slight.
    n_small_years = (estimates.loc[years.index, "n"] < MIN_SETS_WITHOUT_A_ZERO).sum()
    return result._replace(least_grade=_grade_of_years(findings, n_small_years))


def _grade_of_years(findings: Findings, n_weak_years: int) -> Grade:
    n_sampled_years = (findings.estimates["n"] > 0).sum()
    return "caution" if n_weak_years >= SHARE_OF_YEARS_FOR_CAUTION * n_sampled_years else "note"


def leaps(findings: Findings) -> Result | None:
    """Fails if the index changes severalfold from one year to the next, in a series that is otherwise steadier."""
    series = findings.estimates.query("estimate > 0 and cv >= 0")
    if len(series) < MIN_YEARS_FOR_A_LEAP:
        return None
    years = series[YEAR].to_numpy()
    changes = np.diff(np.log(series["estimate"].to_numpy()))
    variances = log_variance(series["cv"].to_numpy())
    standard_errors = np.sqrt(variances[:-1] + variances[1:])
    # A stock wanders further over a gap in the series, as a random walk does.
    gap_allowance = np.sqrt(np.diff(years))
    usual_change = SD_PER_MEDIAN_DEVIATION * np.median(np.abs(changes) / gap_allowance) * gap_allowance
    least_leap = np.maximum(np.log(LEAP_RATIO), LEAP_IN_SDS * np.maximum(standard_errors, usual_change))
    positions = np.flatnonzero(np.abs(changes) > least_leap)

    descriptions = []
    for position in positions:
        direction = "up" if changes[position] > 0 else "down"
        fold = np.exp(abs(changes[position]))
        descriptions.append(f"{years[position]} to {years[position + 1]} ({direction} {fold:.1f}-fold)")
    remedy = "Few stocks do that. Look for a change of unit, species code, gear or stations in those years."
    result = passes_if_none("Leaps far beyond the index's error and its other changes", descriptions, remedy)

    # A stock can collapse, or a strong year class arrive. It does not also come back within the series' next step.
    comes_back = any(_is_undone(changes, int(position)) for position in positions)
    is_vast = bool((np.abs(changes[positions]) > np.log(VAST_LEAP_RATIO)).any())
    return result._replace(least_grade="serious" if comes_back or is_vast else "caution")


def _is_undone(changes: Array, position: int) -> bool:
    """Says whether the change before or after a leap goes most of the way back."""
    neighbours = changes[max(position - 1, 0) : position + 2]
    return bool((-neighbours / changes[position] > SHARE_OF_LEAP_UNDONE).any())


def mohns_rho(findings: Findings) -> Result | None:
    """Fails if refits without the last years lie well above or well below the index, on average."""
    rho = findings.mohns_rho
    if np.isnan(rho):
        return None
    # The peels are refits, and so are judged as a sensitivity's years are.
    recent_cv = findings.estimates["cv"].dropna().tail(len(findings.peels) + 1).median()
    is_beyond_error = abs(np.log1p(rho)) > CAUTION.standard_errors * np.sqrt(np.log1p(recent_cv**2))
    return Result(
        is_ok=abs(rho) <= MAX_MOHNS_RHO,
        value=rho,
        message=f"Mohn's rho is {rho:.3f} (limit {MAX_MOHNS_RHO} either way).",
        remedy="Look at the influence of each term in the last years; coverage may have shifted.",
        least_grade="caution" if is_beyond_error else "note",
    )


def peels_fitted(findings: Findings) -> Result:
    """Fails if a refit of the retrospective analysis could not be made."""
    peels = findings.peels
    failed = peels.loc[peels["message"].notna(), "peel"]
    remedy = "Ask for fewer peels, or use terms that the early years can support."
    return passes_if_none("Peels that could not be fitted, and are not in Mohn's rho", failed, remedy)
