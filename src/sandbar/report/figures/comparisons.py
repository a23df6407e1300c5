"""Figures that set an index beside other estimates of it: earlier ones, other models', and those from fewer years."""

from collections.abc import Iterator
from itertools import cycle

import pandas as pd

from sandbar.report.data import ReportData
from sandbar.report.figures import canvas
from sandbar.report.figures.canvas import BLUE, COLOURS, ORANGE, Plot
from sandbar.report.figures.series import figure_with_index
from sandbar.report.titles import fitted_model_name
from sandbar.report.years import years_of_line

# Blue is kept for the index itself.
OTHER_COLOURS = [colour for colour in COLOURS if colour != BLUE]


def comparison_plots(data: ReportData) -> Iterator[Plot]:
    if earlier_series := _comparable(data, _earlier_series(data)):
        yield _relative_plot(data, "earlier", "The index and an earlier assessment's", earlier_series)
    if alternative_series := _comparable(data, _alternative_series(data)):
        yield _relative_plot(data, "alternatives", "The index and its alternatives", alternative_series)
    if data.previous:
        yield _previous_version_plot(data, data.previous)
    if not data.table("retrospective").empty:
        yield _retrospective_plot(data)


def _earlier_series(data: ReportData) -> dict[str, pd.Series]:
    """Returns the earlier assessment's estimates under their label in the legend, if the user gave any."""
    if not data.earlier_series:
        return {}
    estimates = pd.DataFrame(data.earlier_series).set_index("year")["estimate"]
    return {"An earlier assessment": estimates}


def _alternative_series(data: ReportData) -> dict[str, pd.Series]:
    """Returns the estimates of each alternative index under its label in the legend."""
    series_by_label = {}
    for version in data.alternatives:
        alternative = ReportData(data.outlet, version)
        is_withheld = not alternative.version_row
        if not is_withheld:
            label = f"{fitted_model_name(alternative)} ({version.index_id})"
            series_by_label[label] = alternative.years["estimate"]
    return series_by_label


def _comparable(data: ReportData, series_by_label: dict[str, pd.Series]) -> dict[str, pd.Series]:
    """Returns those of the series that have a year in common with the index."""
    return {label: series for label, series in series_by_label.items() if not _common_years(data, series).empty}


def _common_years(data: ReportData, series: pd.Series) -> pd.Index:
    return series.dropna().index.intersection(data.years["scaled"].dropna().index)


def _relative_plot(data: ReportData, name: str, subject: str, series_by_label: dict[str, pd.Series]) -> Plot:
    """Draws the relative index, and other series that are scaled to its mean over the years in common."""
    index = data.years["scaled"]
    figure, axes = canvas.single_panel()
    axes.plot(index, "o-", color=BLUE, label=f"This index: {fitted_model_name(data)}", zorder=3)
    canvas.band(axes, data.years["scaled_lcl"], data.years["scaled_ucl"], BLUE)

    all_years = list(index.index)
    colours = cycle(OTHER_COLOURS)
    for label, series in series_by_label.items():
        common_years = _common_years(data, series)
        scaled = series * index[common_years].mean() / series[common_years].mean()
        # The line must break at a year that the series lacks.
        scaled = scaled.reindex(years_of_line(series.dropna().index))
        axes.plot(scaled, ".--", color=next(colours), label=canvas.shortened(label, 60), zorder=4)
        all_years.extend(series.index)

    axes.set(xlabel="Year", ylabel=canvas.SCALED_INDEX_LABEL)
    canvas.year_axis(axes, all_years)
    canvas.include_zero(axes)
    canvas.legend_above(axes, columns=2)
    caption = f"{subject}, at the same mean over the years in common. The band is this index's 95% limits."
    return Plot(name, caption, figure)


def _previous_version_plot(data: ReportData, previous: ReportData) -> Plot:
    figure, axes = figure_with_index(data, f"Version {data.version.version}")
    canvas.band(axes, data.years["lcl"], data.years["ucl"], BLUE)

    label = f"Version {previous.version.version}"
    if previous.version.cpue_unit != data.version.cpue_unit:
        label += f" ({previous.version.cpue_unit})"
    axes.plot(previous.years["estimate"], "s--", color=ORANGE, label=label, zorder=4, markerfacecolor="none")

    canvas.year_axis(axes, [*data.years.index, *previous.years.index])
    canvas.include_zero(axes)
    canvas.legend_above(axes)
    return Plot("previous_version", "This version against the one before it.", figure)


def _retrospective_plot(data: ReportData) -> Plot:
    """Draws each peel, which is a refit without the last years of the data, with a dot on its last year."""
    figure, axes = figure_with_index(data, "All years")
    colours = cycle(OTHER_COLOURS)
    for _, rows in data.table("retrospective").groupby("peel"):
        colour = next(colours)
        estimates = data.by_year(rows)["estimate"]
        last_year = estimates.last_valid_index()
        axes.plot(estimates, ".--", color=colour, linewidth=0.9, zorder=4)
        axes.plot(last_year, estimates[last_year], "o", color=colour, markersize=6, label=f"To {last_year}", zorder=5)
    canvas.include_zero(axes)
    canvas.legend_above(axes, columns=6)

    caption = "The index estimated again without its last years. A large dot ends each shortened series."
    if data.mohns_rho is not None:
        caption += f" Mohn's rho is {data.mohns_rho:z.3f}."
    return Plot("retrospective", caption, figure)
