"""The figures of the overview, each of which shows several indices."""

from collections.abc import Mapping
from itertools import cycle

import numpy as np
import pandas as pd

from sandbar.report.data import ReportData
from sandbar.report.document import plain
from sandbar.report.figures import canvas
from sandbar.report.figures.canvas import BLUE, COLOURS, GREY, Plot
from sandbar.report.titles import short_title
from sandbar.report.years import years_of_line


def overview_plot(indices: list[ReportData]) -> Plot:
    """Draws each relative index in a panel of its own, over the same span of years."""
    all_years: list[int] = []
    for data in indices:
        all_years.extend(data.years.index)

    figure, grid = canvas.panels(len(indices), max_columns=2, row_height=1.9, sharex=True)
    for axes, data in zip(grid, indices, strict=True):
        years = data.years
        canvas.band(axes, years["scaled_lcl"], years["scaled_ucl"], BLUE)
        axes.plot(years["scaled"], "o-", color=BLUE, markersize=2)
        canvas.reference_line(axes, 1)

        title = plain(short_title(data))
        if data.version.is_synthetic:
            title += " (synthetic)"
        canvas.panel_title(axes, title)

        # A few wide limits would otherwise flatten the series.
        highest_shown = min(np.nanmax(years["scaled_ucl"]), 2 * np.nanmax(years["scaled"]))
        axes.set_ylim(0, 1.05 * highest_shown)
        canvas.year_axis(axes, all_years, max_intervals=5)

    figure.supxlabel("Year")
    figure.supylabel(canvas.SCALED_INDEX_LABEL)
    caption = "Each index with its 95% limits, which are cut off at twice the highest estimate."
    return Plot("overview", caption, figure)


def combination_plot(name: str, combined: pd.DataFrame, member_series: pd.DataFrame, titles: Mapping[str, str]) -> Plot:
    """Draws a combined index, and each of its members scaled to the same geometric mean over the member's years."""
    calendar_years = range(combined["year"].min(), combined["year"].max() + 1)
    combined = combined.set_index("year").reindex(calendar_years)
    # The legend has a line for each member.
    figure, axes = canvas.single_panel(height=3.6 + 0.18 * len(titles))
    canvas.band(axes, combined["lcl"], combined["ucl"], GREY, "95% credible interval")
    axes.plot(combined["estimate"], "o-", color="black", label="Combined", zorder=4, linewidth=1.6)

    colours = cycle(COLOURS)
    for index_id, rows in member_series.groupby("index_id"):
        estimates = rows.set_index("year")["estimate"]
        log_ratios = np.log(combined["estimate"] / estimates)
        scaled = estimates * np.exp(log_ratios.mean())
        label = canvas.wrapped(titles[str(index_id)], 95)
        axes.plot(
            scaled.reindex(years_of_line(estimates.index)), ".--", color=next(colours), linewidth=0.9, label=label
        )

    axes.set(xlabel="Year", ylabel=canvas.SCALED_INDEX_LABEL)
    canvas.year_axis(axes, calendar_years)
    canvas.include_zero(axes)
    canvas.legend_above(axes, columns=1)
    return Plot(name, "The combined index, and each member rescaled to its level.", figure)
