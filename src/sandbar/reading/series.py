"""A small table of someone else's indices: index_id, year, estimate and cv."""

import math
from pathlib import Path
from typing import Any

from sandbar.errors import InputError
from sandbar.reading.cells import MALFORMED, JoinedTable
from sandbar.reading.files import grids_of, naming, read_file
from sandbar.reading.header import Wanted, check_layout, find_layouts

BLANKS = {"", "na", "n/a", "#n/a", "null", "nan", "."}


def read_series(path: Path, needs_cv: bool = True) -> list[dict[str, Any]]:
    """The years that have an estimate. A column `origin` can say that they are synthetic."""
    wanted = {name: Wanted([[name]]) for name in ("index_id", "year", "estimate")}
    wanted |= {"cv": Wanted([["cv"]], not needs_cv), "origin": Wanted([["origin"]], True)}
    if not path.is_file():
        raise InputError(f"{path} is not a file.")
    with naming(path):
        (layout,) = find_layouts(grids_of(path.name, read_file(path)), "a series", wanted, None)
        if layout.missing:
            raise InputError(f"no column {', '.join(layout.missing)}. It needs index_id, year, estimate and cv.")
        check_layout(layout, "a series", wanted)
        cells = JoinedTable(layout, [], wanted).read(layout.positions, (), keeps_hashes=False)
        for aside in (each for each in cells.aside if each.kind == MALFORMED):
            raise InputError(f"line {aside.line}: has more or fewer cells than the header.")
        columns = {
            name: [value.strip() for chunk in chunks for value in chunk.to_pylist()]
            for name, chunks in cells.columns.items()
        }
        rows: dict[tuple[str, int], dict[str, Any]] = {}
        for at, line in enumerate(cells.lines):
            texts = {name: values[at] for name, values in columns.items()}
            if texts["estimate"].lower() not in BLANKS:
                row = _row(texts, line, needs_cv)
                if rows.setdefault((row["index_id"], row["year"]), row) != row:
                    raise InputError(
                        f"line {line}: {row['index_id']} has another value for {row['year']} above. Keep one."
                    )
        if not rows:
            raise InputError("no row has an estimate.")
    return list(rows.values())


def _row(texts: dict[str, str], line: int, needs_cv: bool) -> dict[str, Any]:
    def number(name: str, low: float, high: float, advice: str) -> float:
        try:
            value = float(texts[name].replace(",", "."))
        except ValueError:
            value = math.nan
        if not low < value < high or (name == "year" and value % 1):
            raise InputError(f"line {line}, column {name}: {texts[name]!r} {advice}.")
        return value

    if not texts["index_id"]:
        raise InputError(f"line {line}, column index_id: is blank; name the index.")
    return {
        "index_id": texts["index_id"],
        "year": int(number("year", 1800, 2200, "is not a year")),
        "estimate": number(
            "estimate",
            0,
            math.inf,
            "is not above zero; a series on the log scale cannot be used, and a year with no index is left blank",
        ),
        "cv": number("cv", 0, 5, "is not a CV between 0 and 5; write 0.25 for 25%") if needs_cv else None,
        "origin": "synthetic" if texts.get("origin", "").lower() == "synthetic" else "observed",
    }
