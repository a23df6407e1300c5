"""A spatial index that is given no domain gets a regular grid over the area that was sampled.

A field is a straight slope on the log scale beyond the last sets, so at the edge of a shelf it can predict a hundred
times the largest catch a few kilometres out. No cell of this grid therefore lies beyond the sets.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import spatial

from sandbar.stats.likelihood.roles import role_of
from sandbar.stats.method import AREA, YEAR, Factor
from sandbar.stats.sample import Array
from sandbar.stats.spatial.mesh import extent_of
from sandbar.stats.spatial.meshing import lattice
from sandbar.stats.spatial.stations import STATION_SHARE_OF_EXTENT, merge_into_stations, spacings_of

TARGET_CELLS = 2000
# The rim reaches this many median spacings from a station. On a square grid, that is halfway to the next station.
RIM_IN_SPACINGS = 0.5
# Stations are neighbours within this many local spacings, and within this share of the extent, which keeps banks apart.
MAX_EDGE_IN_SPACINGS = 2.5
MAX_EDGE_SHARE_OF_EXTENT = 0.125

# A factor without a role is of density if it has one of these columns, or is as spatially persistent as this.
LOCATION_COLUMNS = {"depth_m", "latitude", "longitude", "x_km", "y_km", "region"}
MIN_PERSISTENCE = 0.5


class Grid(NamedTuple):
    """Each cell of a grid has a position, at which it is predicted, and an area in square kilometres."""

    positions: Array
    areas: Array


class Footprint:
    """The footprint of a survey is its interior, which is the triangles of neighbouring stations, and a rim.

    Neighbours are judged by the local spacing, so that a thinly sampled part has no holes and a bay is not bridged.
    The rim is whatever else is near a station. It gives the outermost stations, and those along an inlet, their weight.
    """

    def __init__(self, set_positions: Array, station_width: float) -> None:
        self._stations = merge_into_stations(set_positions, station_width)
        spacings = spacings_of(self._stations)
        self.rim_width = RIM_IN_SPACINGS * float(np.median(spacings))

        self._triangulation = None
        is_on_one_line = np.linalg.matrix_rank(self._stations - self._stations[0], rtol=1e-4) < 2
        if not is_on_one_line:
            self._triangulation = spatial.Delaunay(self._stations)
            self._joins_neighbours = _joins_neighbours(self._triangulation.simplices, self._stations, spacings)

    def grid(self, side: float) -> Grid:
        """Returns the squares of the interior. Those of the rim are merged into a cell at their nearest station."""
        start = self._stations.min(axis=0) - self.rim_width + side / 2
        stop = self._stations.max(axis=0) + self.rim_width
        centres = lattice(np.arange(start[0], stop[0], side), np.arange(start[1], stop[1], side))
        is_interior = self._is_interior(centres)

        distances, nearest_station = spatial.KDTree(self._stations).query(centres[~is_interior])
        rim_stations, n_rim_squares = np.unique(nearest_station[distances <= self.rim_width], return_counts=True)
        positions = np.vstack([centres[is_interior], self._stations[rim_stations]])
        n_squares = np.concatenate([np.ones(is_interior.sum()), n_rim_squares])
        return Grid(positions, areas=n_squares * side**2)

    def _is_interior(self, positions: Array) -> Array:
        if self._triangulation is None:
            return np.zeros(len(positions), bool)
        triangles = self._triangulation.find_simplex(positions)
        return (triangles >= 0) & self._joins_neighbours[triangles]


def _joins_neighbours(triangles: Array, stations: Array, spacings: Array) -> Array:
    """Tells which triangles are small enough for their three corners to be neighbours."""
    corners = stations[triangles]  # (n_triangles, 3, 2)
    longest_edges = np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2).max(axis=1)
    local_limits = MAX_EDGE_IN_SPACINGS * np.median(spacings[triangles], axis=1)
    overall_limit = MAX_EDGE_SHARE_OF_EXTENT * extent_of(stations)
    return longest_edges <= np.minimum(local_limits, overall_limit)


def sampled_area(set_positions: Array) -> Grid:
    """Returns a grid over the footprint of the sets."""
    station_width = STATION_SHARE_OF_EXTENT * extent_of(set_positions)
    footprint = Footprint(set_positions, station_width)
    # A first grid measures the footprint, which gives the side of a square for the final one.
    total_area = footprint.grid(side=station_width / 2).areas.sum()
    # With a longer side, the rim of a lone station could hold no square's centre.
    max_side = np.sqrt(2) * footprint.rim_width
    side = min(np.sqrt(total_area / TARGET_CELLS), max_side)
    return footprint.grid(side)


def default_domain(sets: pd.DataFrame, positions: Array, factors: Mapping[str, Factor]) -> tuple[pd.DataFrame, Array]:
    """Returns the cells of a grid and their positions. A cell takes its density factors from the nearest set."""
    grid = sampled_area(positions)
    names = density_factors(sets, positions, factors)

    # Of several sets at one position the latest is used. Sorting by the factors too makes the rows' order irrelevant.
    latest_first = sets.reset_index(drop=True).sort_values([YEAR, *sorted(names)]).index[::-1]
    distinct_positions, first_at_position = np.unique(positions[latest_first], axis=0, return_index=True)
    set_of_position = latest_first[first_at_position]
    _, nearest_position = spatial.KDTree(distinct_positions).query(grid.positions)

    cells = sets[names].iloc[set_of_position[nearest_position]].reset_index(drop=True)
    cells[AREA] = grid.areas
    return cells, grid.positions


def density_factors(sets: pd.DataFrame, positions: Array, factors: Mapping[str, Factor]) -> list[str]:
    """Returns the factors that say where the animals are, such as depth, rather than how well the gear takes them."""
    nearest = _nearest_set_of_another_year(sets[YEAR].to_numpy(), positions)
    return [name for name, factor in factors.items() if _is_of_the_place(name, factor, sets[name], nearest)]


def _is_of_the_place(name: str, factor: Factor, values: pd.Series, nearest: Array) -> bool:
    # A vessel often keeps to its own grounds, and only its role stops it from passing for a feature of them.
    if role_of(name, factor, given_domain=None) == "catchability":
        return False
    if factor.role == "density" or (factor.column or name) in LOCATION_COLUMNS:
        return True
    return _persistence(values, factor, nearest) > MIN_PERSISTENCE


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
