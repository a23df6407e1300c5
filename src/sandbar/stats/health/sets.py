"""This check looks for a few huge catches that hold up their year."""

import numpy as np
import pandas as pd

from sandbar.stats.health.check import Findings, Result, Sensitivity, passes_if_none
from sandbar.stats.method import YEAR
from sandbar.stats.refit import Changes
from sandbar.stats.sample import Array
from sandbar.words import plural

# The largest catches that are still ordinary are those just below this share of the positive sets, or this number.
SHARE_IN_TAIL = 0.01
MIN_IN_TAIL = 3
# A dominant set is this many times as large as those. In lognormal catches, one survey in twenty has one by chance.
TIMES_THE_ORDINARY = 5
# Together, a year's dominant sets hold more than this share of its summed CPUE.
MIN_SHARE_OF_YEAR = 0.2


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
    heading = "Sets far larger than any other, with their share of their year's summed CPUE"
    result = passes_if_none(heading, descriptions, remedy)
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
