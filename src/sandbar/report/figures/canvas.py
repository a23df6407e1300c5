"""What all figures share: size, colours, panels, and the stamp that says where they came from."""

import math
import textwrap
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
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

STYLE = {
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
    for quantiles, thickness in (((0.05, 0.95), 0), ((0.25, 0.75), width)):
        low, high = np.array([np.quantile(values, quantiles) for values in groups.values()]).T
        if thickness:
            axes.bar(list(groups), high - low, thickness, low, color=colour, alpha=0.45)
        else:
            axes.vlines(list(groups), low, high, color=colour, linewidth=0.8)
    places = np.array(list(groups))
    axes.hlines([values.median() for values in groups.values()], places - width / 2, places + width / 2, "black", lw=1)
    axes.use_sticky_edges = False


def save(figure: Figure, path: Path, stamp: str, is_warning: bool) -> None:
    """The stamp travels with the file when it is pasted elsewhere."""
    figure.suptitle(stamp, x=0.995, ha="right", fontsize=7.5, color=RED if is_warning else GREY)
    figure.savefig(path, dpi=170, metadata={"Title": stamp}, pil_kwargs={"compress_level": 3})
