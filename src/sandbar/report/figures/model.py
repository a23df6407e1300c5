"""Figures of what a likelihood model estimated: its curved terms, and the zeros that it expects."""

from collections.abc import Iterator

from sandbar.report.data import ReportData
from sandbar.report.figures import canvas
from sandbar.report.figures.canvas import BLUE, Plot
from sandbar.report.wording import with_capital


def model_plots(data: ReportData) -> Iterator[Plot]:
    if not data.table("smooths").empty:
        yield _smooths_plot(data)
    if not data.table("zeros").empty:
        yield _zeros_plot(data)


def _smooths_plot(data: ReportData) -> Plot:
    curves = data.table("smooths").groupby(["submodel", "factor"], sort=False)
    figure, grid = canvas.panels(curves.ngroups, max_columns=2, row_height=2.1)
    for axes, ((submodel, factor), curve) in zip(grid, curves, strict=True):
        lower = curve["effect"] - 2 * curve["se"]
        upper = curve["effect"] + 2 * curve["se"]
        canvas.reference_line(axes, 0)
        axes.fill_between(curve["value"], lower, upper, color=BLUE, alpha=0.15, linewidth=0)
        axes.plot(curve["value"], curve["effect"], color=BLUE)
        axes.set(xlabel=_factor_label(data, str(factor)), ylabel=f"Effect on {submodel}")
    caption = "Each curved term on the scale of the link, about its mean, with two standard errors either way."
    return Plot("smooths", caption, figure)


def _factor_label(data: ReportData, factor: str) -> str:
    label = canvas.shortened(data.term_names.name(factor), 40)
    unit = data.term_names.unit(factor)
    if unit:
        return f"{label} ({unit})"
    return label


def _zeros_plot(data: ReportData) -> Plot:
    zeros = data.by_year(data.table("zeros"))
    lower = zeros["expected"] - 2 * zeros["sd"]
    upper = zeros["expected"] + 2 * zeros["sd"]
    figure, axes = canvas.single_panel(height=2.8)
    canvas.band(axes, lower, upper, BLUE)
    axes.plot(zeros["expected"], "-", color=BLUE, label="Expected, with two standard deviations")
    axes.plot(zeros["observed"], "o", color="black", label="Observed")
    axes.set(xlabel="Year", ylabel=f"{with_capital(data.set_plural)} with no catch")
    canvas.year_axis(axes, zeros.index)
    canvas.legend_above(axes)
    return Plot("zeros", f"The {data.set_plural} that caught nothing, and the number that the model expects.", figure)
