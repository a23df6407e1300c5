"""What the jackknife of either submodel returns."""

from typing import NamedTuple

from sandbar.stats.sample import Array


class Replicates(NamedTuple):
    """These are one submodel's part of the index without each of its sets in turn."""

    # The shape is (sets, years).
    values: Array
    # These sets, by their positions in the data, needed a refit that failed. Their values are only approximate.
    failed_positions: Array
