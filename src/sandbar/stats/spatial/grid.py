"""A spatial index that is given no domain gets a regular grid over the area that was sampled."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import spatial

from sandbar.stats.method import AREA, YEAR, Factor
from sandbar.stats.sample import Array
from sandbar.stats.spatial.mesh import extent_of
from sandbar.stats.spatial.meshing import lattice

TARGET_CELLS = 2000
# The sets are thinned to one in each square of a coarse grid, which has this many squares across their extent.
COARSE_CELLS_ACROSS = 100
# The local spacing of the sets is the distance from each to its fourth-nearest neighbour.
SPACING_NEIGHBOUR = 4
# A cell is near a set if it is within this many median spacings of it.
RADIUS_IN_SPACINGS = 0.75
# Sets are neighbours within this many local spacings, and within this share of the extent, which keeps strays apart.
MAX_EDGE_IN_SPACINGS = 2.5
MAX_EDGE_SHARE_OF_EXTENT = 0.125

# These columns always describe the location. Another factor does if it is as spatially persistent as this.
LOCATION_COLUMNS = {"depth_m", "latitude", "longitude", "x_km", "y_km", "region"}
MIN_PERSISTENCE = 0.5


class Grid(NamedTuple):
    """A grid is a set of equal square cells."""

    centres: Array
    cell_area: float


class Footprint:
    """The footprint of a survey is the area that is near a set, or in a triangle of neighbouring sets.

    Neighbours are judged by the local spacing, so that a thinly sampled part has no holes and a bay is not bridged.
    """

    def __init__(self, positions: Array, thinning_side: float) -> None:
        self._sets = spatial.KDTree(positions)
        self._minimum = positions.min(axis=0)
        self._maximum = self._minimum + np.ptp(positions, axis=0)

        # Without thinning, a station that is fished every year would be its own nearest neighbour.
        _, first_in_square = np.unique((positions - self._minimum) // thinning_side, axis=0, return_index=True)
        thinned = positions[first_in_square]
        # The nearest point to each is itself.
        rank = min(SPACING_NEIGHBOUR + 1, len(thinned))
        distances, _ = spatial.KDTree(thinned).query(thinned, k=[rank])
        spacings = distances[:, 0]
        self.radius = RADIUS_IN_SPACINGS * float(np.median(spacings))

        self._triangulation = None
        is_on_one_line = np.linalg.matrix_rank(thinned - thinned[0], rtol=1e-6) < 2
        if not is_on_one_line:
            self._triangulation = spatial.Delaunay(thinned)
            self._joins_neighbours = _joins_neighbours(self._triangulation.simplices, thinned, spacings)

    def grid(self, side: float) -> Grid:
        """Returns the cells with this side whose centres are in the footprint."""
        start = self._minimum - self.radius
        stop = self._maximum + self.radius + side
        centres = lattice(np.arange(start[0], stop[0], side), np.arange(start[1], stop[1], side))
        return Grid(centres[self._contains(centres)], cell_area=side**2)

    def _contains(self, positions: Array) -> Array:
        distances, _ = self._sets.query(positions)
        is_near_a_set = distances <= self.radius
        if self._triangulation is None:
            return is_near_a_set
        triangles = self._triangulation.find_simplex(positions)
        is_between_neighbours = (triangles >= 0) & self._joins_neighbours[triangles]
        return is_near_a_set | is_between_neighbours


def _joins_neighbours(triangles: Array, positions: Array, spacings: Array) -> Array:
    """Tells which triangles are small enough for their three corners to be neighbours."""
    corners = positions[triangles]
    longest_edges = np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2).max(axis=1)
    local_limits = MAX_EDGE_IN_SPACINGS * np.median(spacings[triangles], axis=1)
    overall_limit = MAX_EDGE_SHARE_OF_EXTENT * extent_of(positions)
    return longest_edges <= np.minimum(local_limits, overall_limit)


def sampled_area(set_positions: Array) -> Grid:
    """Returns a grid over the footprint of the sets."""
    positions = np.unique(set_positions, axis=0)
    coarse_side = extent_of(positions) / COARSE_CELLS_ACROSS
    footprint = Footprint(positions, thinning_side=coarse_side)
    # A first grid measures the footprint, which gives the side of a cell for the final one.
    coarse = footprint.grid(coarse_side)
    total_area = len(coarse.centres) * coarse.cell_area
    side = min(np.sqrt(total_area / TARGET_CELLS), footprint.radius)
    return footprint.grid(side)


def default_domain(sets: pd.DataFrame, positions: Array, factors: Mapping[str, Factor]) -> tuple[pd.DataFrame, Array]:
    """Returns the cells of a grid and their positions. A cell takes its location's factors from the nearest set."""
    grid = sampled_area(positions)
    names = location_factors(sets, positions, factors)

    # Of several sets at one position the latest is used. Sorting by the factors too makes the rows' order irrelevant.
    latest_first = sets.reset_index(drop=True).sort_values([YEAR, *sorted(names)]).index[::-1]
    distinct_positions, first_at_position = np.unique(positions[latest_first], axis=0, return_index=True)
    set_of_position = latest_first[first_at_position]
    _, nearest_position = spatial.KDTree(distinct_positions).query(grid.centres)

    cells = sets[names].iloc[set_of_position[nearest_position]].reset_index(drop=True)
    cells[AREA] = grid.cell_area
    return cells, grid.centres


def location_factors(sets: pd.DataFrame, positions: Array, factors: Mapping[str, Factor]) -> list[str]:
    """Returns the factors that describe the location of a set, such as depth, rather than its gear."""
    nearest = _nearest_set_of_another_year(sets[YEAR].to_numpy(), positions)
    names = []
    for name, factor in factors.items():
        column = factor.column or name
        if column in LOCATION_COLUMNS or _persistence(sets[name], factor, nearest) > MIN_PERSISTENCE:
            names.append(name)
    return names


def _nearest_set_of_another_year(years: Array, positions: Array) -> Array:
    nearest = np.zeros(len(years), int)
    for year in np.unique(years):
        is_in_year = years == year
        other_sets = np.flatnonzero(~is_in_year)
        _, nearest_other = spatial.KDTree(positions[other_sets]).query(positions[is_in_year])
        nearest[is_in_year] = other_sets[nearest_other]
    return nearest


def _persistence(column: pd.Series, factor: Factor, nearest: Array) -> float:
    """Measures how well a factor agrees between each set and the `nearest` set of another year.

    It is 1 - (their disagreement) / (that of two sets at random), so 1 is perfect agreement and 0 is chance.
    For a category this is Cohen's kappa.
    """
    if factor.type == "continuous":
        values = column.to_numpy(float)
        disagreement = np.mean((values - values[nearest]) ** 2)
        by_chance = 2 * values.var()
    else:
        codes, _ = pd.factorize(column)
        shares = np.bincount(codes) / len(codes)
        disagreement = np.mean(codes != codes[nearest])
        by_chance = 1 - np.sum(shares**2)
    if by_chance == 0:
        return 1.0  # The factor is constant.
    return 1 - disagreement / by_chance
