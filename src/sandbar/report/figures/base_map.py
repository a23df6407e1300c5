"""The background of a map: its extent, its proportions and the coast."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator

from sandbar.report.figures.canvas import GREY, ROUND_STEPS
from sandbar.report.figures.coastline import Extent, land_in

COLOUR_MAP = "viridis_r"
LONGITUDE_LABEL = "Longitude"
LATITUDE_LABEL = "Latitude"
LAND_COLOUR = "#ece8dc"
SHORE_COLOUR = "#8a8778"

# From its centre a map reaches this share of the positions' range each way, and then a margin in degrees.
HALF_RANGE_WITH_BORDER = 0.56
POINT_MARGIN_DEGREES = 0.15
# A map is widened or heightened to keep within these proportions.
MAX_HEIGHT_OVER_WIDTH = 1.2
MAX_WIDTH_OVER_HEIGHT = 2.2
# A map whose height over its width is less than this is laid out as a wide one.
WIDE_ASPECT_RATIO = 0.75
# Near a pole, a degree of longitude would shrink to nothing.
MIN_COSINE_OF_LATITUDE = 0.1


def continuous_longitudes(longitude: pd.Series) -> pd.Series:
    """Returns the longitudes from 0 to 360 if the survey crosses the 180th meridian, and otherwise as they are."""
    if longitude.empty:
        return longitude
    eastward = longitude % 360
    # The range must shrink by a whole degree, so that rounding error cannot decide.
    if np.ptp(eastward) < np.ptp(longitude) - 1:
        return eastward
    return longitude


def longitude_label(degrees_east: float) -> str:
    """Returns a label such as `80°W`, for both -80 and 280."""
    signed_degrees = (degrees_east + 180) % 360 - 180
    return _with_hemisphere(signed_degrees, "E", "W")


def _with_hemisphere(degrees: float, positive: str, negative: str) -> str:
    size = round(abs(degrees), 6)
    if size in (0, 180):
        return f"{size:g}°"
    hemisphere = positive if degrees > 0 else negative
    return f"{size:g}°{hemisphere}"


class BaseMap:
    """The coast around some positions, worked out once so that it can be drawn in many panels."""

    def __init__(self, positions: pd.DataFrame, margin_degrees: float = POINT_MARGIN_DEGREES) -> None:
        longitude = positions["longitude"]
        latitude = positions["latitude"]
        centre_longitude = (longitude.min() + longitude.max()) / 2
        centre_latitude = (latitude.min() + latitude.max()) / 2
        # A degree of latitude is drawn this many times as long as a degree of longitude, as it is on the ground.
        self.latitude_stretch = 1 / max(np.cos(np.radians(centre_latitude)), MIN_COSINE_OF_LATITUDE)

        half_width_needed = (longitude.max() - longitude.min()) * HALF_RANGE_WITH_BORDER + margin_degrees
        half_height_needed = (latitude.max() - latitude.min()) * HALF_RANGE_WITH_BORDER + margin_degrees
        half_width = max(half_width_needed, half_height_needed * self.latitude_stretch / MAX_HEIGHT_OVER_WIDTH)
        half_height = max(half_height_needed, half_width_needed / self.latitude_stretch / MAX_WIDTH_OVER_HEIGHT)
        self.extent = Extent(
            west=centre_longitude - half_width,
            east=centre_longitude + half_width,
            south=centre_latitude - half_height,
            north=centre_latitude + half_height,
        )
        # This is the map's height over its width, on the page.
        self.aspect_ratio = half_height * self.latitude_stretch / half_width
        # One path is drawn many times faster than a polygon for each island.
        self.land = Path.make_compound_path(*(Path(outline) for outline in land_in(self.extent)))

    @property
    def is_wide(self) -> bool:
        return bool(self.aspect_ratio < WIDE_ASPECT_RATIO)

    def draw(self, axes: Axes, n_ticks: int) -> None:
        """Draws the land and the frame, with about so many ticks on each axis."""
        axes.add_artist(PathPatch(self.land, facecolor=LAND_COLOUR, edgecolor=SHORE_COLOUR, linewidth=0.3, zorder=2))
        axes.set(
            xlim=(self.extent.west, self.extent.east),
            ylim=(self.extent.south, self.extent.north),
            aspect=self.latitude_stretch,
        )
        axes.spines[:].set(visible=True, color=GREY, linewidth=0.5)
        longitude_intervals = n_ticks + 1 if self.is_wide else n_ticks
        axes.xaxis.set_major_locator(MaxNLocator(longitude_intervals, steps=ROUND_STEPS, min_n_ticks=1))
        axes.yaxis.set_major_locator(MaxNLocator(n_ticks + 1, steps=ROUND_STEPS))
        axes.xaxis.set_major_formatter(lambda degrees, _: longitude_label(degrees))
        axes.yaxis.set_major_formatter(lambda degrees, _: _with_hemisphere(degrees, "N", "S"))
