"""A domain for a spatial index that is given none: a regular grid over the area that was sampled."""

from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd
from scipy import spatial

from sandbar.stats.method import AREA, Factor
from sandbar.stats.sample import Array

USUAL_CELLS = 2000
# Neighbours are within so many local gaps, and within this share of the extent, which keeps stray sets apart.
MAX_GAPS, MAX_SHARE = 2.5, 0.125
PLACE_COLUMNS = {"depth_m", "latitude", "longitude", "x_km", "y_km", "region"}
MIN_AGREEMENT = 0.5


def sampled_area(places: Array) -> tuple[Array, float]:
    """The centres of the cells that are near a set or between neighbouring ones, and the area of a cell."""
    places = np.unique(places, axis=0)
    tree, low, extent = spatial.KDTree(places), places.min(axis=0), np.ptp(places, axis=0)
    # Thinned, so that a station that is fished every year is not its own nearest neighbour.
    side = np.hypot(*extent) / 100
    thinned = places[np.unique((places - low) // side, axis=0, return_index=True)[1]]
    gaps = spatial.KDTree(thinned).query(thinned, [min(5, len(thinned))])[0][:, 0]
    reach, is_between = 0.75 * float(np.median(gaps)), _between_neighbours(thinned, gaps)
    for _ in range(2):
        axes = [
            np.arange(start - reach, end + reach + side, side) for start, end in zip(low, low + extent, strict=True)
        ]
        grid = np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, 2)
        cells, area = grid[(tree.query(grid)[0] <= reach) | is_between(grid)], side**2
        side = min(np.sqrt(len(cells) * area / USUAL_CELLS), reach)
    return cells, area


def _between_neighbours(places: Array, gaps: Array) -> Callable[[Array], Array]:
    """Neighbours are judged by the local gaps, so that a thinly sampled part has no holes and a bay is not bridged."""
    if np.linalg.matrix_rank(places - places[0], rtol=1e-6) < 2:
        return lambda grid: np.zeros(len(grid), bool)
    triangles = spatial.Delaunay(places)
    corners = places[triangles.simplices]
    longest = np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2).max(axis=1)
    farthest = MAX_SHARE * np.hypot(*np.ptp(places, axis=0))
    is_small = longest <= np.minimum(MAX_GAPS * np.median(gaps[triangles.simplices], axis=1), farthest)
    return lambda grid: np.append(is_small, False)[triangles.find_simplex(grid)]


def place_factors(sets: pd.DataFrame, places: Array, factors: Mapping[str, Factor]) -> list[str]:
    """The factors that belong to a place, and not to the gear: those that the nearest set of another year foretells."""
    years, nearest = sets["year"].to_numpy(), np.zeros(len(sets), int)
    for year in np.unique(years):
        others = np.flatnonzero(years != year)
        nearest[years == year] = others[spatial.KDTree(places[others]).query(places[years == year])[1]]

    def agreement(name: str) -> float:
        if factors[name].type == "continuous":
            values = sets[name].to_numpy(float)
            return 1 - np.mean((values - values[nearest]) ** 2) / (2 * values.var() or 1)
        codes = pd.factorize(sets[name])[0]
        return 1 - np.mean(codes != codes[nearest]) / (1 - np.sum((np.bincount(codes) / len(codes)) ** 2) or 1)

    return [
        name
        for name, factor in factors.items()
        if (factor.column or name) in PLACE_COLUMNS or agreement(name) > MIN_AGREEMENT
    ]


def default_domain(sets: pd.DataFrame, places: Array, factors: Mapping[str, Factor]) -> tuple[pd.DataFrame, Array]:
    """Each cell takes the place's factors from the nearest set."""
    cells, area = sampled_area(places)
    # Of several sets at one place, the latest speaks for it, whatever the order of the rows.
    names = place_factors(sets, places, factors)
    latest = sets.reset_index(drop=True).sort_values(["year", *sorted(names)]).index[::-1]
    distinct, first = np.unique(places[latest], axis=0, return_index=True)
    nearest = latest[first][spatial.KDTree(distinct).query(cells)[1]]
    return sets[names].iloc[nearest].reset_index(drop=True).assign(**{AREA: area}), cells
