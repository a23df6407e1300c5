"""Splitting the deletions into batches, so that the jackknife's memory is bounded."""

from math import ceil

import numpy as np

from sandbar.stats.design import Design
from sandbar.stats.method import YEAR
from sandbar.stats.sample import Array

# The largest array of a batch should hold about this many numbers.
NUMBERS_PER_BATCH = 2_000_000
# Iterating costs the square of the patterns. With this many, one Newton step is within about 1% of each change.
MANY_PATTERNS = 10_000


def deletion_batches(design: Design, n_deletions: int) -> list[Array]:
    """Splits the numbers from 0 to n_deletions - 1 into batches."""
    # A deletion needs a contrast for every year and, while it is iterated, a fitted value for every pattern.
    n_columns = len(design.block_of_column)
    numbers_in_contrasts = n_columns * design.patterns.n_cells(YEAR)
    numbers_in_fitted_values = min(design.n_patterns, MANY_PATTERNS)
    numbers_per_deletion = max(numbers_in_contrasts, numbers_in_fitted_values)
    n_batches = ceil(n_deletions * numbers_per_deletion / NUMBERS_PER_BATCH)
    return np.array_split(np.arange(n_deletions), n_batches)
