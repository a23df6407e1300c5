"""What all figures share: size, colours, panels, and the stamp that says where they came from."""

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

WIDTH_INCHES = 6.5  # the text of a Word page
# Okabe and Ito's colours, which colour-blind readers can tell apart.
BLUE, ORANGE, GREEN, PINK, SKY, RED = COLOURS = [
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#CC79A7",
    "#56B4E9",
    "#D55E00",
]
GREY = "#707070"
QUANTILES = [0.05, 0.25, 0.5, 0.75, 0.95]

STYLE = {
    "figure.dpi": 170,
    "font.size": 8.5,
    "axes.titlesize": 8.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "figure.labelsize": 8.5,
    "legend.frameon": False,
    "lines.markersize": 3,
    "lines.linewidth": 1.2,
    "text.parse_math": False,  # a level may hold dollar signs
}


@dataclass(frozen=True)
class Plot:
    name: str
    caption: str
    figure: Figure


class Key(NamedTuple):
    """A colour bar."""

    scale: ScalarMappable
    label: str
    extend: str


def single(height: float = 3.3) -> tuple[Figure, Axes]:
    figure = Figure((WIDTH_INCHES, height), layout="constrained")
    return figure, figure.subplots()


def panels(count: int, columns: int, height: float, **shared: Any) -> tuple[Figure, list[Axes]]:
    """`height` is that of one row."""
    columns = min(columns, count)
    rows = math.ceil(count / columns)
    figure = Figure((WIDTH_INCHES, rows * height + 0.7), layout="constrained")
    axes = list(figure.subplots(rows, columns, squeeze=False, **shared).flat)
    for position in range(count, len(axes)):
        axes[position].remove()
        axes[position - columns].tick_params(labelbottom=True)
    return figure, axes[:count]


def year_panels(
    years: Sequence[int], columns: int, shape: float, labels: tuple[str, str], key: Key | None = None
) -> tuple[Figure, dict[int, Axes]]:
    """Small panels on one scale, each `shape` times as high as wide. A layout engine would take seconds over them."""
    columns = min(columns, len(years))
    left, right, bottom, top, gap, title = 0.68, 0.12, 0.5, 0.8 if key else 0.25, 0.08, 0.2
    width = (WIDTH_INCHES - left - right + gap) / columns - gap
    row = width * shape + title
    figure = Figure((WIDTH_INCHES, bottom + top + row * math.ceil(len(years) / columns)))
    inches, height, grid = np.tile(figure.get_size_inches(), 2), figure.get_figheight(), dict[int, Axes]()
    for position, year in enumerate(years):
        x, y = left + position % columns * (width + gap), height - top - (position // columns + 1) * row
        first = grid.get(years[0])
        axes = figure.add_axes(tuple([x, y, width, width * shape] / inches), sharex=first, sharey=first)
        axes.xaxis.set_visible(position + columns >= len(years))
        axes.yaxis.set_visible(position % columns == 0)
        axes.tick_params(labelsize=6.5, length=2, pad=2)
        axes.set_title(str(year), pad=2, y=1)
        grid[year] = axes
    figure.supxlabel(labels[0], y=0.06 / height)
    figure.supylabel(labels[1], x=0.01)
    if key:
        bar = figure.add_axes(tuple([left + 1.3, height - top + 0.08, 3.1, 0.09] / inches))
        figure.colorbar(key.scale, bar, location="top", label=key.label, extend=key.extend, format="%g")
        bar.minorticks_off()
    return figure, grid


def year_axis(axes: Axes, years: Iterable[int], ticks: int = 9) -> None:
    years = list(years)
    axes.set_xlim(min(years) - 0.7, max(years) + 0.7)
    axes.xaxis.set_major_locator(MaxNLocator(ticks, integer=True, steps=[1, 2, 5, 10]))
    axes.ticklabel_format(axis="x", useOffset=False)


def band(axes: Axes, low: pd.Series, high: pd.Series, colour: str, label: str | None = None) -> None:
    """Limits as a shaded band, with bars so that a year between two gaps has them too."""
    axes.fill_between(low.index, low, high, color=colour, alpha=0.15, linewidth=0, label=label)
    axes.vlines(low.index, low, high, color=colour, alpha=0.35, linewidth=0.8)


def legend_above(axes: Axes, columns: int = 3) -> None:
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=columns, borderaxespad=0.2, fontsize=7.5)


def short(text: object, width: int = 24) -> str:
    text = str(text)
    return text if len(text) <= width else f"{text[: width - 1]}…"


def wrapped(text: str, width: int) -> str:
    return textwrap.fill(text, width, max_lines=3, placeholder="…")


def histogram(axes: Axes, index: Disclosed, rows: pd.DataFrame, column: str, edges: np.ndarray, **style: Any) -> int:
    """Draws the bars that the three-vessel rule allows, and returns how many rows they hold."""
    bins = np.searchsorted(edges[1:-1], rows[column], side="right")
    allowed = index.with_enough_vessels(rows[["vessel_id"]].assign(bin=bins), ["bin"])
    counts = np.bincount(allowed["bin"], minlength=len(edges) - 1)
    filled: dict[str, Any] = {"fill": True, "color": BLUE}
    axes.stairs(counts, edges, **filled | style)
    return len(allowed)


def boxes(axes: Axes, groups: dict[float, pd.Series], colour: str = BLUE, width: float = 0.6) -> None:
    """Quartiles with whiskers at 5% and 95%. No point is a single set."""
    places = np.array(list(groups))
    least, low, median, high, most = np.array([np.quantile(each, QUANTILES) for each in groups.values()]).T
    left, right = places - width / 2, places + width / 2
    axes.vlines(places, least, most, color=colour, linewidth=0.8)
    corners = np.array([[left, low], [right, low], [right, high], [left, high]]).transpose(2, 0, 1)
    axes.add_collection(PolyCollection(list(corners), facecolor=colour, alpha=0.45))
    axes.hlines(median, left, right, "black", lw=1)


def save(figure: Figure, path: Path, stamp: str, is_warning: bool) -> None:
    """The stamp travels with the file when it is pasted elsewhere."""
    colour, top = RED if is_warning else GREY, 1 - 0.05 / figure.get_figheight()
    figure.text(0.995, top, stamp, ha="right", va="top", fontsize=7.5, color=colour)
    if isinstance(engine := figure.get_layout_engine(), ConstrainedLayoutEngine):
        # Laid out here and once, since saving would draw the figure twice for it.
        engine.set(rect=(0, 0, 1, 1 - 0.18 / figure.get_figheight()))
        engine.execute(figure)
        figure.set_layout_engine(None)
    figure.savefig(path, metadata={"Title": stamp}, pil_kwargs={"compress_level": 3})
