"""Figures of the catches as they were observed, and of the other species that went with them."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.ticker import MaxNLocator

from sandbar.report.data import ReportData
from sandbar.report.figures import canvas
from sandbar.report.figures.canvas import BLUE, GREY, ORANGE, Plot

# The bars of the catches reach this quantile of the positive ones, so that a few large catches do not squeeze the rest.
LAST_BAR_QUANTILE = 0.95
# The bars of a count reach at least this many animals, however rare the species is.
MIN_LAST_BAR_COUNT = 4


def catch_plots(data: ReportData) -> Iterator[Plot]:
    # The three-vessel rule can hold back the sets of every year, and still let out the index.
    if not data.sets.empty:
        yield _catches_by_year_plot(data)
        if log_cpue_plot := _log_cpue_plot(data):
            yield log_cpue_plot
        if data.is_delta_lognormal and data.index.presence.data == "cells":
            yield _shares_positive_plot(data)
    associations = data.table("species_associations").dropna(subset="coefficient")
    if not associations.empty:
        yield _targeting_plot(associations)


def _catches_by_year_plot(data: ReportData) -> Plot:
    catch = data.sets["catch"]
    largest_shown = np.quantile(catch[catch > 0], LAST_BAR_QUANTILE)
    if data.is_catch_counted:
        largest_shown = max(largest_shown, MIN_LAST_BAR_COUNT)
    bar_centres = MaxNLocator(12, integer=data.is_catch_counted).tick_values(0, largest_shown)
    n_bars = len(bar_centres)
    bar_width = bar_centres[1] - bar_centres[0]
    edges = (np.arange(n_bars + 1) - 0.5) * bar_width
    # Catches are rounded up, so that the zeros have the first bar to themselves.
    bar_number = np.ceil(catch / bar_width).clip(upper=n_bars - 1)
    sets = data.sets.assign(bar_centre=bar_number * bar_width)

    noun = data.set_noun
    cpue = data.index.cpue
    unit = "number" if data.is_catch_counted else cpue.unit
    # A label on an effort of one per set means that the recorded catch is already a rate.
    if cpue.effort == "sets" and cpue.effort_label:
        unit += f" per {cpue.effort_label}"
    figure, axes_by_year = canvas.year_panels(
        sorted(set(sets["year"])),
        max_columns=5,
        aspect_ratio=0.7,
        x_label=f"Catch per {noun} ({unit})",
        y_label=f"Number of {data.set_plural}",
    )
    # Labels of four digits leave room for fewer ticks.
    max_intervals = 2 if largest_shown > 999 else 3
    for year, axes in axes_by_year.items():
        canvas.histogram(axes, data, sets[sets["year"] == year], "bar_centre", edges)
        axes.xaxis.set_major_locator(MaxNLocator(max_intervals, integer=True))
    caption = (
        f"Catch per {noun} in each year. The first bar counts the {data.set_plural} with no catch, "
        "and the last includes all larger catches."
    )
    return Plot("catches", caption, figure)


def _log_cpue_plot(data: ReportData) -> Plot | None:
    """Returns a histogram of log CPUE, unless the three-vessel rule withholds every bar."""
    if data.index.is_classic:
        # A classic model stores its response, which is log CPUE, beside its residuals.
        sets = data.residuals[data.residuals["submodel"] == "positive"]
        sets = sets.assign(log_cpue=sets["observed"])
    else:
        sets = data.sets[data.sets["cpue"] > 0]
        sets = sets.assign(log_cpue=np.log(sets["cpue"]))

    max_bars = int(np.clip(np.sqrt(len(sets)), 5, 30))
    edges = np.asarray(MaxNLocator(max_bars).tick_values(sets["log_cpue"].min(), sets["log_cpue"].max()))
    figure, axes = canvas.single_panel(height=2.8)
    n_shown = canvas.histogram(axes, data, sets, "log_cpue", edges)
    if n_shown == 0:
        return None
    axes.set(xlabel=data.log_cpue_label, ylabel=f"Number of {data.set_plural}")
    which_sets = "all" if data.logs_include_zeros else "positive"
    return Plot("log_cpue", f"The distribution of log CPUE on {which_sets} {data.set_plural}.", figure)


def _shares_positive_plot(data: ReportData) -> Plot:
    """Draws the response of a presence model that was fitted to cells, which are sets of the same year and levels."""
    sets = data.sets
    cell = sets["year"].astype(str) + sets["levels"].map(lambda levels: str(sorted(levels.items())))
    share_positive = (sets["cpue"] > 0).groupby(cell).transform("mean")
    # Each share goes to the nearest tenth. One that is halfway goes down, whatever its rounding error.
    tenths = np.ceil(10 * share_positive - 0.5 - 1e-9)
    shown_sets = data.with_enough_vessels(sets[["vessel_id"]].assign(cell=cell, tenths=tenths), ["tenths"])
    n_cells = shown_sets.groupby("tenths")["cell"].nunique()

    figure, axes = canvas.single_panel(height=2.6)
    axes.bar(n_cells.index / 10, n_cells, width=0.09, color=BLUE)
    axes.set(xlabel=f"Proportion of the cell's {data.set_plural} with a catch", ylabel="Number of cells")
    caption = (
        f"The distribution of the proportion of {data.set_plural} with a catch, to the nearest tenth, among the cells "
        f"of the model for presence. A cell is the {data.set_plural} of one year with the same level of each factor."
    )
    return Plot("shares_positive", caption, figure)


def _targeting_plot(associations: pd.DataFrame) -> Plot:
    associations = associations.sort_values("coefficient")
    n_species = len(associations)
    positions = np.arange(n_species)
    figure, axes = canvas.single_panel(height=1.0 + 0.15 * n_species)
    axes.barh(
        positions,
        associations["coefficient"],
        xerr=2 * associations["se"],
        color=np.where(associations["coefficient"] > 0, BLUE, ORANGE),
        error_kw={"linewidth": 0.6},
    )
    axes.set_yticks(positions, [_species_label(name) for name in associations["species"]], fontsize=7)
    axes.axvline(0, color=GREY, linewidth=0.6)
    axes.set(xlabel="Coefficient (log odds of catching the target)", ylim=(-0.7, n_species - 0.3))
    return Plot("targeting", "Stephens and MacCall coefficients, with two standard errors either way.", figure)


def _species_label(name: str) -> str:
    if name.isupper():
        name = name.capitalize()
    return canvas.shortened(name, 34)
