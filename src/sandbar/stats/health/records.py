"""These checks look for faults in how the sets were recorded: lost zeros, lost catches, repeats and ceilings."""

import numpy as np
import pandas as pd
from scipy import special

from sandbar.stats.health.check import Findings, Result, Sensitivity, passes_if_none
from sandbar.stats.health.sets import without_sets
from sandbar.stats.method import YEAR
from sandbar.words import count_of, year_ranges

# A year's zeros are too few if their chance is below this.
MAX_CHANCE_OF_SO_FEW_ZEROS = 0.001
# Where most years have hardly a zero, a year without one is no surprise and changes little.
MAX_USUAL_SHARE_POSITIVE = 0.8
# In a year of true plenty, the positive catches are larger too, by at least this ratio.
PLENTY_RATIO = 2.0
# A year that has lost most of its zeros has under this share of the usual sets, and this many times the usual
# proportion positive. Its positive catches are under this many times the usual size.
SHORT_YEAR_SHARE = 0.7
RAISED_PROPORTION_RATIO = 1.5
ORDINARY_SIZE_RATIO = 1.5

# A group of sets with no catch is suspect if this many positive sets were to be expected. The chance is then 1 in
# 160,000, which leaves room for patchy species and for the many groups that are looked at.
MIN_EXPECTED_POSITIVES = 12
# The sets of a year are grouped by these columns, where the data have them, and by each category of the index.
GROUPING_COLUMNS = ["month", "vessel", "vessel_id"]

# Rows are repeated in a year if this share of its positive sets are copies, and in a typical year under this share.
MIN_SHARE_REPEATED = 0.2
MAX_USUAL_SHARE_REPEATED = 0.02
MIN_REPEATED_SETS = 5

# A year's catches have a ceiling if this many sets, and this share of its positive ones, are at its greatest catch.
MIN_SETS_AT_CEILING = 8
MIN_SHARE_AT_CEILING = 0.1
# Counts thin out toward the largest. At a ceiling, there are this many times as many as at any of the next three.
PILE_UP_RATIO = 2
# A ceiling bends a trend if the years' shares of sets at it differ by this much.
SERIOUS_DIFFERENCE_AT_CEILING = 0.25


def missing_zeros(findings: Findings) -> Result | None:
    """Fails if a year has far too few sets without a catch, though its catches are no larger than in other years."""
    years = findings.estimates.dropna(subset="estimate").set_index(YEAR)
    share = years["proportion_positive"]
    has_zeros = share < 1
    if findings.method.zeros == "drop" or not has_zeros.any():
        return None
    usual_share = share[has_zeros].median()
    mean_positive = years["nominal_cpue"] / share
    size_ratio = mean_positive / mean_positive[has_zeros].median()

    has_lost_all = (
        ~has_zeros & (share[has_zeros].max() ** years["n"] < MAX_CHANCE_OF_SO_FEW_ZEROS) & (size_ratio < PLENTY_RATIO)
    )
    chance_of_so_many_positives = special.bdtrc(years["n_positive"] - 1, years["n"], usual_share)
    has_lost_most = (
        (years["n"] < SHORT_YEAR_SHARE * years["n"].median())
        & (years["n_positive"] > SHORT_YEAR_SHARE * years["n_positive"].median())
        & (share > RAISED_PROPORTION_RATIO * usual_share)
        & (chance_of_so_many_positives < MAX_CHANCE_OF_SO_FEW_ZEROS)
        & (size_ratio < ORDINARY_SIZE_RATIO)
    )
    is_suspect = (has_lost_all | has_lost_most) & (usual_share < MAX_USUAL_SHARE_POSITIVE)

    def with_usual_zeros() -> pd.DataFrame:
        corrected = years["estimate"] * usual_share / share
        return years.assign(estimate=years["estimate"].mask(is_suspect, corrected)).reset_index()

    suspects = year_ranges(years.index[is_suspect], among=years.index) or "none"
    usual = f"In a typical year, {1 - usual_share:.0%} of the sets catch nothing."
    return Result(
        is_ok=not is_suspect.any(),
        value=int(is_suspect.sum()),
        message=f"{usual} Years with far too few such sets: {suspects}.",
        remedy="See whether the sets that caught nothing were recorded in those years. If not, remove them by a rule.",
        sensitivity=Sensitivity("the usual share of zeros", with_usual_zeros),
    )


def missing_catches(findings: Findings) -> Result | None:
    """Fails if a month, vessel or level of one year caught nothing at all, where many catches were to be expected."""
    sets = findings.data.reset_index(drop=True)
    categories = [name for name, factor in findings.factors.items() if factor.type == "category"]
    columns = list(dict.fromkeys([*categories, *(name for name in GROUPING_COLUMNS if name in sets)]))
    if not columns:
        return None

    descriptions = []
    is_suspect = np.zeros(len(sets), bool)
    for name in columns:
        for year, levels in _levels_without_their_catches(sets, name).items():
            in_gap = ((sets[YEAR] == year) & sets[name].isin(levels)).to_numpy()
            if not is_suspect[in_gap].all():
                descriptions.append(f"{name} {', '.join(map(str, levels))} in {year} ({count_of(in_gap.sum(), 'set')})")
                is_suspect |= in_gap
    remedy = "See whether the catches of those sets were recorded and loaded. If not, remove the sets by a rule."
    result = passes_if_none("Groups of sets with no catch, where many were to be expected", descriptions, remedy)
    return result._replace(sensitivity=without_sets(findings, np.flatnonzero(is_suspect)))


