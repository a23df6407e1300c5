"""Maps of a spatial index: its mesh, its prediction by year, its residuals and its centre of gravity."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure
from scipy import interpolate, spatial

from sandbar.report.data import ReportData
from sandbar.report.figures import canvas
from sandbar.report.figures.canvas import BLUE, GREY, ORANGE, WIDTH_INCHES, Plot
from sandbar.report.figures.maps import COLOURMAP, LATITUDE, LONGITUDE, Chart, in_one_piece

PIXELS = 260


class _Sheet:
    """In degrees with the coast if the places have them, and otherwise in the user's kilometres."""

    def __init__(self, vertices: pd.DataFrame, shown: pd.DataFrame) -> None:
        known = pd.concat([vertices, shown]).drop_duplicates(["x_km", "y_km"])
        self.chart, self.labels, self._to_degrees = None, ("East (km)", "North (km)"), None
        if known["latitude"].notna().all():
            degrees = np.column_stack([in_one_piece(known["longitude"]), known["latitude"]])
            self._to_degrees = interpolate.LinearNDInterpolator(known[["x_km", "y_km"]].to_numpy(), degrees)
            self.chart, self.labels = (
                Chart(pd.DataFrame(self.placed(shown), columns=["longitude", "latitude"]), False),
                (LONGITUDE, LATITUDE),
            )
        self.shape = (
            self.chart.shape if self.chart else float(np.clip(np.ptp(shown["y_km"]) / np.ptp(shown["x_km"]), 0.4, 1.3))
        )

    def placed(self, rows: pd.DataFrame) -> np.ndarray:
        km = rows[["x_km", "y_km"]].to_numpy()
        return self._to_degrees(km) if self._to_degrees else km

    def frame(self, axes: Axes, ticks: int) -> None:
        if self.chart:
            self.chart.frame(axes, ticks)
        else:
            axes.set_aspect(1)
            axes.locator_params(nbins=ticks + 1)

    def by_year(self, years: list[int], scale: ScalarMappable, label: str) -> tuple[Figure, dict[int, Axes]]:
        columns = min(int(np.ceil(np.sqrt(len(years) * self.shape / 1.05))), 6) + (len(years) < 3)
        figure, grid = canvas.year_panels(years, columns, self.shape, self.labels, canvas.Key(scale, label, "both"))
        for axes in grid.values():
            self.frame(axes, 2)
        return figure, grid


def field_plots(data: ReportData) -> Iterator[Plot]:
    """A confidential survey lets out none of these tables, and so has none of these maps."""
    vertices, predictions = data.table("mesh_vertices").sort_values("vertex"), data.table("predictions")
    if vertices.empty:
        return
    cells, years = predictions.drop_duplicates("cell").sort_values("cell"), sorted(set(predictions["year"]))
    sheet = _Sheet(vertices, vertices)
    figure, axes = canvas.single(min(0.9 * WIDTH_INCHES * sheet.shape, 5.5) + 0.6)
    corners = data.table("mesh_triangles")[["v1", "v2", "v3"]].to_numpy() - 1
    axes.triplot(*sheet.placed(vertices).T, corners, color=GREY, linewidth=0.5, zorder=3)
    axes.plot(*sheet.placed(data.residuals).T, ".", color=BLUE, markersize=1.2, zorder=4)
    sheet.frame(axes, 5)
    axes.set(xlabel=sheet.labels[0], ylabel=sheet.labels[1])
    yield Plot(
        "mesh",
        f"The mesh of {len(vertices):,} vertices, and the {data.noun}s. The fields take no notice of land.",
        figure,
    )

    sheet, (low, high) = _Sheet(vertices, cells), predictions["cpue"].quantile([0.02, 0.995])
    scale = ScalarMappable(LogNorm(min(max(low, high / 1000), high / 2), high), COLOURMAP)
    figure, grid = sheet.by_year(years, scale, f"Predicted CPUE ({data.version.cpue_unit})")
    nearest, is_empty, extent = _raster(sheet.placed(cells), sheet.chart.stretch if sheet.chart else 1)
    for year, rows in predictions.sort_values("cell").groupby("year"):
        image = np.ma.array(rows["cpue"].to_numpy()[nearest], mask=is_empty)
        grid[year].imshow(scale.to_rgba(image), aspect=grid[year].get_aspect(), origin="lower", extent=extent)
    yield Plot("predictions", "The predicted catch rate over the domain in each year, on a log scale.", figure)

    scale = ScalarMappable(Normalize(-3, 3), "RdBu_r")
    figure, grid = sheet.by_year(years, scale, "Quantile residual")
    for year, rows in data.residuals.sort_values("residual", key=abs).groupby("year"):
        (x, y), colours = sheet.placed(rows).T, scale.to_rgba(rows["residual"].to_numpy())
        grid[year].scatter(x, y, 36 / len(years) ** 0.5, colours, linewidths=0.15, edgecolors=GREY, zorder=3)
    yield Plot(
        "residual_map",
        "The residuals of each year. A patch of one colour is a pattern that the fields have missed.",
        figure,
    )

    centres, (figure, axes) = data.by_year(data.table("centres")), canvas.single(2.6)
    for column, label, colour in (("x_km", "East", ORANGE), ("y_km", "North", BLUE)):
        axes.plot(centres[column] - centres[column].mean(), "o-", color=colour, label=label)
    axes.set(xlabel="Year", ylabel="Distance from the mean (km)")
    canvas.year_axis(axes, centres.index)
    canvas.legend_above(axes)
    yield Plot("centres", "The centre of gravity of the predicted catch rates.", figure)


def _raster(places: np.ndarray, stretch: float) -> tuple[np.ndarray, np.ndarray, tuple[float, float, float, float]]:
    """Each pixel's nearest cell, and whether it lies beyond every cell. Thousands of squares would be slow to draw."""
    tree = spatial.KDTree(places * [1, stretch])
    reach = 0.8 * np.median(tree.query(tree.data, [2])[0]) if len(places) > 1 else 1
    (west, south), (east, north) = places.min(axis=0) - reach, places.max(axis=0) + reach
    pixels = np.stack(
        np.meshgrid(np.linspace(west, east, PIXELS), stretch * np.linspace(south, north, PIXELS)), axis=-1
    )
    distance, nearest = tree.query(pixels)
    return nearest, distance > reach, (west, east, south, north)
