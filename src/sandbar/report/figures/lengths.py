"""Figures of the lengths of the animals in an index."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.ticker import MaxNLocator

from sandbar.report.data import CONFIDENTIAL_BIN_CM, ReportData
from sandbar.report.figures import canvas
from sandbar.report.figures.canvas import BLUE, GREY, ORANGE, ROUND_STEPS, SKY, Plot
from sandbar.report.titles import length_noun
from sandbar.report.wording import with_capital
from sandbar.words import listed

SEX_NAMES = {"F": "Female", "M": "Male"}
UNKNOWN_SEX = "Unknown"
SEX_COLOURS = {"Female": ORANGE, "Male": BLUE, UNKNOWN_SEX: GREY}
MAX_BINS = 40
# Lengths are mostly recorded to the centimetre, and a narrower kernel would draw a spike at each.
MIN_BANDWIDTH_CM = 0.5
# The tallest density is as high as this many years are apart, so that neighbouring ridges overlap a little.
RIDGE_HEIGHT_YEARS = 1.8


def length_plots(data: ReportData) -> Iterator[Plot]:
    if data.lengths.empty:
        return
    animals = data.lengths.assign(sex=data.lengths["sex"].map(SEX_NAMES).fillna(UNKNOWN_SEX))
    edges = _bin_edges(data, animals["length_cm"])

    if histogram := _histogram_plot(data, animals, edges):
        yield histogram
    yield _ridgeline_plot(data, animals, edges)
    if (animals["sex"] != UNKNOWN_SEX).any():
        yield _by_sex_plot(data, animals, edges)
        # Bars by sex and year would let a reader work out the withheld ones from the other figures.
        if not data.applies_three_vessel_rule:
            yield _frequencies_plot(data, animals, edges)


def _length_label(data: ReportData) -> str:
    return f"{with_capital(length_noun(data))} (cm)"


def _bin_edges(data: ReportData, lengths: pd.Series) -> np.ndarray:
    if data.applies_three_vessel_rule:
        # Under the three-vessel rule, each length is already the middle of its bin.
        middles = np.arange(lengths.min(), lengths.max() + CONFIDENTIAL_BIN_CM + 1, CONFIDENTIAL_BIN_CM)
        return middles - CONFIDENTIAL_BIN_CM / 2
    locator = MaxNLocator(MAX_BINS, steps=ROUND_STEPS)
    return np.asarray(locator.tick_values(lengths.min() - 1, lengths.max() + 1))


def _histogram_plot(data: ReportData, animals: pd.DataFrame, edges: np.ndarray) -> Plot | None:
    """Returns a histogram of all years' lengths, unless the three-vessel rule withholds every bar."""
    figure, axes = canvas.single_panel(height=2.8)
    n_shown = canvas.histogram(axes, data, animals, "length_cm", edges)
    if n_shown == 0:
        return None
    axes.set(xlabel=_length_label(data), ylabel="Number of animals")
    return Plot("lengths", "Lengths of the animals that the index counts, over all years.", figure)


def _ridgeline_plot(data: ReportData, animals: pd.DataFrame, edges: np.ndarray) -> Plot:
    """Draws each year's density of lengths as a ridge, from the first year at the top to the last at the bottom."""
    # A year that a rule keeps out of the index still has its lengths.
    unused_years = set(data.unused_lengths["year"])
    animals = pd.concat([animals, data.unused_lengths])
    lengths_by_year = animals.groupby("year")["length_cm"]

    bandwidth = _bandwidth(data, animals)
    shortest = max(edges[0] - 2 * bandwidth, 0)
    longest = edges[-1] + 2 * bandwidth
    grid = np.linspace(shortest, longest, 300)
    densities = {year: _kernel_density(lengths, grid, bandwidth) for year, lengths in lengths_by_year}
    highest_density = max(density.max() for density in densities.values())

    first_year = animals["year"].min()
    last_year = animals["year"].max()
    figure, axes = canvas.single_panel(height=min(1.6 + 0.19 * (last_year - first_year), 8.5))
    for year, density in densities.items():
        # The axis of years runs downward, so a ridge rises toward smaller values.
        ridge = year - RIDGE_HEIGHT_YEARS * density / highest_density
        colour = "lightgrey" if year in unused_years else SKY
        axes.fill_between(grid, year, ridge, facecolor=colour, edgecolor=BLUE, alpha=0.85, linewidth=0.6)
    labels = [f"{year} (n = {n_animals:,})" for year, n_animals in lengths_by_year.size().items()]
    axes.set_yticks(list(densities), labels, fontsize=7)
    axes.set(xlabel=_length_label(data), ylabel="Year", ylim=(last_year + 0.4, first_year - 2))

    caption = f"The kernel density of lengths in each year, with a bandwidth of {bandwidth:.1f} cm."
    if unused_years:
        verb = "is" if len(unused_years) == 1 else "are"
        caption += f" {listed(sorted(unused_years))}, in grey, {verb} not in the index."
    return Plot("lengths_by_year", caption, figure)


