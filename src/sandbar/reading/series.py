"""This module reads a small table of someone else's indices, with the columns index_id, year, estimate and cv."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pyarrow as pa

from sandbar.errors import InputError
from sandbar.reading.cells import MALFORMED, Cells
from sandbar.reading.files import errors_naming, grids_of, read_file
from sandbar.reading.header import HeaderSpec, check_layout
from sandbar.reading.joined_table import JoinedTable
from sandbar.reading.layout_search import find_layouts

MISSING_ESTIMATES = {"", "na", "n/a", "#n/a", "null", "nan", "."}

# A value must lie strictly within these limits. A larger CV is most likely a percentage.
MIN_YEAR = 1800
MAX_YEAR = 2200
MAX_CV = 5


def read_series(path: Path, needs_cv: bool = True) -> list[dict[str, Any]]:
    """Returns a row for each index and year that has an estimate. A column `origin` can say that it is synthetic."""
    if not path.is_file():
        raise InputError(f"{path} is not a file.")
    rows: dict[tuple[str, int], dict[str, Any]] = {}
    with errors_naming(path):
        cells = _read_cells(path, needs_cv)
        for line, texts in _texts_by_line(cells):
            if texts["estimate"].lower() in MISSING_ESTIMATES:
                continue
            row = _parse_row(texts, line, needs_cv)
            index_id = row["index_id"]
            year = row["year"]
            if (index_id, year) not in rows:
                rows[index_id, year] = row
            elif rows[index_id, year] != row:
                raise InputError(f"line {line}: {index_id} has another value for {year} above. Keep one.")
        if not rows:
            raise InputError("no row has an estimate.")
    return list(rows.values())


def _read_cells(path: Path, needs_cv: bool) -> Cells:
    specs = {
        "index_id": HeaderSpec([["index_id"]]),
        "year": HeaderSpec([["year"]]),
        "estimate": HeaderSpec([["estimate"]]),
        "cv": HeaderSpec([["cv"]], is_optional=not needs_cv),
        "origin": HeaderSpec([["origin"]], is_optional=True),
    }
    grids = grids_of(path.name, read_file(path))
    (layout,) = find_layouts(grids, "a series", specs, sheets=None)
    if layout.missing_fields:
        raise InputError(f"no column {', '.join(layout.missing_fields)}. It needs index_id, year, estimate and cv.")
    check_layout(layout, "a series", specs)

    table = JoinedTable(layout, parents=[], specs=specs)
    cells = table.read(layout.positions, numeric_fields=(), with_hashes=False)
    for row in cells.unread_rows:
        if row.kind == MALFORMED:
            raise InputError(f"line {row.line}: has more or fewer cells than the header.")
    return cells


def _texts_by_line(cells: Cells) -> Iterator[tuple[int, dict[str, str]]]:
    """Yields the line of each row, and its text in each column."""
    columns = {name: pa.chunked_array(batches, pa.string()).to_pylist() for name, batches in cells.columns.items()}
    for row_index, line in enumerate(cells.lines):
        yield line, {name: values[row_index].strip() for name, values in columns.items()}


def _parse_row(texts: dict[str, str], line: int, needs_cv: bool) -> dict[str, Any]:
    def bad_value(column: str, problem: str) -> InputError:
        return InputError(f"line {line}, column {column}: {texts[column]!r} {problem}.")

    if not texts["index_id"]:
        raise InputError(f"line {line}, column index_id: is blank; name the index.")

    year = _number_or_nan(texts["year"])
    if not (MIN_YEAR < year < MAX_YEAR and year.is_integer()):
        raise bad_value("year", "is not a year")

    estimate = _number_or_nan(texts["estimate"])
    if not 0 < estimate < math.inf:
        raise bad_value(
            "estimate",
            "is not above zero; a series on the log scale cannot be used, and a year with no index is left blank",
        )

    cv = None
    if needs_cv:
        cv = _number_or_nan(texts["cv"])
        if not 0 < cv < MAX_CV:
            raise bad_value("cv", f"is not a CV between 0 and {MAX_CV}; write 0.25 for 25%")

    is_synthetic = texts.get("origin", "").lower() == "synthetic"
    return {
        "index_id": texts["index_id"],
        "year": int(year),
        "estimate": estimate,
        "cv": cv,
        "origin": "synthetic" if is_synthetic else "observed",
    }


def _number_or_nan(text: str) -> float:
    """Reads a number with a decimal point or comma. Any other text gives NaN, which is within no limits."""
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return math.nan
