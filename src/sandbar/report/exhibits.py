"""Draws figures to files, and marks every figure and table with where it came from."""

import warnings
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any, cast

import matplotlib as mpl

from sandbar.disclosure import MARK
from sandbar.report.document import Exhibit, Picture, Table
from sandbar.report.figures import canvas
from sandbar.report.figures.canvas import Plot

SYNTHETIC = "SYNTHETIC DATA"
NOTICES = {
    SYNTHETIC: (
        "Results marked so come from made-up rows. They show the method, reproduce no paper, "
        "and must not be used in an assessment."
    ),
    MARK: "This includes figures from fewer than three vessels.",
}


def marks_of(is_synthetic: bool, is_confidential: bool) -> list[str]:
    return [SYNTHETIC] * is_synthetic + [MARK] * is_confidential


def notices_of(marks: list[str], *others: str | None) -> list[str]:
    return [*(f"{mark}. {NOTICES[mark]}" for mark in marks), *filter(None, others)]


def exhibits_of(
    items: Iterable[Plot | Table], source: str, marks: list[str], folder: Path, final: Path
) -> dict[str, Exhibit]:
    """The figures are drawn as they are asked for, into `folder`, which is to become `final`."""
    exhibits: dict[str, Exhibit] = {}
    note = f" ({', '.join(marks).capitalize()}.)" * bool(marks)
    with mpl.rc_context(cast(Any, canvas.STYLE)), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        for item in items:
            if isinstance(item, Table):
                exhibits[item.name] = replace(item, caption=item.caption + note)
            else:
                canvas.save(item.figure, folder / f"{item.name}.png", ", ".join([source, *marks]), bool(marks))
                item.figure.clear()
                exhibits[item.name] = Picture(item.name, item.caption, final / f"{item.name}.png")
    return exhibits
