"""Figures of an index and its parts over the years."""

from collections.abc import Iterator

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from sandbar.report.data import ReportData
from sandbar.report.figures import canvas
from sandbar.report.figures.canvas import BLUE, GREY, ORANGE, Plot

PUBLISHED_LABEL = "Published, sandbar shark"


def series_plots(data: ReportData) -> Iterator[Plot]:
    yield _index_plot(data)
    if data.is_lognormal:
        yield _log_mean_plot(data)
    yield _proportion_positive_plot(data)


def figure_with_index(data: ReportData, label: str) -> tuple[Figure, Axes]:
    """Returns a figure that shows the index in its own unit, for other series to be drawn beside it."""
    figure, axes = canvas.single_panel()
    axes.plot(data.years["estimate"], "o-", color=BLUE, label=label, zorder=3)
    axes.set(xlabel="Year", ylabel=f"Index ({data.version.cpue_unit})")
    canvas.year_axis(axes, data.years.index)
    return figure, axes


def _published_scale(data: ReportData) -> str | None:
    """Returns the scale on which a working paper prints this index: `estimate`, `scaled` or `log_mean`."""
    if data.published.empty:
        return None
    return data.published["printed_as"].iloc[0]


def _index_plot(data: ReportData) -> Plot:
    years = data.years
    figure, axes = figure_with_index(data, "Standardized")
    canvas.band(axes, years["lcl"], years["ucl"], BLUE, "95% limits")
    axes.plot(years["nominal_cpue"], "s--", color=GREY, label="Nominal", linewidth=0.8)

    published_scale = _published_scale(data)
    caption = "The index with its 95% limits, beside the nominal CPUE and the published series."
    if published_scale == "estimate":
        axes.plot(data.published["estimate"], "^:", color=ORANGE, label=PUBLISHED_LABEL)
    elif published_scale == "scaled":
        at_our_mean = data.published["scaled"] * years["estimate"].mean()
        axes.plot(at_our_mean, "^:", color=ORANGE, label=f"{PUBLISHED_LABEL} (at our mean)")
    else:
        caption = "The index with its 95% limits, beside the nominal CPUE."

    canvas.include_zero(axes)
    canvas.legend_above(axes, columns=4)
    return Plot("index", caption, figure)


def _log_mean_plot(data: ReportData) -> Plot:
    years = data.years
    figure, axes = canvas.single_panel()
    axes.plot(years["log_mean"], "o-", color=BLUE, label="Least-squares mean")
    canvas.band(axes, years["log_lcl"], years["log_ucl"], BLUE, "95% limits")
    caption = "The year means on the log scale, with their 95% limits."
    if _published_scale(data) == "log_mean":
        caption += " The published series is beside them."
        axes.plot(data.published["estimate"], "^:", color=ORANGE, label=PUBLISHED_LABEL)
    axes.set(xlabel="Year", ylabel=canvas.wrapped(data.log_cpue_label, 40))
    canvas.year_axis(axes, years.index)
    canvas.legend_above(axes)
    return Plot("log_mean", caption, figure)


def _proportion_positive_plot(data: ReportData) -> Plot:
    years = data.years
    figure, axes = canvas.single_panel(height=2.8)
    axes.plot(years["proportion_positive"], "s--", color=GREY, label="Observed", clip_on=False)
    if years["presence"].notna().any():
        axes.plot(years["presence"], "o-", color=BLUE, label="Standardized", clip_on=False)
    axes.set(xlabel="Year", ylabel=f"Proportion of {data.set_plural} with a catch")
    canvas.year_axis(axes, years.index)
    canvas.include_zero(axes)
    canvas.legend_above(axes)
    return Plot("proportion_positive", f"The proportion of {data.set_plural} with a catch.", figure)
