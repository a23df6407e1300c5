"""Saves figures to files, and marks every figure and table with where it came from.

A mark is a label that must stay with a result wherever it is pasted: SYNTHETIC DATA or CONFIDENTIAL.
"""

import gc
import warnings
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any, cast

import matplotlib as mpl

from sandbar.disclosure import CONFIDENTIAL_MARK as CONFIDENTIAL
from sandbar.report.document import Exhibit, Picture, Table
from sandbar.report.figures import canvas
from sandbar.report.figures.canvas import Plot

SYNTHETIC = "SYNTHETIC DATA"
MARK_EXPLANATIONS = {
    SYNTHETIC: (
        "Results marked so come from made-up rows. They show the method, reproduce no paper, "
        "and must not be used in an assessment."
    ),
    CONFIDENTIAL: "This includes figures from fewer than three vessels.",
}


def marks_of(*, is_synthetic: bool, is_confidential: bool) -> list[str]:
    marks = []
    if is_synthetic:
        marks.append(SYNTHETIC)
    if is_confidential:
        marks.append(CONFIDENTIAL)
    return marks


def notices_of(marks: list[str], build_warning: str | None) -> list[str]:
    """Returns the notices that any document opens with: what its marks mean, and whether the last build failed."""
    notices = [f"{mark}. {MARK_EXPLANATIONS[mark]}" for mark in marks]
    if build_warning:
        notices.append(build_warning)
    return notices


def make_exhibits(
    items: Iterable[Plot | Table], source: str, marks: list[str], folder: Path, final_folder: Path | None = None
) -> dict[str, Exhibit]:
    """Saves each plot in the folder, marks the plots and the tables, and returns them all by name.

    `items` must be a generator, so that each plot is drawn in the report's style and freed before the next.
    `source` names the data in each figure's stamp. `final_folder` is the name that the folder will have by the time
    the document is read, if that is another.
    """
    exhibits: dict[str, Exhibit] = {}
    stamp = ", ".join([source, *marks])
    with mpl.rc_context(cast(Any, canvas.STYLE)), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        for item in items:
            if isinstance(item, Table):
                exhibits[item.name] = _with_marks_in_caption(item, marks)
                continue
            file_name = f"{item.name}.png"
            canvas.save(item.figure, folder / file_name, stamp, is_warning=bool(marks))
            exhibits[item.name] = Picture(item.name, item.caption, (final_folder or folder) / file_name)
            # A figure refers to itself, so only the collector frees its pixels. Clearing it would take longer.
            del item
            gc.collect(generation=1)
    return exhibits


def _with_marks_in_caption(table: Table, marks: list[str]) -> Table:
    if not marks:
        return table
    note = ", ".join(marks).capitalize()
    return replace(table, caption=f"{table.caption} ({note}.)")
