"""The figure of an index beside its sensitivities: the index as it would be with the remedy of a failed check."""

from collections.abc import Iterator
from itertools import cycle

import pandas as pd

from sandbar.report.figures import canvas
from sandbar.report.figures.canvas import BLUE, Plot
from sandbar.report.figures.comparisons import OTHER_COLOURS
from sandbar.report.tables.cells import check_in_words
from sandbar.verdict.stored import Verdict


def sensitivity_plots(name: str, years: pd.DataFrame, sensitivities: pd.DataFrame, verdict: Verdict) -> Iterator[Plot]:
    """Yields the figure, if any finding that is more than a note has a sensitivity.

    `years` is indexed by calendar year, and has the columns `scaled`, `scaled_lcl` and `scaled_ucl`.
    """
    refitted_checks = set(sensitivities["check_name"])
    findings = [found for found in verdict.findings if found.is_a_concern and found.check_name in refitted_checks]
    if not findings:
        return

    figure, axes = canvas.single_panel()
    axes.plot(years["scaled"], "o-", color=BLUE, label="The index", zorder=3)
    canvas.band(axes, years["scaled_lcl"], years["scaled_ucl"], BLUE)
    for finding, colour in zip(findings, cycle(OTHER_COLOURS)):
        rows = sensitivities[sensitivities["check_name"] == finding.check_name]
        # The line must break at a year that the refit lacks.
        scaled = rows.set_index("year")["scaled"].reindex(years.index)
        label = f"Run for {check_in_words(finding.check_name)} ({finding.grade})"
        axes.plot(scaled, ".--", color=colour, label=label, zorder=4)

    axes.set(xlabel="Year", ylabel=canvas.SCALED_INDEX_LABEL)
    canvas.year_axis(axes, list(years.index))
    canvas.include_zero(axes)
    canvas.legend_above(axes, columns=2)
    caption = "The index with its 95% limits, and the sensitivity run of each check that raised a concern."
    yield Plot(name, caption, figure)
