"""Lays out the small chart of an overview's card. The page draws it as SVG, so that it can answer the pointer."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.ticker import MaxNLocator

from sandbar.report.figures.canvas import ROUND_STEPS
from sandbar.report.wording import significant_digits

# The edges of the plotted area, in a drawing of 400 by 170 whose y runs downward.
LEFT = 44
RIGHT = 394
TOP = 26
BOTTOM = 150


class Point(NamedTuple):
    """A year's estimate and limits as places in the drawing, and the words that the pointer shows."""

    x: float
    y: float
    y_lower: float
    y_upper: float
    words: str


class Tick(NamedTuple):
    place: float
    label: str


@dataclass(frozen=True)
class Chart:
    # The line breaks between two runs of points.
    runs: list[list[Point]]
    x_ticks: list[Tick]
    y_ticks: list[Tick]
    # The width of the strip in which the pointer picks a year.
    strip_width: float

    top = TOP
    bottom = BOTTOM
    left = LEFT
    right = RIGHT


def chart_of(years: pd.DataFrame) -> Chart:
    """`years` is indexed by year, and has `estimate`, `lcl`, `ucl` and `cv`. At least one year has an estimate."""
    estimated = years.dropna(subset="estimate")
    spacing = min(np.diff(estimated.index), default=1)
    first = estimated.index[0] - spacing / 2
    last = estimated.index[-1] + spacing / 2
    # A few wide limits would otherwise flatten the series.
    highest = np.fmin(estimated["ucl"].max(), 2 * estimated["estimate"].max())
    lowest = min(0, estimated["estimate"].min())

    def x_of(year: float) -> float:
        return round(float(np.interp(year, [first, last], [LEFT, RIGHT])), 1)

    def y_of(value: float) -> float:
        return round(float(np.interp(value, [lowest, highest], [BOTTOM, TOP])), 1)

    runs: list[list[Point]] = [[]]
    for year, row in years[["estimate", "lcl", "ucl", "cv"]].astype(float).iterrows():
        if pd.isna(row["estimate"]):
            runs.append([])
            continue
        lower, upper = row[["lcl", "ucl"]].fillna(row["estimate"])
        runs[-1].append(Point(x_of(year), y_of(row["estimate"]), y_of(lower), y_of(upper), _words(year, row)))

    tick_years = MaxNLocator(6, integer=True, steps=ROUND_STEPS).tick_values(first, last)
    tick_values = MaxNLocator(5, steps=ROUND_STEPS).tick_values(lowest, highest)
    return Chart(
        runs=[run for run in runs if run],
        x_ticks=[Tick(x_of(year), f"{year:g}") for year in tick_years if first <= year <= last],
        y_ticks=[Tick(y_of(value), f"{value:,g}") for value in tick_values if lowest <= value <= highest],
        strip_width=round(spacing * (RIGHT - LEFT) / (last - first), 1),
    )


def _words(year: int, row: pd.Series) -> str:
    words = f"{year}: {significant_digits(row['estimate'])}"
    if row[["lcl", "ucl", "cv"]].notna().all():
        limits = f"{significant_digits(row['lcl'])} to {significant_digits(row['ucl'])}"
        words += f" (95% limits {limits}; CV {row['cv']:.2f})"
    return words
