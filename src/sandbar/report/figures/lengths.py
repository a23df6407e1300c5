"""Figures of the lengths of the animals in an index."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.ticker import MaxNLocator

from sandbar.report.data import CONFIDENTIAL_BIN_CM, ReportData
from sandbar.report.figures import canvas
from sandbar.report.figures.canvas import BLUE, GREY, ORANGE, SKY, Plot
from sandbar.report.wording import listed

SEXES = {"Female": ORANGE, "Male": BLUE, "Unknown": GREY}
LENGTH = "Length (cm)"


def length_plots(data: ReportData) -> Iterator[Plot]:
    animals = data.lengths
    if animals.empty:
        return
    animals = animals.assign(sex=animals["sex"].map({"F": "Female", "M": "Male"}).fillna("Unknown"))
    lengths = animals["length_cm"]
    edges = np.asarray(MaxNLocator(40, steps=[1, 2, 5, 10]).tick_values(lengths.min() - 1, lengths.max() + 1))
    if data.is_ruled:
        edges = np.arange(lengths.min(), lengths.max() + CONFIDENTIAL_BIN_CM + 1, CONFIDENTIAL_BIN_CM)
        edges -= CONFIDENTIAL_BIN_CM / 2

    figure, axes = canvas.single(2.8)
    if canvas.histogram(axes, data, animals, "length_cm", edges):
        axes.set(xlabel=LENGTH, ylabel="Number of animals")
        yield Plot("lengths", "Lengths of the animals that the index counts, over all years.", figure)
    # A year that a rule keeps out of the index still has its lengths.
    others = data.set_rows("bystander_lengths")[: 0 if data.is_ruled else None]
    yield _ridgelines(
        pd.concat([animals, others]),
        set(others["year"]),
        edges,
        least_bandwidth=CONFIDENTIAL_BIN_CM / 2 if data.is_ruled else 0.5,
    )
    yield from _by_sex(data, animals, edges)


def _ridgelines(animals: pd.DataFrame, left_out: set[int], edges: np.ndarray, least_bandwidth: float) -> Plot:
    years = animals.groupby("year")["length_cm"]
    # One bandwidth for every year, the mean of Silverman's, keeps the shapes comparable.
    bandwidth = np.fmax((0.9 * years.std() * years.size() ** -0.2).mean(), least_bandwidth)
    grid = np.linspace(max(edges[0] - 2 * bandwidth, 0), edges[-1] + 2 * bandwidth, 300)
    densities = {}
    for year, lengths in years:
        values, counts = np.unique(lengths.round(1), return_counts=True)
        densities[year] = np.exp(-0.5 * ((grid[:, None] - values) / bandwidth) ** 2) @ counts / len(lengths)
    tallest = max(density.max() for density in densities.values())
    first, last = animals["year"].min(), animals["year"].max()
    figure, axes = canvas.single(min(1.6 + 0.19 * (last - first), 8.5))
    for year, density in densities.items():
        axes.fill_between(
            grid,
            year,
            year - 1.8 * density / tallest,
            facecolor="lightgrey" if year in left_out else SKY,
            edgecolor=BLUE,
            alpha=0.85,
            lw=0.6,
        )
    axes.set_yticks(list(densities), [f"{year} (n = {n:,})" for year, n in years.size().items()], fontsize=7)
    axes.set(xlabel=LENGTH, ylabel="Year", ylim=(last + 0.4, first - 2))
    return Plot(
        "lengths_by_year",
        f"The density of lengths in each year, with a bandwidth of {bandwidth:.1f} cm."
        + f" {listed(sorted(left_out))}, in grey, {'is' if len(left_out) == 1 else 'are'} not in the index."
        * bool(left_out),
        figure,
    )


def _by_sex(data: ReportData, animals: pd.DataFrame, edges: np.ndarray) -> Iterator[Plot]:
    present = [sex for sex in SEXES if (animals["sex"] == sex).any()]
    if present in ([], ["Unknown"]):
        return
    figure, (overall, yearly) = canvas.panels(2, 1, 2.3)
    width = 0.8 / len(present)
    for position, sex in enumerate(present):
        rows = animals[animals["sex"] == sex]
        canvas.histogram(overall, data, rows, "length_cm", edges, fill=False, color=SEXES[sex], label=sex, lw=1.3)
        shift = (position - (len(present) - 1) / 2) * width
        groups = {year + shift: lengths for year, lengths in rows.groupby("year")["length_cm"]}
        canvas.boxes(yearly, groups, SEXES[sex], width)
    overall.set(xlabel=LENGTH, ylabel="Number of animals")
    canvas.legend_above(overall)
    yearly.set(xlabel="Year", ylabel=LENGTH)
    canvas.year_axis(yearly, animals["year"])
    yield Plot(
        "lengths_by_sex",
        "Lengths by sex: over all years, and each year's median, quartiles, 5% and 95%.",
        figure,
    )
