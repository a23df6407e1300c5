"""Draws effort as its total in each cell of a grid. A survey's sets all have much the same, so points would not do."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.ticker import MaxNLocator

from sandbar.report.figures.base_map import COLOUR_MAP, BaseMap
from sandbar.report.figures.canvas import ROUND_STEPS

MAX_CELLS_ACROSS = 60
# The colours end at this quantile of the cells, so that a few crowded ones do not wash out the rest.
TOP_COLOUR_QUANTILE = 0.98


def cell_degrees(base_map: BaseMap) -> float:
    """Returns a round side for the cells of this map."""
    ticks = MaxNLocator(MAX_CELLS_ACROSS, steps=ROUND_STEPS).tick_values(0, base_map.extent.east - base_map.extent.west)
    return float(ticks[1] - ticks[0])


def draw_effort_grid(axes: Axes, base_map: BaseMap, sets: pd.DataFrame) -> ScalarMappable:
    """Draws the cells over the land, since a bay can be narrower than one, and returns their scale of colours."""
    side = cell_degrees(base_map)
    longitude_edges = _edges(sets["longitude"], side)
    latitude_edges = _edges(sets["latitude"], side)
    # The shape is (latitudes, longitudes).
    totals, _, _ = np.histogram2d(
        sets["latitude"], sets["longitude"], [latitude_edges, longitude_edges], weights=sets["effort"].fillna(0)
    )
    scale = Normalize(0, np.quantile(totals[totals > 0], TOP_COLOUR_QUANTILE))
    cells = np.ma.masked_equal(totals, 0)
    return axes.pcolormesh(longitude_edges, latitude_edges, cells, cmap=COLOUR_MAP, norm=scale, zorder=3)


def _edges(degrees: pd.Series, side: float) -> np.ndarray:
    """Returns multiples of `side`, with a spare cell at each end so that rounding error loses no set."""
    return side * np.arange(np.floor(degrees.min() / side) - 1, np.floor(degrees.max() / side) + 3)
