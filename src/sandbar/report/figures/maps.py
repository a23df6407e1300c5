"""Maps of effort and catch. They show each set as a point or, under the three-vessel rule, the cells of a grid."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PolyCollection
from matplotlib.colors import Normalize
from matplotlib.ticker import MaxNLocator

from sandbar.disclosure.sums import CELL_DEGREES
from sandbar.report.data import ReportData
from sandbar.report.figures import canvas
from sandbar.report.figures.base_map import COLOUR_MAP, LATITUDE_LABEL, LONGITUDE_LABEL, BaseMap, continuous_longitudes
from sandbar.report.figures.canvas import WIDTH_INCHES, Plot
from sandbar.report.figures.effort_grid import cell_degrees, draw_effort_grid
from sandbar.words import listed

GRID_NOTE = f"Cells are {CELL_DEGREES:g} degree square; those that the three-vessel rule holds back are not drawn."
# The colours end at this quantile of the positive values, so that a few large ones do not wash out the rest.
TOP_COLOUR_QUANTILE = 0.98
# Grey, as red, green, blue and opacity.
ZERO_COLOUR = (0.68, 0.68, 0.68, 1)


def map_plots(data: ReportData) -> Iterator[Plot]:
    """Yields a map of all years together, and then a figure with a small map for each year."""
    unused_sets = data.unused_sets.dropna(subset=["latitude", "longitude", "cpue"])
    sets = pd.concat([data.sets, unused_sets]).dropna(subset=["latitude", "longitude"])
    sets = sets.assign(longitude=continuous_longitudes(sets["longitude"]))

    if data.applies_three_vessel_rule:
        overall_rows = _grid_cells(data, sets, by_year=False)
        yearly_rows = _grid_cells(data, sets, by_year=True)
    else:
        overall_rows = sets
        yearly_rows = sets
    if overall_rows.empty:
        return

    if data.applies_three_vessel_rule:
        base_map = BaseMap(overall_rows, margin_degrees=CELL_DEGREES)
        note = f"Grey marks no catch. {GRID_NOTE}"
    else:
        base_map = BaseMap(overall_rows)
        note = f"Grey marks no catch. {_unused_sets_note(data, unused_sets)}".strip()

    yield _overall_map(data, base_map, overall_rows, note)
    if not yearly_rows.empty:
        yield _yearly_maps(data, base_map, yearly_rows, note)


def _grid_cells(data: ReportData, sets: pd.DataFrame, by_year: bool) -> pd.DataFrame:
    """Returns the total effort and the mean CPUE of each cell that may be shown, at the cell's centre."""
    sets = sets.assign(longitude=_cell_centre(sets["longitude"]), latitude=_cell_centre(sets["latitude"]))
    shown_sets = data.in_cleared_map_cells(sets, by_year)
    by = ["year", "longitude", "latitude"] if by_year else ["longitude", "latitude"]
    return shown_sets.groupby(by, as_index=False).agg(effort=("effort", "sum"), cpue=("cpue", "mean"))


