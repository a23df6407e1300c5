"""What all figures share: their size, colours and panels, and the stamp that says where they came from."""

import math
import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.ticker import MaxNLocator

from sandbar.disclosure import Disclosed

# This is the width of the text on a Word page.
WIDTH_INCHES = 6.5

# These are Okabe and Ito's colours, which colour-blind readers can tell apart.
BLUE = "#0072B2"
ORANGE = "#E69F00"
GREEN = "#009E73"
PINK = "#CC79A7"
SKY = "#56B4E9"
RED = "#D55E00"
COLOURS = [BLUE, ORANGE, GREEN, PINK, SKY, RED]
GREY = "#707070"

# Ticks fall on these multiples of a power of ten.
ROUND_STEPS = [1, 2, 5, 10]
# A box plot shows these quantiles. It shows no extremes, since each of those would be a single set.
BOX_QUANTILES = [0.05, 0.25, 0.5, 0.75, 0.95]
BOX_PLOT_KEY = "A box has the median and the quartiles, and its whiskers reach the 5th and 95th percentiles."
SCALED_INDEX_LABEL = "Index (scaled to a mean of 1)"

STYLE = {
    "figure.dpi": 300,
    "font.size": 8.5,
    "axes.titlesize": 8.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "figure.labelsize": 8.5,
    "legend.frameon": False,
    "lines.markersize": 3,
    "lines.linewidth": 1.2,
    # A user's text may hold dollar signs, which would otherwise start a formula.
    "text.parse_math": False,
}

# The layout of `year_panels`, in inches.
_LEFT_MARGIN = 0.68
_RIGHT_MARGIN = 0.12
_BOTTOM_MARGIN = 0.5
_TOP_MARGIN = 0.25
_TOP_MARGIN_WITH_COLOUR_BAR = 0.8
_COLUMN_GAP = 0.08
_TITLE_HEIGHT = 0.2


@dataclass(frozen=True)
class Plot:
    """A figure that has been drawn but not yet saved. The text cites it by its name, which is also its file's."""

    name: str
    caption: str
    figure: Figure


class ColourBar(NamedTuple):
    """The key to the colours of a figure's panels."""

    scale: ScalarMappable
    label: str
    # The ends beyond which there are values: `min`, `max` or `both`.
    extend: str


def single_panel(height: float = 3.3) -> tuple[Figure, Axes]:
    """Returns a figure of so many inches' height, and its one panel."""
    figure = Figure((WIDTH_INCHES, height), layout="constrained")
    return figure, figure.subplots()


def panels(
    count: int, max_columns: int, row_height: float, *, sharex: bool = False, sharey: bool = False
) -> tuple[Figure, list[Axes]]:
    """Returns a figure and its panels, which fill rows of so many inches' height from the top left."""
    n_columns = min(max_columns, count)
    n_rows = math.ceil(count / n_columns)
    room_for_labels = 0.7
    figure = Figure((WIDTH_INCHES, n_rows * row_height + room_for_labels), layout="constrained")
    grid = list(figure.subplots(n_rows, n_columns, squeeze=False, sharex=sharex, sharey=sharey).flat)
    # Where the last row is not full, the panel above each gap is the lowest of its column and needs the labels.
    for position in range(count, len(grid)):
        grid[position].remove()
        grid[position - n_columns].tick_params(labelbottom=True)
    return figure, grid[:count]


def year_panels(
    years: Sequence[int],
    max_columns: int,
    aspect_ratio: float,
    x_label: str,
    y_label: str,
    colour_bar: ColourBar | None = None,
) -> tuple[Figure, dict[int, Axes]]:
    """Returns a figure and a small panel for each year, all on one scale.

    `aspect_ratio` is a panel's height over its width. The panels are placed by hand, since a layout engine would
    take seconds over so many.
    """
    n_columns = min(max_columns, len(years))
    n_rows = math.ceil(len(years) / n_columns)
    top_margin = _TOP_MARGIN_WITH_COLOUR_BAR if colour_bar else _TOP_MARGIN
    panel_width = (WIDTH_INCHES - _LEFT_MARGIN - _RIGHT_MARGIN + _COLUMN_GAP) / n_columns - _COLUMN_GAP
    panel_height = panel_width * aspect_ratio
    row_height = panel_height + _TITLE_HEIGHT
    figure_height = _BOTTOM_MARGIN + top_margin + row_height * n_rows
    top_of_panels = figure_height - top_margin
    figure = Figure((WIDTH_INCHES, figure_height))

    axes_by_year: dict[int, Axes] = {}
    for position, year in enumerate(years):
        row, column = divmod(position, n_columns)
        left = _LEFT_MARGIN + column * (panel_width + _COLUMN_GAP)
        bottom = top_of_panels - (row + 1) * row_height
        first_axes = axes_by_year.get(years[0])
        axes = _add_axes(figure, left, bottom, panel_width, panel_height, sharex=first_axes, sharey=first_axes)
        is_lowest_in_column = position + n_columns >= len(years)
        axes.xaxis.set_visible(is_lowest_in_column)
        axes.yaxis.set_visible(column == 0)
        axes.tick_params(labelsize=6.5, length=2, pad=2)
        axes.set_title(str(year), pad=2, y=1)
        axes_by_year[year] = axes

    figure.supxlabel(x_label, y=0.06 / figure_height)
    figure.supylabel(y_label, x=0.01)
    if colour_bar:
        _add_colour_bar(figure, colour_bar, bottom=top_of_panels + 0.08)
    return figure, axes_by_year


