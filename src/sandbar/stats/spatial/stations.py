"""Sets that lie close together, such as a fixed station's over the years, count as one station here.

Without that, a station's nearest neighbours would be its own sets, and the survey would seem far denser than it is.
"""

import numpy as np
from scipy import spatial

from sandbar.stats.sample import Array

# Sets are one station within this share of the survey's extent.
STATION_SHARE_OF_EXTENT = 0.01
# A station's spacing is the distance to its fourth-nearest neighbour, which on a square grid is the grid's own.
SPACING_NEIGHBOUR = 4


def spaced_apart(positions: Array, distance_km: float) -> Array:
    """Goes through positions in their order, and keeps each that is over this distance from those already kept."""
    tree = spatial.KDTree(positions)
    is_too_near = np.zeros(len(positions), bool)
    kept = []
    for number, position in enumerate(positions):
        if not is_too_near[number]:
            kept.append(number)
            is_too_near[tree.query_ball_point(position, distance_km)] = True
    return positions[kept]


def merge_into_stations(positions: Array, within_km: float) -> Array:
    """Returns the mean position of each group of sets. A group is formed around each set that has none that near."""
    positions = np.unique(positions, axis=0)
    founders = spaced_apart(positions, within_km)
    _, group = spatial.KDTree(founders).query(positions)
    sums = np.column_stack([np.bincount(group, coordinate) for coordinate in positions.T])  # (n_stations, 2)
    return sums / np.bincount(group)[:, None]


def spacings_of(stations: Array) -> Array:
    """Returns each station's spacing, in kilometres."""
    # The nearest station to each is itself.
    rank = min(SPACING_NEIGHBOUR + 1, len(stations))
    distances, _ = spatial.KDTree(stations).query(stations, k=[rank])
    return distances[:, 0]