def _cell_centre(degrees: pd.Series) -> pd.Series:
    return (degrees // CELL_DEGREES + 0.5) * CELL_DEGREES


def _unused_sets_note(data: ReportData, unused_sets: pd.DataFrame) -> str:
    """Says which of the sets on the map are not in the index. The text is empty if they all are."""
    unused_years = set(unused_sets["year"]) - set(data.sets["year"])
    kinds = []
    if unused_years:
        kinds.append(f"of {listed(sorted(unused_years))}")
    # A set of a year that is in the index can only have been kept out by its depth.
    if not unused_sets["year"].isin(unused_years).all():
        kinds.append("outside the index's depths")
    if not kinds:
        return ""
    return f"The {data.set_plural} {' and those '.join(kinds)} are shown, but are not in the index."


def _overall_map(data: ReportData, base_map: BaseMap, rows: pd.DataFrame, note: str) -> Plot:
    """Draws the effort and the CPUE in two panels, one above the other if the map is wide and else side by side."""
    if base_map.is_wide:
        n_columns = 1
        colour_bar_location = "right"
        colour_bar_height = 0.0
    else:
        n_columns = 2
        colour_bar_location = "bottom"
        colour_bar_height = 0.5
    map_width = 0.8 * WIDTH_INCHES / n_columns
    map_height = min(map_width * base_map.aspect_ratio, 3.6)
    figure, grid = canvas.panels(2, max_columns=n_columns, row_height=map_height + colour_bar_height)

    labels = {"effort": _effort_label(data), "cpue": _cpue_label(data)}
    for axes, column in zip(grid, labels, strict=True):
        if column == "effort" and not data.applies_three_vessel_rule:
            scale = draw_effort_grid(axes, base_map, rows)
            note += f" Effort is summed in cells of {cell_degrees(base_map):g} by {cell_degrees(base_map):g} degrees."
        else:
            scale = _colour_scale(rows[column])
            _draw_values(axes, rows, column, scale, as_cells=data.applies_three_vessel_rule, point_size=7)
        base_map.draw(axes, n_ticks=5)
        axes.set(xlabel=LONGITUDE_LABEL, ylabel=LATITUDE_LABEL)
        figure.colorbar(
            scale,
            ax=axes,
            label=canvas.wrapped(labels[column], 40),
            extend="max",
            location=colour_bar_location,
            shrink=0.85,
            ticks=MaxNLocator(4),
        )
    return Plot("map", f"Effort and CPUE over all years. {note}", figure)


def _yearly_maps(data: ReportData, base_map: BaseMap, rows: pd.DataFrame, note: str) -> Plot:
    scale = _colour_scale(rows["cpue"])
    years = sorted(set(rows["year"]))
    # A short series has room for larger maps, in a figure about as high as it is wide.
    n_columns = max(math.ceil(math.sqrt(len(years) * base_map.aspect_ratio)), 3)
    n_columns = min(n_columns, 4 if base_map.is_wide else 6)
    figure, axes_by_year = canvas.year_panels(
        years,
        max_columns=n_columns,
        aspect_ratio=base_map.aspect_ratio,
        x_label=LONGITUDE_LABEL,
        y_label=LATITUDE_LABEL,
        colour_bar=canvas.ColourBar(scale, _cpue_label(data), extend="max"),
    )
    for year, axes in axes_by_year.items():
        _draw_values(
            axes, rows[rows["year"] == year], "cpue", scale, as_cells=data.applies_three_vessel_rule, point_size=3
        )
        base_map.draw(axes, n_ticks=2)
    return Plot("map_by_year", f"CPUE in each year. {note}", figure)


def _effort_label(data: ReportData) -> str:
    if data.index.cpue.effort == "sets":
        return f"Effort ({data.set_plural} per cell)"
    return f"Effort ({data.index.cpue.effort_unit} per cell)"


def _cpue_label(data: ReportData) -> str:
    quantity = "Mean CPUE" if data.applies_three_vessel_rule else "CPUE"
    return f"{quantity} ({data.version.cpue_unit})"


def _colour_scale(values: pd.Series) -> ScalarMappable:
    positive_values = values[values > 0]
    top = 1 if positive_values.empty else positive_values.quantile(TOP_COLOUR_QUANTILE)
    return ScalarMappable(Normalize(0, top), COLOUR_MAP)


def _draw_values(
    axes: Axes, rows: pd.DataFrame, column: str, scale: ScalarMappable, *, as_cells: bool, point_size: float
) -> None:
    """Colours each row's position by its value. Cells lie under the land, and points over it."""
    # The largest values are drawn last, so that they are not hidden.
    rows = rows.sort_values(column)
    values = rows[column].to_numpy()
    is_zero = values == 0
    colours = scale.to_rgba(values)
    colours[is_zero] = ZERO_COLOUR
    positions = rows[["longitude", "latitude"]].to_numpy()

    if as_cells:
        corner_offsets = CELL_DEGREES / 2 * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])
        squares = [centre + corner_offsets for centre in positions]
        axes.add_collection(PolyCollection(squares, facecolors=colours, zorder=1))
    else:
        sizes = np.where(is_zero, point_size / 2, point_size)
        axes.scatter(positions[:, 0], positions[:, 1], s=sizes, c=colours, linewidths=0, zorder=3)
