"""A stray position is far from all the others, as when a longitude has lost its sign. Its set leaves the index.

One such set would stretch the mesh and the grid over empty sea. A build finds these sets in SQL, so that they are
counted with its other exclusions. This module is for a bare data frame, and a test holds it equal to the model
`quality_stray_positions`.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.sparse import csgraph
from scipy.spatial import distance

from sandbar.stats.sample import Array
from sandbar.stats.spatial.projection import KILOMETRES, coordinates, position_columns

EARTH_RADIUS_KM = 6371
# The bulk of a survey is this share of its sets, those nearest its middle.
BULK_SHARE = 0.9
# The outer sets are the farthest one in twenty from the middle, and twenty at most. The rest give the survey's radius.
SETS_PER_OUTER_SET = 20
MAX_OUTER_SETS = 20
# Sets are linked if they are within this share of the radius of each other.
LINK_IN_RADII = 0.5
# A small survey has wider gaps by chance. For n sets the share is at least this over the square root of n.
LINK_OF_SMALL_SURVEY = 9
# A group of linked sets is stray if all are outer sets, and they are this many or fewer. More may be a distant bank.
MAX_STRAYS_TOGETHER = 3
# A whole trip can have the same slip. Any number are stray beyond both this many radii of the bulk and this distance.
REMOTE_IN_BULK_RADII = 5
REMOTE_KM = 2000


class ScreenedSets(NamedTuple):
    kept: pd.DataFrame
    stray: pd.DataFrame


def without_strays(sets: pd.DataFrame, domain: pd.DataFrame | None, has_mesh: bool) -> ScreenedSets:
    """Separates the sets with a stray position from the others."""
    columns = position_columns(sets, domain, has_mesh)
    points = coordinates(sets, columns)
    if columns != KILOMETRES:
        points = _on_the_globe(points)
    is_stray = _is_stray(points)
    return ScreenedSets(kept=sets[~is_stray], stray=sets[is_stray])


def _on_the_globe(degrees: Array) -> Array:
    """Returns points of shape (n, 3), in kilometres from the earth's centre. No slip can distort those distances."""
    longitude, latitude = np.radians(degrees).T
    x = np.cos(latitude) * np.cos(longitude)
    y = np.cos(latitude) * np.sin(longitude)
    return EARTH_RADIUS_KM * np.column_stack([x, y, np.sin(latitude)])


def _is_stray(points: Array) -> Array:
    if len(points) == 0:
        return np.zeros(0, bool)
    # A stray pulls the mean toward itself, so the middle is the mean of the bulk alone.
    from_mean = np.linalg.norm(points - points.mean(axis=0), axis=1)
    middle = points[from_mean <= np.quantile(from_mean, BULK_SHARE)].mean(axis=0)
    from_middle = np.linalg.norm(points - middle, axis=1)

    bulk_radius = np.quantile(from_middle, BULK_SHARE)
    is_stray = from_middle > max(REMOTE_IN_BULK_RADII * bulk_radius, REMOTE_KM)

    n_outer = min(len(points) // SETS_PER_OUTER_SET, MAX_OUTER_SETS)
    radius = np.sort(from_middle)[-n_outer - 1]
    is_outer = from_middle > radius
    link_km = radius * max(LINK_IN_RADII, LINK_OF_SMALL_SURVEY / np.sqrt(len(points)))

    outer_points = points[is_outer]
    is_linked = distance.cdist(outer_points, outer_points) <= link_km  # (n_outer, n_outer)
    is_linked_to_rest = distance.cdist(outer_points, points[~is_outer]).min(axis=1) <= link_km  # (n_outer,)
    n_groups, group_of_set = csgraph.connected_components(is_linked)
    for group in range(n_groups):
        members = np.flatnonzero(group_of_set == group)
        if len(members) <= MAX_STRAYS_TOGETHER and not is_linked_to_rest[members].any():
            is_stray[np.flatnonzero(is_outer)[members]] = True
    return is_stray