def _bandwidth(data: ReportData, animals: pd.DataFrame) -> float:
    """Returns one bandwidth for all years, which keeps their shapes comparable.

    It is the mean over the years of Silverman's rule of thumb, 0.9 * SD * n^(-1/5).
    """
    lengths_by_year = animals.groupby("year")["length_cm"]
    yearly_bandwidths = 0.9 * lengths_by_year.std() * lengths_by_year.size() ** -0.2
    least_bandwidth = CONFIDENTIAL_BIN_CM / 2 if data.applies_three_vessel_rule else MIN_BANDWIDTH_CM
    # The mean is NaN if no year has two animals, and `fmax` then takes the other value.
    return np.fmax(yearly_bandwidths.mean(), least_bandwidth)


def _kernel_density(lengths: pd.Series, grid: np.ndarray, bandwidth: float) -> np.ndarray:
    """Returns the Gaussian kernel density at each length of the grid, up to a constant that all years share."""
    # Many animals have the same length to the millimetre, and share one kernel.
    distinct_lengths, counts = np.unique(lengths.round(1), return_counts=True)
    # The shape is (points of the grid, distinct lengths).
    z = (grid[:, None] - distinct_lengths) / bandwidth
    return np.exp(-0.5 * z**2) @ counts / len(lengths)


def _by_sex_plot(data: ReportData, animals: pd.DataFrame, edges: np.ndarray) -> Plot:
    """Draws a histogram of each sex over all years and, below it, each year's box plots side by side."""
    sexes = [sex for sex in SEX_COLOURS if (animals["sex"] == sex).any()]
    figure, (overall_axes, yearly_axes) = canvas.panels(2, max_columns=1, row_height=2.3)
    box_width = 0.8 / len(sexes)
    middle_position = (len(sexes) - 1) / 2
    for position, sex in enumerate(sexes):
        rows = animals[animals["sex"] == sex]
        colour = SEX_COLOURS[sex]
        canvas.histogram(
            overall_axes, data, rows, "length_cm", edges, fill=False, colour=colour, label=sex, linewidth=1.3
        )
        offset = (position - middle_position) * box_width
        lengths_by_position = {year + offset: lengths for year, lengths in rows.groupby("year")["length_cm"]}
        canvas.box_plot(yearly_axes, lengths_by_position, colour, box_width)

    overall_axes.set(xlabel=_length_label(data), ylabel="Number of animals")
    canvas.legend_above(overall_axes)
    yearly_axes.set(xlabel="Year", ylabel=_length_label(data))
    canvas.year_axis(yearly_axes, animals["year"])
    caption = f"Lengths by sex, over all years (top) and in each year (bottom). {canvas.BOX_PLOT_KEY}"
    return Plot("lengths_by_sex", caption, figure)


def _frequencies_plot(data: ReportData, animals: pd.DataFrame, edges: np.ndarray) -> Plot:
    """Draws each year's histogram, with the sexes stacked."""
    # Small panels have room for half as many bars.
    wide_edges = np.arange(edges[0], edges[-1] + 2 * (edges[1] - edges[0]), 2 * (edges[1] - edges[0]))
    figure, axes_by_year = canvas.year_panels(
        sorted(set(animals["year"])),
        max_columns=5,
        aspect_ratio=0.7,
        x_label=_length_label(data),
        y_label="Number of animals",
    )
    for year, rows in animals.groupby("year"):
        below = np.zeros(len(wide_edges) - 1)
        for sex, colour in SEX_COLOURS.items():
            counts, _ = np.histogram(rows.loc[rows["sex"] == sex, "length_cm"], wide_edges)
            axes_by_year[year].stairs(below + counts, wide_edges, baseline=below, fill=True, color=colour, linewidth=0)
            below = below + counts
    caption = "Length frequencies in each year, with the sexes stacked. Females are orange, and males blue."
    if (animals["sex"] == UNKNOWN_SEX).any():
        caption += " Animals of unknown sex are grey."
    return Plot("length_frequencies", caption, figure)
