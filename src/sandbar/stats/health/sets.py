"""These checks look for faults in the records themselves: a few huge catches, or zeros that were not written down."""

import numpy as np
import pandas as pd

from sandbar.stats.health.check import Findings, Result, Sensitivity, passes_if_none
from sandbar.stats.method import YEAR
from sandbar.stats.refit import Changes
from sandbar.stats.sample import Array
from sandbar.words import plural, year_ranges

# The largest catches that are still ordinary are those just below this share of the positive sets, or this number.
SHARE_IN_TAIL = 0.01
MIN_IN_TAIL = 3
# A dominant set is this many times as large as those. In lognormal catches, one survey in twenty has one by chance.
TIMES_THE_ORDINARY = 5
# Together, a year's dominant sets hold more than this share of its summed CPUE.
MIN_SHARE_OF_YEAR = 0.2

# A year without a zero is suspect if its chance is below this, at the share of positive sets of the richest other year.
MAX_CHANCE_OF_NO_ZERO = 0.001
# Where most years have hardly a zero, a year without one is no surprise and changes little.
MAX_USUAL_SHARE_POSITIVE = 0.8
# In a year of true plenty, the positive catches are larger too, by at least this ratio.
PLENTY_RATIO = 2.0


def dominant_sets(findings: Findings) -> Result:
    """Fails if a few catches, far larger than any other of the survey, hold much of their year."""
    sets = findings.data[[YEAR, "cpue"]].reset_index(drop=True)
    sets["share"] = sets["cpue"] / sets.groupby(YEAR)["cpue"].transform("sum")
    huge = sets.loc[_far_above_the_rest(sets[sets["cpue"] > 0])]
    dominant = huge[huge.groupby(YEAR)["share"].transform("sum") > MIN_SHARE_OF_YEAR]

    descriptions = [
        f"{findings.name_of(row)} ({share:.0%} of {year})"
        for row, share, year in zip(dominant.index, dominant["share"], dominant[YEAR], strict=True)
    ]
    remedy = (
        "Check the catch and the effort of those sets. If they are right, their year is less sure than its CV says: "
        "try a family with a longer tail, such as poisson_link_lognormal."
    )
    result = passes_if_none("Sets far larger than any other, with their share of their year", descriptions, remedy)
    return result._replace(sensitivity=without_sets(findings, dominant.index.to_numpy()))


def without_sets(findings: Findings, rows: Array) -> Sensitivity:
    """Returns the sensitivity to some sets, given by their positions in the data."""
    kept_sets = np.ones(len(findings.data), bool)
    kept_sets[rows] = False
    those = "that" if len(rows) == 1 else "those"
    return findings.sensitivity(f"leaving out {those} {plural('set', len(rows))}", Changes(kept_sets=kept_sets))


def _far_above_the_rest(positives: pd.DataFrame) -> pd.Index:
    """Returns the positive sets that are far above the others, whether or not their year's size is allowed for."""
    n_in_tail = max(MIN_IN_TAIL, round(SHARE_IN_TAIL * len(positives)))
    if len(positives) <= 2 * n_in_tail:
        return positives.index[:0]
    by_year = positives.groupby(YEAR)["cpue"]
    # A year with a catch or two has no median of its own to speak of.
    typical = by_year.transform("median").where(by_year.transform("size") > 2, positives["cpue"].median())
    relative = (positives["cpue"] / typical).sort_values(ascending=False)
    largest_ordinary = relative.iloc[n_in_tail]
    return relative.index[relative > TIMES_THE_ORDINARY * largest_ordinary]


def missing_zeros(findings: Findings) -> Result | None:
    """Fails if a year has no set without a catch, though its catches are no larger than in years with many."""
    years = findings.estimates.dropna(subset="estimate").set_index(YEAR)
    has_zeros = years["proportion_positive"] < 1
    if findings.method.zeros == "drop" or not has_zeros.any():
        return None
    usual_share = years["proportion_positive"][has_zeros].median()
    highest_share = years["proportion_positive"][has_zeros].max()
    mean_positive = years["nominal_cpue"] / years["proportion_positive"]

    is_suspect = (
        ~has_zeros
        & (usual_share < MAX_USUAL_SHARE_POSITIVE)
        & (highest_share ** years["n"] < MAX_CHANCE_OF_NO_ZERO)
        & (mean_positive < PLENTY_RATIO * mean_positive[has_zeros].median())
    )

    def with_usual_zeros() -> pd.DataFrame:
        return years.assign(estimate=years["estimate"].mask(is_suspect, years["estimate"] * usual_share)).reset_index()

    suspects = year_ranges(years.index[is_suspect], among=years.index) or "none"
    return Result(
        is_ok=not is_suspect.any(),
        value=int(is_suspect.sum()),
        message=f"Years with no zero, where {1 - usual_share:.0%} of the sets usually catch nothing: {suspects}.",
        remedy="See whether the sets that caught nothing were recorded in those years. If not, remove them by a rule.",
        sensitivity=Sensitivity("the usual share of zeros", with_usual_zeros),
    )
