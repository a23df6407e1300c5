"""Figures of an index over the years."""

from collections.abc import Iterator
from itertools import cycle

import numpy as np
from matplotlib.figure import Figure

from sandbar.report import canvas
from sandbar.report.canvas import BLUE, COLOURS, GREY, ORANGE, Plot
from sandbar.report.data import ReportData

PUBLISHED = "Published, sandbar shark"


def _index_axes(data: ReportData, label: str) -> tuple[Figure, canvas.Axes]:
    figure, axes = canvas.single()
    axes.plot(data.years["estimate"], "o-", color=BLUE, label=label, zorder=3)
    axes.set(xlabel="Year", ylabel=f"Index ({data.version.cpue_unit})")
    canvas.year_axis(axes, data.years.index)
    return figure, axes


def _finish(axes: canvas.Axes, columns: int = 3) -> None:
    axes.set_ylim(bottom=min(0, axes.dataLim.y0))
    canvas.legend_above(axes, columns)


def index_plots(data: ReportData) -> Iterator[Plot]:
    years, paper = data.years, data.published
    printed_as = paper["printed_as"].iloc[0] if len(paper) else None
    figure, axes = _index_axes(data, "Standardized")
    canvas.band(axes, years["lcl"], years["ucl"], BLUE, "95% limits")
    axes.plot(years["nominal_cpue"], "s--", color=GREY, label="Nominal", linewidth=0.8)
    if printed_as == "estimate":
        axes.plot(paper["estimate"], "^:", color=ORANGE, label=PUBLISHED)
    elif printed_as == "scaled":
        axes.plot(paper["scaled"] * years["estimate"].mean(), "^:", color=ORANGE, label=f"{PUBLISHED} (at our mean)")
    _finish(axes, 4)
    yield Plot("index", "The index with its 95% limits, and the nominal CPUE.", figure)

    if data.is_lognormal:
        figure, axes = canvas.single()
        axes.plot(years["log_mean"], "o-", color=BLUE, label="Least-squares mean")
        canvas.band(axes, years["log_lcl"], years["log_ucl"], BLUE, "95% limits")
        if printed_as == "log_mean":
            axes.plot(paper["estimate"], "^:", color=ORANGE, label=PUBLISHED)
        axes.set(xlabel="Year", ylabel=canvas.wrapped(data.log_label, 40))
        canvas.year_axis(axes, years.index)
        canvas.legend_above(axes)
        yield Plot("log_mean", "The year means on the log scale.", figure)

    if previous := data.previous:
        figure, axes = _index_axes(data, f"Version {data.version.version}")
        canvas.band(axes, years["lcl"], years["ucl"], BLUE)
        unit = previous.version.cpue_unit
        label = f"Version {previous.version.version}" + ("" if unit == data.version.cpue_unit else f" ({unit})")
        axes.plot(previous.years["estimate"], "s--", color=ORANGE, label=label, zorder=4, markerfacecolor="none")
        canvas.year_axis(axes, [*years.index, *previous.years.index])
        _finish(axes)
        yield Plot("previous_version", "This version against the one before it.", figure)


def retrospective_plots(data: ReportData) -> Iterator[Plot]:
    peels = data.table("retrospective")
    if peels.empty:
        return
    figure, axes = _index_axes(data, "All years")
    for (_, rows), colour in zip(peels.groupby("peel"), cycle(COLOURS[1:]), strict=False):
        series = data.by_year(rows)["estimate"]
        last = series.last_valid_index()
        axes.plot(series, ".--", color=colour, linewidth=0.9, zorder=4)
        axes.plot(last, series[last], "o", color=colour, markersize=6, label=f"To {last}", zorder=5)
    _finish(axes, 6)
    rho = "" if data.about["mohns_rho"] is None else f" Mohn's rho is {data.about['mohns_rho']:.3f}."
    yield Plot("retrospective", f"The chosen model refitted without its last years.{rho}", figure)


def presence_plots(data: ReportData) -> Iterator[Plot]:
    figure, axes = canvas.single(2.8)
    axes.plot(data.years["proportion_positive"], "s--", color=GREY, label="Observed", clip_on=False)
    if not data.is_lognormal:
        axes.plot(data.years["presence"], "o-", color=BLUE, label="Standardized", clip_on=False)
    axes.set(xlabel="Year", ylabel="Proportion of sets with a catch")
    canvas.year_axis(axes, data.years.index)
    _finish(axes)
    yield Plot("proportion_positive", "The proportion of sets with a catch.", figure)


def influence_plots(data: ReportData) -> Iterator[Plot]:
    terms = list(data.table("influence").groupby(["submodel", "term"], sort=False))
    if terms:
        figure, grid = canvas.panels(len(terms), 2, 1.6, sharex=True, sharey=True)
        for axes, ((submodel, term), rows) in zip(grid, terms, strict=True):
            axes.axhline(1, color=GREY, linewidth=0.6)
            axes.plot(data.by_year(rows)["influence"], "o-", color=BLUE if submodel == "positive" else ORANGE)
            axes.set_title(canvas.wrapped(f"{submodel}: {term}", 44), loc="left")
            axes.ticklabel_format(axis="y", useOffset=False)
            canvas.year_axis(axes, data.years.index, 5)
        figure.supxlabel("Year")
        figure.supylabel("Influence (ratio; odds for presence)")
        caption = (
            "The influence of each term. Above 1, the year's sets favoured high catches, "
            "and standardizing lowers the index."
        )
        yield Plot("influence", caption, figure)

    steps = list(data.table("steps").groupby(["step", "term"]))
    if steps:
        figure, grid = canvas.panels(len(steps), 2, 1.6, sharex=True, sharey=True)
        before = data.years["nominal_cpue"].where(data.years["estimate"].notna())
        before = before / before.mean()
        for axes, ((step, term), rows) in zip(grid, steps, strict=True):
            series = data.by_year(rows)["scaled"].astype(float)
            axes.plot(before, ".--", color=GREY, linewidth=0.9)
            axes.plot(series, "o-", color=BLUE, markersize=2)
            title = f"+ {term}" if step else "year alone, against nominal"
            axes.set_title(canvas.wrapped(title + " (cannot be fitted)" * bool(series.isna().all()), 44), loc="left")
            canvas.year_axis(axes, data.years.index, 5)
            before = series
        figure.supxlabel("Year")
        figure.supylabel("Index (scaled to a mean of 1)")
        yield Plot("steps", "The index as each term is added (blue), against the step before (grey).", figure)


def overview_plot(indices: list[ReportData]) -> Plot:
    figure, grid = canvas.panels(len(indices), 2, 1.7, sharex=True)
    for axes, data in zip(grid, indices, strict=True):
        canvas.band(axes, data.years["scaled_lcl"], data.years["scaled_ucl"], BLUE)
        axes.plot(data.years["scaled"], "o-", color=BLUE, markersize=2)
        axes.axhline(1, color=GREY, linewidth=0.6)
        title = f"{data.version.index_id} v{data.version.version}{', synthetic' * data.version.is_synthetic}"
        axes.set_title(canvas.wrapped(title, 44), loc="left")
        # A few wide limits would otherwise flatten the series.
        axes.set_ylim(0, 1.05 * min(np.nanmax(data.years["scaled_ucl"]), 2 * np.nanmax(data.years["scaled"])))
        canvas.year_axis(axes, [year for each in indices for year in each.years.index], 5)
    figure.supxlabel("Year")
    figure.supylabel("Index (scaled to a mean of 1)")
    caption = "Each index with its 95% limits, which are cut off at twice the highest estimate."
    return Plot("overview", caption, figure)
