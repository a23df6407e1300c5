"""Figures of the catches, the residuals and the targeting."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.ticker import MaxNLocator
from scipy import special

from sandbar.report import wording
from sandbar.report.data import ReportData
from sandbar.report.figures import canvas
from sandbar.report.figures.canvas import BLUE, GREY, ORANGE, RED, Plot

SETS_PER_POINT = 10
MAX_LABELS = 12
RESIDUALS = {"presence": "Pearson residual", "positive": "Residual (log scale)", "catch": "Quantile residual"}


def catch_plots(data: ReportData) -> Iterator[Plot]:
    catch, is_count = data.sets["catch"], data.catch_unit == "number"
    top = max(np.quantile(catch[catch > 0], 0.95), 4 * is_count)
    steps = MaxNLocator(12, integer=is_count).tick_values(0, top)
    width = steps[1] - steps[0]
    # Zeros get a bar of their own, to the left of the smallest catches.
    sets = data.sets.assign(bar=np.ceil(catch / width).clip(upper=len(steps) - 1) * width)
    edges = (np.arange(len(steps) + 1) - 0.5) * width
    labels = f"Catch per {data.noun} ({data.catch_unit})", f"Number of {data.noun}s"
    figure, grid = canvas.year_panels(sorted(set(sets["year"])), 5, 0.7, labels)
    for year, axes in grid.items():
        canvas.histogram(axes, data, sets[sets["year"] == year], "bar", edges)
    axes.xaxis.set_major_locator(MaxNLocator(2 if top > 999 else 3, integer=True))
    caption = f"Catch per {data.noun} in each year. Zeros have the first bar, and the last has all larger catches too."
    yield Plot("catches", caption, figure)


def residual_plots(data: ReportData) -> Iterator[Plot]:
    yield from _shares_positive(data)
    positive = data.residuals[data.residuals["submodel"] == "positive"]
    if not data.index.is_classic:
        positive = data.sets[data.sets["cpue"] > 0].assign(observed=lambda sets: np.log(sets["cpue"]))
    figure, axes = canvas.single(2.8)
    n_bars = int(np.clip(np.sqrt(len(positive)), 5, 30))
    edges = np.asarray(MaxNLocator(n_bars).tick_values(*positive["observed"].agg(["min", "max"])))
    if canvas.histogram(axes, data, positive, "observed", edges):
        axes.set(xlabel=data.log_label, ylabel=f"Number of {data.noun}s")
        which = "all" if data.is_lognormal and data.index.zeros == "keep" else "positive"
        yield Plot("log_cpue", f"The distribution of log CPUE on {which} {data.noun}s.", figure)

    for submodel, rows in data.residuals.groupby("submodel", sort=False):
        unit = RESIDUALS[str(submodel)]
        if submodel != "presence" or rows["n_sets"].max() > 1:
            yield from _qq_plot(data, str(submodel), rows, unit)
        yield from _by_factor(data, str(submodel), rows, unit)


def _shares_positive(data: ReportData) -> Iterator[Plot]:
    """Where presence is fitted to cells, this is its response."""
    if data.index.model != "delta_lognormal" or data.index.presence.data != "cells":
        return
    cell = data.sets["year"].astype(str) + data.sets["levels"].map(lambda levels: str(sorted(levels.items())))
    shares = (data.sets["cpue"] > 0).groupby(cell).transform("mean")
    bars = data.sets.assign(cell=cell, bar=np.ceil(10 * shares - 0.5 - 1e-9))[["vessel_id", "cell", "bar"]]
    counts = data.with_enough_vessels(bars, ["bar"]).groupby("bar")["cell"].nunique()
    figure, axes = canvas.single(2.6)
    axes.bar(counts.index / 10, counts, 0.09, color=BLUE)
    axes.set(xlabel=f"Proportion of the cell's {data.noun}s with a catch", ylabel="Number of cells")
    yield Plot(
        "shares_positive", f"The proportion of positive {data.noun}s, over the cells of year and factors.", figure
    )


def model_plots(data: ReportData) -> Iterator[Plot]:
    if curves := list(data.table("smooths").groupby(["submodel", "factor"], sort=False)):
        figure, grid = canvas.panels(len(curves), 2, 2.1)
        for axes, ((submodel, factor), rows) in zip(grid, curves, strict=True):
            axes.axhline(0, color=GREY, linewidth=0.6)
            axes.fill_between(
                rows["value"],
                rows["effect"] - 2 * rows["se"],
                rows["effect"] + 2 * rows["se"],
                color=BLUE,
                alpha=0.15,
                lw=0,
            )
            axes.plot(rows["value"], rows["effect"], color=BLUE)
            unit = wording.column(data.index.factors[str(factor)].column or str(factor))[1]
            axes.set(
                xlabel=canvas.short(data.words.name(str(factor)), 40) + f" ({unit})" * bool(unit),
                ylabel=f"Effect on {submodel}",
            )
        yield Plot(
            "smooths",
            "Each curved term on the scale of the link, about its mean, with two standard errors either way.",
            figure,
        )
    if len(data.table("zeros")):
        zeros, (figure, axes) = data.by_year(data.table("zeros")), canvas.single(2.8)
        canvas.band(axes, zeros["expected"] - 2 * zeros["sd"], zeros["expected"] + 2 * zeros["sd"], BLUE)
        axes.plot(zeros["expected"], "-", color=BLUE, label="Expected, with two standard deviations")
        axes.plot(zeros["observed"], "o", color="black", label="Observed")
        axes.set(xlabel="Year", ylabel=f"{data.noun.capitalize()}s with no catch")
        canvas.year_axis(axes, zeros.index)
        canvas.legend_above(axes)
        yield Plot("zeros", f"The {data.noun}s that caught nothing, and the number that the model expects.", figure)


def _qq_plot(data: ReportData, submodel: str, rows: pd.DataFrame, unit: str) -> Iterator[Plot]:
    points = rows.sort_values("residual").assign(normal=special.ndtri((np.arange(len(rows)) + 0.5) / len(rows)))
    caption = f"Normal QQ plot of the residuals for {data.parts[submodel]}."
    if data.is_ruled:
        points["point"] = np.arange(len(rows)) * max(len(rows) // SETS_PER_POINT, 1) // len(rows)
        # Half the points of presence are sets without a catch, so here any three vessels count.
        points = (
            data.with_enough_vessels(points.drop(columns="cpue"), ["point"])
            .groupby("point")[["normal", "residual"]]
            .mean()
        )
        caption += f" Each point is the mean of {SETS_PER_POINT} or more."
    if len(points):
        figure, axes = canvas.single()
        axes.plot(points["normal"], points["residual"], "o", color=BLUE, markersize=2)
        # Quantile residuals should be standard normal, and the others only normal.
        centre, slope = (0, 1) if submodel == "catch" else rows["residual"].agg(["mean", "std"])
        axes.axline((0, centre), slope=slope, color=RED, linewidth=0.9)
        axes.set(xlabel="Normal quantile (standard deviations)", ylabel=unit)
        yield Plot(f"qq_{submodel}", caption, figure)


def _by_factor(data: ReportData, submodel: str, rows: pd.DataFrame, unit: str) -> Iterator[Plot]:
    factors = ["year", *data.version.settings["factors"]]
    groups = {name: each for name in factors if (each := _residual_groups(data, rows, name))}
    if not groups:
        return
    figure, grid = canvas.panels(len(groups), 3, 2.1, sharey=True)
    for axes, (name, levels) in zip(grid, groups.items(), strict=True):
        axes.axhline(0, color=GREY, linewidth=0.6)
        places = [float(level) for level in levels] if name == "year" else list(map(float, range(len(levels))))
        canvas.boxes(axes, dict(zip(places, levels.values(), strict=True)), ORANGE if submodel == "presence" else BLUE)
        axes.plot(places, [values.mean() for values in levels.values()], ".", color="black")
        axes.set_title(canvas.short(data.words.name(name)), loc="left")
        if name == "year":
            canvas.year_axis(axes, map(int, places), 4)
        else:
            every = -(-len(levels) // MAX_LABELS)
            labels = [canvas.short(level, 18) for level in levels][::every]
            axes.set_xticks(places[::every], labels, rotation=45, ha="right", rotation_mode="anchor", fontsize=7)
    figure.supylabel(unit)
    caption = (
        f"Residuals for {data.parts[submodel]} by factor: mean (dot), median, quartiles, and 5% and 95%."
        + " A continuous factor is cut into fifths."
        * any(each.type == "continuous" for each in data.index.factors.values())
    )
    yield Plot(f"residuals_{submodel}", caption, figure)


def _residual_groups(data: ReportData, rows: pd.DataFrame, factor: str) -> dict[str, pd.Series]:
    level = rows["year"].astype(str) if factor == "year" else rows["levels"].map(lambda levels: levels[factor])
    if factor != "year" and data.version.settings["factors"][factor]["type"] == "continuous":
        values = level.astype(float)
        edges = np.unique([float(f"{edge:.3g}") for edge in np.quantile(values, [0.2, 0.4, 0.6, 0.8])])
        order = [f"<{edges[0]:g}", *(f"from {edge:g}" for edge in edges)]
        level = pd.Series(np.array(order)[np.digitize(values, edges)], index=rows.index)
    else:
        order = list(data.table("factors").query("factor == @factor")["level"])
    shown = data.with_enough_vessels(rows[["residual", "vessel_id", "cpue"]].assign(level=level), ["level"])
    found = dict(list(shown.groupby("level")["residual"]))
    return {name: found[name] for name in order if name in found}


def targeting_plots(data: ReportData) -> Iterator[Plot]:
    species = data.table("species_associations").dropna(subset="coefficient").sort_values("coefficient")
    if species.empty:
        return
    figure, axes = canvas.single(1.0 + 0.15 * len(species))
    colours = np.where(species["coefficient"] > 0, BLUE, ORANGE)
    places = np.arange(len(species))
    axes.barh(places, species["coefficient"], xerr=2 * species["se"], color=colours, error_kw={"linewidth": 0.6})
    axes.set_yticks(
        places,
        [canvas.short(name.capitalize() if name.isupper() else name, 34) for name in species["species"]],
        fontsize=7,
    )
    axes.axvline(0, color=GREY, linewidth=0.6)
    axes.set(xlabel="Coefficient (log odds of catching the target)", ylim=(-0.7, len(species) - 0.3))
    yield Plot("targeting", "Stephens and MacCall coefficients, with two standard errors either way.", figure)