def _add_axes(figure: Figure, left: float, bottom: float, width: float, height: float, **options: Any) -> Axes:
    """Adds axes whose place and size are in inches. Matplotlib takes them as fractions of the figure."""
    figure_width, figure_height = figure.get_size_inches()
    rectangle = (left / figure_width, bottom / figure_height, width / figure_width, height / figure_height)
    return figure.add_axes(rectangle, **options)


def _add_colour_bar(figure: Figure, colour_bar: ColourBar, bottom: float) -> None:
    axes = _add_axes(figure, left=_LEFT_MARGIN + 1.3, bottom=bottom, width=3.1, height=0.09)
    figure.colorbar(
        colour_bar.scale, axes, location="top", label=colour_bar.label, extend=colour_bar.extend, format="%g"
    )
    axes.minorticks_off()


def year_axis(axes: Axes, years: Iterable[int], max_intervals: int = 9) -> None:
    """Makes the horizontal axis span the years, with ticks at round ones."""
    years = list(years)
    axes.set_xlim(min(years) - 0.7, max(years) + 0.7)
    axes.xaxis.set_major_locator(MaxNLocator(max_intervals, integer=True, steps=ROUND_STEPS))
    axes.ticklabel_format(axis="x", useOffset=False)


def include_zero(axes: Axes) -> None:
    """Starts the vertical axis at zero, or lower if the data go below it. Call it once everything is drawn."""
    axes.set_ylim(bottom=min(0, axes.dataLim.y0))


def legend_above(axes: Axes, columns: int = 3) -> None:
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=columns, borderaxespad=0.2, fontsize=7.5)


def reference_line(axes: Axes, y: float) -> None:
    """Draws a faint horizontal line at the value that stands for no effect."""
    axes.axhline(y, color=GREY, linewidth=0.6)


def band(axes: Axes, lower: pd.Series, upper: pd.Series, colour: str, label: str | None = None) -> None:
    """Shades the space between yearly limits, and adds bars so that a year between two gaps shows its limits too."""
    axes.fill_between(lower.index, lower, upper, color=colour, alpha=0.15, linewidth=0, label=label)
    axes.vlines(lower.index, lower, upper, color=colour, alpha=0.35, linewidth=0.8)


def submodel_colour(submodel: object) -> str:
    return ORANGE if submodel == "presence" else BLUE


def shortened(value: object, max_characters: int = 24) -> str:
    """Returns the value as text, which ends in an ellipsis if it had to be cut."""
    text = str(value)
    if len(text) <= max_characters:
        return text
    return f"{text[: max_characters - 1]}…"


def wrapped(text: str, line_length: int) -> str:
    """Breaks the text into at most three lines."""
    return textwrap.fill(text, line_length, max_lines=3, placeholder="…")


def panel_title(axes: Axes, title: str) -> None:
    """Gives a title to a panel that is half as wide as the figure."""
    axes.set_title(wrapped(title, 44), loc="left")


def histogram(
    axes: Axes,
    data: Disclosed,
    rows: pd.DataFrame,
    column: str,
    edges: np.ndarray,
    *,
    fill: bool = True,
    colour: str = BLUE,
    **style: Any,
) -> int:
    """Draws the bars that the three-vessel rule allows, and returns how many of the rows they hold."""
    bins = np.searchsorted(edges[1:-1], rows[column], side="right")
    shown_rows = data.with_enough_vessels(rows[["vessel_id"]].assign(bin=bins), ["bin"])
    counts = np.bincount(shown_rows["bin"], minlength=len(edges) - 1)
    axes.stairs(counts, edges, fill=fill, color=colour, **style)
    return len(shown_rows)


def box_plot(axes: Axes, values_by_position: dict[float, pd.Series], colour: str, width: float = 0.6) -> None:
    """Draws the median and the quartiles of each group of values, with whiskers to 5% and 95%."""
    positions = np.array(list(values_by_position))
    quantiles = np.array([np.quantile(values, BOX_QUANTILES) for values in values_by_position.values()])
    lower_whisker, lower_quartile, median, upper_quartile, upper_whisker = quantiles.T
    left = positions - width / 2
    right = positions + width / 2

    axes.vlines(positions, lower_whisker, upper_whisker, color=colour, linewidth=0.8)
    corners = np.array(
        [[left, lower_quartile], [right, lower_quartile], [right, upper_quartile], [left, upper_quartile]]
    )
    # The shape goes from (4 corners, x and y, boxes) to (boxes, 4 corners, x and y).
    rectangles = corners.transpose(2, 0, 1)
    axes.add_collection(PolyCollection(list(rectangles), facecolor=colour, alpha=0.45))
    axes.hlines(median, left, right, "black", linewidth=1)


def save(figure: Figure, path: Path, stamp: str, is_warning: bool) -> None:
    """Saves the figure with the stamp in its top right corner, where it stays when the image is pasted elsewhere."""
    height = figure.get_figheight()
    colour = RED if is_warning else GREY
    figure.text(0.995, 1 - 0.05 / height, stamp, ha="right", va="top", fontsize=7.5, color=colour)

    engine = figure.get_layout_engine()
    if isinstance(engine, ConstrainedLayoutEngine):
        stamp_inches = 0.18
        engine.set(rect=(0, 0, 1, 1 - stamp_inches / height))
        # The layout is done here and then turned off, since saving would draw the figure twice for it.
        engine.execute(figure)
        figure.set_layout_engine(None)
    # Light compression is much quicker than the default.
    figure.savefig(path, metadata={"Title": stamp}, pil_kwargs={"compress_level": 3})