def _levels_without_their_catches(sets: pd.DataFrame, name: str) -> dict[int, list[object]]:
    """Returns, by year, the levels of a column that caught nothing against all expectation.

    A level's chance of a catch is taken as the lesser of its chance in the other years and that of the year's
    other levels, so that neither a poor level nor a poor year is suspect.
    """
    has_level = sets[name].notna().to_numpy()
    if not has_level.any():
        return {}
    year_of_set, years = pd.factorize(sets[YEAR][has_level], sort=True)
    level_of_set, levels = pd.factorize(sets[name][has_level], sort=True)
    # These two, and all that follow from them, have the shape (years, levels).
    n_sets = np.zeros((len(years), len(levels)))
    n_positive = np.zeros_like(n_sets)
    np.add.at(n_sets, (year_of_set, level_of_set), 1)
    np.add.at(n_positive, (year_of_set, level_of_set), sets["cpue"].to_numpy()[has_level] > 0)
    is_empty = n_positive == 0

    chance_in_other_years = n_positive.sum(axis=0) / np.maximum(n_sets.sum(axis=0) - n_sets, 1)
    n_sets_at_other_levels = np.where(is_empty, 0, n_sets).sum(axis=1, keepdims=True)
    chance_at_other_levels = n_positive.sum(axis=1, keepdims=True) / np.maximum(n_sets_at_other_levels, 1)
    expected = n_sets * np.minimum(chance_in_other_years, chance_at_other_levels)

    # Small empty levels are common by chance, so only those that are surprising by themselves are pooled.
    is_surprising = is_empty & (expected >= MIN_EXPECTED_POSITIVES / 2)
    has_a_gap = np.where(is_surprising, expected, 0).sum(axis=1) >= MIN_EXPECTED_POSITIVES
    return {int(years[row]): list(levels[is_surprising[row]]) for row in np.flatnonzero(has_a_gap)}


def repeated_sets(findings: Findings) -> Result:
    """Fails if many positive sets of a year equal another in everything but their key, unlike those of other years."""
    sets = findings.data.reset_index(drop=True)
    is_copy = sets.drop(columns="set_id", errors="ignore").duplicated()
    is_positive = sets["cpue"] > 0
    by_year = is_copy[is_positive].groupby(sets[YEAR]).agg(["sum", "mean"])
    has_repeats = (by_year["mean"] >= MIN_SHARE_REPEATED) & (by_year["sum"] >= MIN_REPEATED_SETS)
    # With few columns, like sets are common and mean nothing.
    has_repeats &= by_year["mean"].median() < MAX_USUAL_SHARE_REPEATED

    descriptions = [f"{year} ({share:.0%})" for year, share in by_year["mean"][has_repeats].items()]
    remedy = "See whether those sets were entered twice under different keys, or once for each animal."
    result = passes_if_none("Years in which many positive sets are copies of another", descriptions, remedy)
    copies = np.flatnonzero(is_copy & sets[YEAR].isin(by_year.index[has_repeats]))
    return result._replace(sensitivity=without_sets(findings, copies))


def capped_catches(findings: Findings) -> Result:
    """Fails if a year's catches pile up at their greatest value, as when the gear is full or counting stopped."""
    sets = findings.data
    # This is the catch, up to a constant. Rounding makes equal catches equal again.
    catch = sets["cpue"] * sets.get("effort", 1)
    catch = (catch / catch.max()).round(9)
    shares = catch.groupby(sets[YEAR].to_numpy()).apply(_share_at_ceiling, n_values_in_survey=catch.nunique())
    capped = shares[shares > 0]

    descriptions = [f"{year} ({share:.0%} of the positive sets)" for year, share in capped.items()]
    remedy = (
        "The index is too low in those years. See whether the gear was full, or only presence or a limit was "
        "recorded, and leave out the years that cannot be mended."
    )
    result = passes_if_none("Years whose catches pile up at their greatest value", descriptions, remedy)
    bends_the_trend = shares.max() - shares.min() > SERIOUS_DIFFERENCE_AT_CEILING
    return result._replace(least_grade="serious" if bends_the_trend else "caution")


def _share_at_ceiling(catch: pd.Series, n_values_in_survey: int) -> float:
    """Returns the share of one year's positive sets that are at a ceiling, or 0 if it has none."""
    catches = catch.to_numpy()
    _, counts = np.unique(catches[catches > 0], return_counts=True)
    # The greatest catch comes first.
    sets_by_catch = counts[::-1]
    if len(sets_by_catch) == 0:
        return 0.0
    n_at_greatest = sets_by_catch[0]
    share = n_at_greatest / sets_by_catch.sum()
    if n_at_greatest < MIN_SETS_AT_CEILING or share < MIN_SHARE_AT_CEILING:
        return 0.0
    if len(sets_by_catch) > 1:
        return share if n_at_greatest > PILE_UP_RATIO * sets_by_catch[1:4].max() else 0.0

    # Every catch is the same, as those of a rare species can be. Poisson counts with this many zeros have the mean
    # -ln(share of zeros), and any other counts would have still more sets with two or more.
    share_of_zeros = max((catch == 0).mean(), 1 / len(catch))
    expected_with_two_or_more = len(catch) * special.pdtrc(1, -np.log(share_of_zeros))
    other_years_vary = n_values_in_survey > 2
    return 1.0 if other_years_vary and expected_with_two_or_more >= MIN_SETS_AT_CEILING else 0.0
