"""Figures of a spatial index: its mesh, its predictions and residuals by year, and its centre of gravity."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure
from scipy import interpolate, spatial

from sandbar.report.data import ReportData
from sandbar.report.figures import canvas
from sandbar.report.figures.base_map import COLOUR_MAP, LATITUDE_LABEL, LONGITUDE_LABEL, BaseMap, continuous_longitudes
from sandbar.report.figures.canvas import BLUE, GREY, ORANGE, WIDTH_INCHES, Plot
from sandbar.report.figures.coastline import Extent

KM_COLUMNS = ["x_km", "y_km"]
PIXELS_PER_SIDE = 260
# A cell colours the pixels within this share of the usual distance between cells. To reach the corners of a square
# grid, it must be more than 0.71.
CELL_RADIUS_OVER_SPACING = 0.8
MAX_YEAR_COLUMNS = 6
# The colours of quantile residuals, which should be standard normal, end at this value either way.
RESIDUAL_COLOUR_LIMIT = 3
# If the model gives every year the same pattern, the centre moves only by rounding error, and is not drawn.
MIN_MOVEMENT_KM = 0.1


def field_plots(data: ReportData) -> Iterator[Plot]:
    # A confidential survey lets out none of these tables, and so has none of these figures.
    vertices = data.table("mesh_vertices").sort_values("vertex")
    if vertices.empty:
        return
    yield _mesh_plot(data, vertices)

    cells = data.table("predictions").drop_duplicates("cell").sort_values("cell")
    years = sorted(set(data.table("predictions")["year"]))
    domain_map = _FieldMap(vertices, cells)
    yield _predictions_plot(data, domain_map, cells, years)
    yield _residual_map(data, domain_map, years)
    centres = data.table("centres")
    if np.hypot(np.ptp(centres["x_km"]), np.ptp(centres["y_km"])) >= MIN_MOVEMENT_KM:
        yield _centres_plot(data)


class _FieldMap:
    """A map of points that a spatial model has in kilometres.

    It is in degrees, with the coast, if the points have a latitude and a longitude too. Otherwise it is in the
    kilometres that the user gave.
    """

    def __init__(self, vertices: pd.DataFrame, points_in_view: pd.DataFrame) -> None:
        self._km_to_degrees = _km_to_degrees(pd.concat([vertices, points_in_view]))
        self._base_map: BaseMap | None = None
        if self._km_to_degrees is None:
            self.x_label = "East (km)"
            self.y_label = "North (km)"
            self.y_stretch = 1.0
            height_over_width = np.ptp(points_in_view["y_km"]) / np.ptp(points_in_view["x_km"])
            self.aspect_ratio = float(np.clip(height_over_width, 0.4, 1.3))
        else:
            positions = pd.DataFrame(self.coordinates(points_in_view), columns=["longitude", "latitude"])
            self._base_map = BaseMap(positions)
            self.x_label = LONGITUDE_LABEL
            self.y_label = LATITUDE_LABEL
            self.y_stretch = self._base_map.latitude_stretch
            self.aspect_ratio = self._base_map.aspect_ratio

    def coordinates(self, rows: pd.DataFrame) -> np.ndarray:
        """Returns the x and y of each row on this map, with shape (rows, 2)."""
        km = rows[KM_COLUMNS].to_numpy()
        if self._km_to_degrees is None:
            return km
        return self._km_to_degrees(km)

    def draw_background(self, axes: Axes, n_ticks: int) -> None:
        if self._base_map:
            self._base_map.draw(axes, n_ticks)
        else:
            axes.set_aspect(1)
            axes.locator_params(nbins=n_ticks + 1)

    def year_panels(self, years: list[int], scale: ScalarMappable, label: str) -> tuple[Figure, dict[int, Axes]]:
        """Returns a figure with an empty map for each year, under one colour bar."""
        # This many columns make the figure about as high as it is wide.
        n_columns = min(math.ceil(math.sqrt(len(years) * self.aspect_ratio / 1.05)), MAX_YEAR_COLUMNS)
        # Two maps go side by side, whatever their shape.
        if len(years) < 3:
            n_columns += 1
        colour_bar = canvas.ColourBar(scale, label, extend="both")
        figure, axes_by_year = canvas.year_panels(
            years, n_columns, self.aspect_ratio, self.x_label, self.y_label, colour_bar
        )
        for axes in axes_by_year.values():
            self.draw_background(axes, n_ticks=2)
        return figure, axes_by_year


def _km_to_degrees(points: pd.DataFrame) -> interpolate.LinearNDInterpolator | None:
    """Returns a function from kilometres to degrees that interpolates between the points, if they all have both."""
    points = points.drop_duplicates(KM_COLUMNS)
    if points["latitude"].isna().any():
        return None
    degrees = np.column_stack([continuous_longitudes(points["longitude"]), points["latitude"]])
    return interpolate.LinearNDInterpolator(points[KM_COLUMNS].to_numpy(), degrees)


def _mesh_plot(data: ReportData, vertices: pd.DataFrame) -> Plot:
    mesh_map = _FieldMap(vertices, points_in_view=vertices)
    map_height = min(0.9 * WIDTH_INCHES * mesh_map.aspect_ratio, 5.5)
    figure, axes = canvas.single_panel(height=map_height + 0.6)

    vertex_x, vertex_y = mesh_map.coordinates(vertices).T
    # The table numbers the vertices from 1, and Matplotlib from 0.
    triangles = data.table("mesh_triangles")[["v1", "v2", "v3"]].to_numpy() - 1
    axes.triplot(vertex_x, vertex_y, triangles, color=GREY, linewidth=0.5, zorder=3)
    set_x, set_y = mesh_map.coordinates(data.residuals).T
    axes.plot(set_x, set_y, ".", color=BLUE, markersize=1.2, zorder=4)

    mesh_map.draw_background(axes, n_ticks=5)
    axes.set(xlabel=mesh_map.x_label, ylabel=mesh_map.y_label)
    caption = f"The mesh of {len(vertices):,} vertices, and the {data.set_plural}. The fields take no notice of land."
    return Plot("mesh", caption, figure)


def _predictions_plot(data: ReportData, domain_map: _FieldMap, cells: pd.DataFrame, years: list[int]) -> Plot:
    predictions = data.table("predictions")
    scale = _log_colour_scale(predictions["cpue"])
    figure, axes_by_year = domain_map.year_panels(years, scale, f"Predicted CPUE ({data.version.cpue_unit})")
    raster = _raster_of(domain_map.coordinates(cells), domain_map.y_stretch)
    for year, rows in predictions.sort_values("cell").groupby("year"):
        # A domain with years gives each its own cells.
        if len(rows) < len(cells):
            raster = _raster_of(domain_map.coordinates(rows), domain_map.y_stretch)
        axes = axes_by_year[year]
        cpue_by_pixel = np.ma.array(rows["cpue"].to_numpy()[raster.nearest_cell], mask=raster.is_outside)
        axes.imshow(scale.to_rgba(cpue_by_pixel), aspect=axes.get_aspect(), origin="lower", extent=raster.extent)
    return Plot("predictions", "The predicted catch rate over the domain in each year, on a log scale.", figure)


def _log_colour_scale(cpue: pd.Series) -> ScalarMappable:
    """Returns colours for all but the most extreme values, over a range of between twofold and a thousandfold."""
    low, high = cpue.quantile([0.02, 0.995])
    low = np.clip(low, high / 1000, high / 2)
    return ScalarMappable(LogNorm(low, high), COLOUR_MAP)


class _Raster(NamedTuple):
    """The pixels of an image of a domain. Both arrays have the shape (rows of pixels, columns of pixels)."""

    nearest_cell: np.ndarray
    # Whether a pixel is too far from every cell to be part of the domain.
    is_outside: np.ndarray
    extent: Extent


def _raster_of(cell_centres: np.ndarray, y_stretch: float) -> _Raster:
    """Matches pixels to cells, since one image is much quicker to draw than thousands of squares.

    Distances are measured as they look on the page, where a unit of y is `y_stretch` times as long as a unit of x.
    """
    tree = spatial.KDTree(cell_centres * [1, y_stretch])
    cell_radius = 1.0
    if len(cell_centres) > 1:
        # A cell's nearest point is itself, so the second nearest is its neighbour.
        distances_to_neighbours, _ = tree.query(tree.data, k=[2])
        cell_radius = CELL_RADIUS_OVER_SPACING * np.median(distances_to_neighbours)

    west, south = cell_centres.min(axis=0) - cell_radius
    east, north = cell_centres.max(axis=0) + cell_radius
    pixel_x = np.linspace(west, east, PIXELS_PER_SIDE)
    pixel_y = y_stretch * np.linspace(south, north, PIXELS_PER_SIDE)
    pixels = np.stack(np.meshgrid(pixel_x, pixel_y), axis=-1)
    distance, nearest_cell = tree.query(pixels)
    return _Raster(nearest_cell, is_outside=distance > cell_radius, extent=Extent(west, east, south, north))


def _residual_map(data: ReportData, domain_map: _FieldMap, years: list[int]) -> Plot:
    scale = ScalarMappable(Normalize(-RESIDUAL_COLOUR_LIMIT, RESIDUAL_COLOUR_LIMIT), "RdBu_r")
    figure, axes_by_year = domain_map.year_panels(years, scale, "Quantile residual")
    # More years make smaller panels, which need smaller points.
    point_size = 36 / len(years) ** 0.5
    # The largest residuals are drawn last, so that they are not hidden.
    for year, rows in data.residuals.sort_values("residual", key=abs).groupby("year"):
        x, y = domain_map.coordinates(rows).T
        colours = scale.to_rgba(rows["residual"].to_numpy())
        axes_by_year[year].scatter(x, y, s=point_size, c=colours, linewidths=0.15, edgecolors=GREY, zorder=3)
    caption = "The residuals of each year. A patch of one colour is a pattern that the fields have missed."
    return Plot("residual_map", caption, figure)


def _centres_plot(data: ReportData) -> Plot:
    centres = data.by_year(data.table("centres"))
    figure, axes = canvas.single_panel(height=2.6)
    axes.plot(centres["x_km"] - centres["x_km"].mean(), "o-", color=ORANGE, label="East")
    axes.plot(centres["y_km"] - centres["y_km"].mean(), "o-", color=BLUE, label="North")
    axes.set(xlabel="Year", ylabel="Distance from the mean (km)")
    canvas.year_axis(axes, centres.index)
    canvas.legend_above(axes)
    return Plot(
        "centres", "The centre of gravity of the predicted catch rates, east and north of its mean position.", figure
    )
