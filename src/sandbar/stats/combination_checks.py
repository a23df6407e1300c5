"""These are the health checks of a combined index."""

from itertools import combinations

import pandas as pd

from sandbar.stats.health.check import Result, Sensitivity
from sandbar.stats.health.comparison import Comparison
from sandbar.words import count_of, listed, year_ranges

# The first shared year only sets two members' levels, so it takes three to see twice whether they agree.
MIN_SHARED_YEARS = 3
# The priors matter if taking them away moves a year by more than this.
MAX_PRIORS_EFFECT = 0.1
# At this CV a year's 95% limits are a twelfth of its estimate and twelve times it.
MAX_MEDIAN_CV = 2


def priors_effect(with_conns_priors: pd.DataFrame, with_flat_priors: pd.DataFrame) -> Result:
    """Fails if Conn's priors have a say in the trend. Each table has the columns `year`, `estimate` and `cv`."""
    remedy = "Say which priors were used, and show both. To take the trend from the members alone, set `priors: flat`."
    if len(with_conns_priors) < 2:
        return Result(is_ok=True, value=0, message="One year has no trend for the priors to flatten.", remedy=remedy)
    comparison = Comparison(with_conns_priors, with_flat_priors)
    is_ok = comparison.effect <= MAX_PRIORS_EFFECT
    message = "Conn's priors pull every year and every member toward one level."
    if is_ok:
        message += f" Taking them away moves no year by more than {max(comparison.effect, 0.01):.0%}."
    return Result(is_ok, comparison.effect, message, remedy, Sensitivity("taking them away", lambda: with_flat_priors))


def median_cv(combined: pd.DataFrame) -> Result:
    """Fails if the index is too uncertain to show a trend."""
    cv = float(combined["cv"].median())
    remedy = "The members share too few years to show how far each strays. Add a member that overlaps the others."
    return Result(cv <= MAX_MEDIAN_CV, cv, f"The median CV is {cv:,.2f}.", remedy, least_grade="serious")


def members_overlap(series: pd.DataFrame) -> Result:
    """Fails if the members fall into groups that are tied to each other by only a year or two."""
    groups = _well_tied_groups(series)
    weak_ties = []
    for first, second in combinations(sorted(groups), 2):
        shared_years = groups[first] & groups[second]
        if shared_years:
            weak_ties.append(f"only {year_ranges(shared_years)} can tie {listed(first)} to {listed(second)}")

    if weak_ties:
        message = f"Some members barely overlap: {'; '.join(weak_ties)}."
    else:
        message = f"Every member is tied to the rest by {count_of(MIN_SHARED_YEARS, 'year')} or more, or by all it has."
    remedy = "An error in those years shifts all the years on one side. Add a member that spans them, if there is one."
    return Result(is_ok=not weak_ties, value=len(weak_ties), message=message, remedy=remedy)


def _well_tied_groups(series: pd.DataFrame) -> dict[tuple[str, ...], set[int]]:
    """Merges members for as long as two groups share enough years. Returns each group's ids, with its years."""
    groups: dict[tuple[str, ...], set[int]] = {
        (str(index_id),): set(years) for index_id, years in series.groupby("index_id")["year"]
    }
    while True:
        for first, second in combinations(groups, 2):
            years_needed = min(MIN_SHARED_YEARS, len(groups[first]), len(groups[second]))
            if len(groups[first] & groups[second]) >= years_needed:
                groups[tuple(sorted(first + second))] = groups.pop(first) | groups.pop(second)
                break
        else:
            return groups
