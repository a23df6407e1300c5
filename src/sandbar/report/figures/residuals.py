"""Figures of each submodel's residuals: against the normal distribution, and by the levels of each factor."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from scipy import special

from sandbar.report.data import ReportData
from sandbar.report.figures import canvas
from sandbar.report.figures.canvas import BLUE, RED, Plot
from sandbar.stats.method import YEAR

RESIDUAL_LABELS = {"presence": "Pearson residual", "positive": "Residual (log scale)", "catch": "Quantile residual"}
# Under the three-vessel rule, a point of a QQ plot is the mean of at least this many residuals.
RESIDUALS_PER_POINT = 10
# A panel has room for this many labels of levels.
MAX_LEVEL_LABELS = 12
# A continuous factor is cut into fifths at these quantiles.
QUINTILES = [0.2, 0.4, 0.6, 0.8]


def residual_plots(data: ReportData) -> Iterator[Plot]:
    for key, residuals in data.residuals.groupby("submodel", sort=False):
        submodel = str(key)
        # The residuals of single presences and absences fall in two bands, and cannot be normal.
        is_binary = submodel == "presence" and not (residuals["n_sets"] > 1).any()
        if not is_binary:
            points = _qq_points(data, residuals)
            if not points.empty:
                yield _qq_plot(data, submodel, residuals, points)
        if factor_plot := _by_factor_plot(data, submodel, residuals):
            yield factor_plot


def _qq_points(data: ReportData, residuals: pd.DataFrame) -> pd.DataFrame:
    """Returns the sorted residuals beside the normal quantiles of (rank - 1/2) / n, as far as they may be shown."""
    n = len(residuals)
    order = np.arange(n)
    points = residuals.sort_values("residual").assign(normal_quantile=special.ndtri((order + 0.5) / n))
    if not data.applies_three_vessel_rule:
        return points

    n_points = max(n // RESIDUALS_PER_POINT, 1)
    points["point"] = order * n_points // n
    # Without `cpue`, any three vessels count, and not only those with a catch. Many points of presence have no catch.
    shown_rows = data.with_enough_vessels(points.drop(columns="cpue"), ["point"])
    return shown_rows.groupby("point")[["normal_quantile", "residual"]].mean()


def _qq_plot(data: ReportData, submodel: str, residuals: pd.DataFrame, points: pd.DataFrame) -> Plot:
    figure, axes = canvas.single_panel()
    axes.plot(points["normal_quantile"], points["residual"], "o", color=BLUE, markersize=2)

    # Quantile residuals should be standard normal. The others should be normal, with any mean and spread.
    if submodel == "catch":
        intercept = 0.0
        slope = 1.0
    else:
        intercept = residuals["residual"].mean()
        slope = residuals["residual"].std()
    axes.axline((0, intercept), slope=slope, color=RED, linewidth=0.9)
    axes.set(xlabel="Normal quantile (standard deviations)", ylabel=RESIDUAL_LABELS[submodel])

    caption = f"Normal QQ plot of the residuals for {data.responses[submodel]}. Normal residuals would follow the line."
    if data.applies_three_vessel_rule:
        caption += f" Each point is the mean of {RESIDUALS_PER_POINT} or more residuals."
    return Plot(f"qq_{submodel}", caption, figure)


def _by_factor_plot(data: ReportData, submodel: str, residuals: pd.DataFrame) -> Plot | None:
    """Returns box plots of the residuals by year and by each factor, unless no level may be shown."""
    groups_by_factor = {}
    for factor in [YEAR, *data.index.factors]:
        residuals_by_level = _residuals_by_level(data, residuals, factor)
        if residuals_by_level:
            groups_by_factor[factor] = residuals_by_level
    if not groups_by_factor:
        return None

    figure, grid = canvas.panels(len(groups_by_factor), max_columns=3, row_height=2.1, sharey=True)
    for axes, (factor, residuals_by_level) in zip(grid, groups_by_factor.items(), strict=True):
        _draw_levels(axes, factor, residuals_by_level, canvas.submodel_colour(submodel))
        axes.set_title(canvas.shortened(data.term_names.name(factor)), loc="left")
    figure.supylabel(RESIDUAL_LABELS[submodel])

    caption = f"Residuals for {data.responses[submodel]} by factor. {canvas.BOX_PLOT_KEY} A dot is the mean."
    if any(factor.type == "continuous" for factor in data.index.factors.values()):
        caption += " A continuous factor is cut into fifths."
    return Plot(f"residuals_{submodel}", caption, figure)


def _draw_levels(axes: Axes, factor: str, residuals_by_level: dict[str, pd.Series], colour: str) -> None:
    """Draws a box and a mean for each level. Years keep their gaps, and other levels are evenly spaced."""
    levels = list(residuals_by_level)
    groups = list(residuals_by_level.values())
    positions = [int(level) for level in levels] if factor == YEAR else list(range(len(levels)))

    canvas.reference_line(axes, 0)
    canvas.box_plot(axes, dict(zip(positions, groups, strict=True)), colour)
    axes.plot(positions, [group.mean() for group in groups], ".", color="black")

    if factor == YEAR:
        canvas.year_axis(axes, positions, max_intervals=4)
    else:
        step = math.ceil(len(levels) / MAX_LEVEL_LABELS)
        labels = [canvas.shortened(level, 18) for level in levels[::step]]
        axes.set_xticks(positions[::step], labels, rotation=45, ha="right", rotation_mode="anchor", fontsize=7)


def _residuals_by_level(data: ReportData, residuals: pd.DataFrame, factor: str) -> dict[str, pd.Series]:
    """Returns the residuals of each level of the factor that may be shown, in the order of the levels."""
    if factor == YEAR:
        levels = residuals["year"].astype(str)
    else:
        levels = residuals["levels"].map(lambda level_by_factor: level_by_factor[factor])

    if factor != YEAR and data.index.factors[factor].type == "continuous":
        levels, level_order = _cut_into_fifths(levels.astype(float))
    else:
        factor_table = data.table("factors")
        level_order = list(factor_table.loc[factor_table["factor"] == factor, "level"])

    rows = residuals[["residual", "vessel_id", "cpue"]].assign(level=levels)
    shown_rows = data.with_enough_vessels(rows, ["level"])
    groups = shown_rows.groupby("level")["residual"]
    return {level: groups.get_group(level) for level in level_order if level in groups.groups}


def _cut_into_fifths(values: pd.Series) -> tuple[pd.Series, list[str]]:
    """Returns the label of each value's band, and all the labels in order. Bands with the same edge are merged."""
    rounded_quintiles = [float(f"{quintile:.3g}") for quintile in np.quantile(values, QUINTILES)]
    edges = np.unique(rounded_quintiles)
    labels = [f"<{edges[0]:g}"]
    labels.extend(f"from {edge:g}" for edge in edges)
    band_numbers = np.digitize(values, edges)
    return pd.Series(np.array(labels)[band_numbers], index=values.index), labels
