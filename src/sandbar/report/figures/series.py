"""Figures of an index over the years."""

from collections.abc import Iterator
from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from sandbar.report import wording
from sandbar.report.data import ReportData
from sandbar.report.figures import canvas
from sandbar.report.figures.canvas import BLUE, COLOURS, GREY, ORANGE, Plot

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
    others = "the nominal CPUE" + " and the published series" * (printed_as in ("estimate", "scaled"))
    yield Plot("index", f"The index with its 95% limits, beside {others}.", figure)

    yield from _relative_plots(data)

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


def _relative_plots(data: ReportData) -> Iterator[Plot]:
    others = {
        "earlier": {"An earlier assessment": pd.DataFrame(data.earlier).set_index("year")["estimate"]}
        if data.earlier
        else {},
        "alternatives": {
            f"{wording.model_of(other.index)} ({other.version.index_id})": other.years["estimate"]
            for other in (ReportData(data.outlet, version) for version in data.alternatives)
            if other.about
        },
    }
    captions = {"earlier": "The index and an earlier assessment's", "alternatives": "The index and its alternatives"}
    for name, series in others.items():
        own = data.years["scaled"]
        series = {
            label: each for label, each in series.items() if len(each.dropna().index.intersection(own.dropna().index))
        }
        if series:
            figure, axes = canvas.single()
            axes.plot(own, "o-", color=BLUE, label=f"This index: {wording.model_of(data.index)}", zorder=3)
            canvas.band(axes, data.years["scaled_lcl"], data.years["scaled_ucl"], BLUE)
            for (label, each), colour in zip(series.items(), cycle(COLOURS[1:]), strict=False):
                common = each.dropna().index.intersection(own.dropna().index)
                scaled = each * own[common].mean() / each[common].mean()
                axes.plot(
                    scaled.reindex(range(each.index.min(), each.index.max() + 1)),
                    ".--",
                    color=colour,
                    label=canvas.short(label, 60),
                    zorder=4,
                )
            axes.set(xlabel="Year", ylabel="Index (scaled to a mean of 1)")
            canvas.year_axis(axes, [*own.index, *(year for each in series.values() for year in each.index)])
            _finish(axes, 2)
            yield Plot(
                name,
                f"{captions[name]}, at the same mean over the years in common. The band is this index's 95% limits.",
                figure,
            )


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
    if data.years["presence"].notna().any():
        axes.plot(data.years["presence"], "o-", color=BLUE, label="Standardized", clip_on=False)
    axes.set(xlabel="Year", ylabel=f"Proportion of {data.noun}s with a catch")
    canvas.year_axis(axes, data.years.index)
    _finish(axes)
    yield Plot("proportion_positive", f"The proportion of {data.noun}s with a catch.", figure)


def influence_plots(data: ReportData) -> Iterator[Plot]:
    terms = list(data.table("influence").groupby(["submodel", "term"], sort=False))
    if terms:
        figure, grid = canvas.panels(len(terms), 2, 1.6, sharex=True, sharey=True)
        for axes, ((submodel, term), rows) in zip(grid, terms, strict=True):
            axes.axhline(1, color=GREY, linewidth=0.6)
            axes.plot(data.by_year(rows)["influence"], "o-", color=ORANGE if submodel == "presence" else BLUE)
            axes.set_title(canvas.wrapped(f"{submodel}: {data.words.name(str(term))}", 44), loc="left")
            axes.ticklabel_format(axis="y", useOffset=False)
            canvas.year_axis(axes, data.years.index, 5)
        figure.supxlabel("Year")
        figure.supylabel("Influence (ratio" + "; odds for presence" * data.index.model.startswith("delta") + ")")
        caption = (
            f"The influence of each term. Above 1, the year's {data.noun}s favoured high catches, "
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
            title = f"+ {data.words.name(str(term))}" if step else "year alone, against nominal"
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


def combination_plot(name: str, combined: pd.DataFrame, members: pd.DataFrame, caption: str) -> Plot:
    figure, axes = canvas.single(3.6)
    span = range(combined["year"].min(), combined["year"].max() + 1)
    trend = combined.set_index("year").reindex(span)
    canvas.band(axes, trend["lcl"], trend["ucl"], GREY, "95% credible interval")
    axes.plot(trend["estimate"], "o-", color="black", label="Combined", zorder=4, linewidth=1.6)
    for (label, rows), colour in zip(members.groupby("index_id"), cycle(COLOURS), strict=False):
        own = rows.set_index("year")["estimate"]
        level = np.exp(np.log(trend["estimate"] / own).mean())
        axes.plot((own * level).reindex(span), ".--", color=colour, linewidth=0.9, label=canvas.short(label, 36))
    axes.set(xlabel="Year", ylabel="Index (scaled to a mean of 1)")
    canvas.year_axis(axes, span)
    _finish(axes)
    return Plot(name, caption, figure)
