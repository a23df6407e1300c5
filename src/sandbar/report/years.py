"""Decides which gaps in a series its line crosses."""

from collections.abc import Iterable
from itertools import pairwise
from statistics import median_low

# With fewer gaps than this there is no telling a survey's rhythm from a missed year.
MIN_GAPS = 3


def usual_interval(sampled_years: Iterable[int]) -> int:
    """Returns the usual number of years from one survey to the next, such as 2 for one that runs every second year."""
    gaps = [later - earlier for earlier, later in pairwise(sorted(set(sampled_years)))]
    if len(gaps) < MIN_GAPS:
        return 1
    return int(median_low(gaps))


def years_of_line(sampled_years: Iterable[int]) -> list[int]:
    """Returns the sampled years, and those of any gap that is longer than usual.

    A series that is indexed by these has no value in such a gap, so its line breaks only where a survey was missed.
    """
    sampled = sorted({int(year) for year in sampled_years})
    interval = usual_interval(sampled)
    years = sampled[:1]
    for earlier, later in pairwise(sampled):
        if later - earlier > interval:
            years.extend(range(earlier + 1, later))
        years.append(later)
    return years
