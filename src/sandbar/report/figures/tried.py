"""This figure sets an index that was tried beside the stored one."""

from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from sandbar.errors import SandbarError
from sandbar.report.figures import canvas


def plot_side_by_side(series_by_label: Mapping[str, pd.DataFrame], file: Path, stamp: str, is_warning: bool) -> None:
    """Draws each scaled series with its limits. The last is the one that was tried."""
    if file.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise SandbarError(f"{file}: name a .png, .svg or .pdf file for the plot.")
    figure, axes = canvas.single_panel()
    colours = [canvas.GREY, canvas.RED][-len(series_by_label) :]
    for (label, table), colour in zip(series_by_label.items(), colours, strict=True):
        series = table.dropna(subset="scaled").set_index("year")
        canvas.band(axes, series["scaled_lcl"], series["scaled_ucl"], colour)
        axes.plot(series.index, series["scaled"], marker="o", markersize=3, color=colour, label=label)
    canvas.year_axis(axes, pd.concat(series_by_label.values())["year"])
    canvas.include_zero(axes)
    canvas.legend_above(axes)
    axes.set_ylabel("Scaled index, with its limits")
    axes.set_title(stamp, loc="right", fontsize="small", color=canvas.RED if is_warning else canvas.GREY)
    file.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(file)
