"""Maps of effort and catch: sets as points, or as grid cells if the survey is confidential."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PolyCollection
from matplotlib.colors import Normalize
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator

from sandbar.report.data import ReportData
from sandbar.report.figures import canvas
from sandbar.report.figures.canvas import GREY, WIDTH_INCHES, Plot
from sandbar.report.figures.coastline import Extent, land_in
from sandbar.report.wording import listed

CELL_DEGREES = 1.0
COLOURMAP = "viridis_r"
LONGITUDE, LATITUDE = "Longitude (degrees east)", "Latitude (degrees north)"
WITHHELD = f" Cells are {CELL_DEGREES:g} degree square; those with fewer than three vessels are not drawn."


def map_plots(data: ReportData) -> Iterator[Plot]:
    others = data.bystanders.dropna(subset=["latitude", "longitude", "cpue"])
    sets = pd.concat([data.sets, others]).dropna(subset=["latitude", "longitude"])
    sets = sets.assign(longitude=in_one_piece(sets["longitude"]))
    is_gridded = data.is_ruled
    overall, yearly = (_cells(data, sets, by) if is_gridded else sets for by in ([], ["year"]))
    if overall.empty:
        return
    chart = Chart(overall, is_gridded)
    years_out = set(others["year"]) - set(data.sets["year"])
    kinds = [f"of {listed(sorted(years_out))}"] * bool(years_out)
    kinds += ["at other depths"] * (not others["year"].isin(years_out).all())
    unused = f" The {data.noun}s {' and those '.join(kinds)} are shown, but are not in the index." * bool(kinds)
    note = WITHHELD if is_gridded else unused
    cpue_label = f"{'Mean ' * is_gridded}CPUE ({data.version.cpue_unit})"
    effort_unit = data.index.cpue.effort_unit
    effort_label = f"Effort ({effort_unit} per {'cell' if is_gridded else data.noun})"

    columns = 1 if chart.shape < 0.75 else 2
    figure, grid = canvas.panels(2, columns, min(0.8 * WIDTH_INCHES / columns * chart.shape, 3.6) + 0.5 * (columns - 1))
    for axes, column, label in zip(grid, ("effort", "cpue"), (effort_label, cpue_label), strict=True):
        scale = _scale(overall[column])
        chart.draw(axes, overall, column, scale, size=7, ticks=5)
        axes.set(xlabel=LONGITUDE, ylabel=LATITUDE)
        place = "right" if columns == 1 else "bottom"
        figure.colorbar(
            scale,
            ax=axes,
            label=canvas.wrapped(label, 40),
            extend="max",
            location=place,
            shrink=0.85,
            ticks=MaxNLocator(4),
        )
    yield Plot("map", f"Effort and catch over all years. Grey marks no catch.{note}", figure)

    if years := sorted(set(yearly["year"])):
        columns, scale = 4 if chart.shape < 0.75 else 6, _scale(yearly["cpue"])
        columns = min(columns, max(len(years), 3))
        key = canvas.Key(scale, cpue_label, "max")
        figure, by_year = canvas.year_panels(years, columns, chart.shape, (LONGITUDE, LATITUDE), key)
        for year, axes in by_year.items():
            chart.draw(axes, yearly[yearly["year"] == year], "cpue", scale, size=3, ticks=2)
        yield Plot("map_by_year", f"Effort and catch in each year. Grey marks no catch.{note}", figure)


def in_one_piece(longitude: pd.Series) -> pd.Series:
    """For a survey across the 180th meridian."""
    return longitude % 360 if len(longitude) and np.ptp(longitude % 360) < np.ptp(longitude) - 1 else longitude


def _cells(data: ReportData, sets: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    centres = {name: (sets[name] // CELL_DEGREES + 0.5) * CELL_DEGREES for name in ("longitude", "latitude")}
    keys = [*by, *centres]
    allowed = data.pooled(sets.assign(**centres), keys, [] if by else ["year"])
    return allowed.groupby(keys, as_index=False).agg(effort=("effort", "sum"), cpue=("cpue", "mean"))


def _scale(values: pd.Series) -> ScalarMappable:
    positive = values[values > 0]
    return ScalarMappable(Normalize(0, positive.quantile(0.98) if len(positive) else 1), COLOURMAP)


class Chart:
    """The coast around some places, ready to be drawn many times."""

    def __init__(self, places: pd.DataFrame, is_gridded: bool) -> None:
        self.is_gridded = is_gridded
        low, high = (places[["longitude", "latitude"]].agg(end).to_numpy() for end in ("min", "max"))
        self.stretch = 1 / max(np.cos(np.radians((low[1] + high[1]) / 2)), 0.1)
        half = (high - low) * 0.56 + (CELL_DEGREES if is_gridded else 0.15)
        # Neither side may be much longer than the other.
        half = np.maximum(half, [half[1] * self.stretch / 1.2, half[0] / self.stretch / 2.2])
        (west, south), (east, north) = (low + high) / 2 - half, (low + high) / 2 + half
        self.extent: Extent = (west, east, south, north)
        self.shape = half[1] * self.stretch / half[0]
        # One path draws many times faster than a polygon for each island.
        self.land = Path.make_compound_path(*map(Path, land_in(self.extent)))

    def draw(self, axes: Axes, rows: pd.DataFrame, column: str, scale: ScalarMappable, size: float, ticks: int) -> None:
        rows = rows.sort_values(column)
        colours = scale.to_rgba(rows[column].to_numpy())
        is_zero = rows[column].to_numpy() == 0
        colours[is_zero] = (0.68, 0.68, 0.68, 1)
        centres = rows[["longitude", "latitude"]].to_numpy()
        if self.is_gridded:
            corners = CELL_DEGREES / 2 * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])
            axes.add_collection(PolyCollection(list(centres[:, None] + corners), facecolors=colours, zorder=1))
        else:
            axes.scatter(
                centres[:, 0],
                centres[:, 1],
                np.where(is_zero, size / 2, size),
                colours,
                linewidths=0,
                zorder=3,
            )
        self.frame(axes, ticks)

    def frame(self, axes: Axes, ticks: int) -> None:
        axes.add_artist(PathPatch(self.land, facecolor="#ece8dc", edgecolor="#8a8778", linewidth=0.3, zorder=2))
        axes.set(xlim=self.extent[:2], ylim=self.extent[2:], aspect=self.stretch)
        axes.spines[:].set(visible=True, color=GREY, linewidth=0.5)
        axes.xaxis.set_major_locator(MaxNLocator(ticks + (self.shape < 0.75), steps=[1, 2, 5, 10]))
        axes.yaxis.set_major_locator(MaxNLocator(ticks + 1, steps=[1, 2, 5, 10]))
        axes.ticklabel_format(useOffset=False)
