"""This module finds a table's sheet, separator and header row, by looking for the headers that survey.yml names."""

from collections.abc import Sequence
from contextlib import closing, suppress
from fnmatch import fnmatchcase
from itertools import islice
from typing import Any

from sandbar.errors import InputError, nearest
from sandbar.reading.delimited import QuotingError
from sandbar.reading.grid import Grid, text_of
from sandbar.reading.header import HeaderSpecs, Layout, header_key, match_headers, normalized

# A header is first looked for below at most this many rows of titles and notes.
MAX_TITLE_ROWS = 100
TABLE_NAMES = {"sets", "catches", "lengths", "domain"}


def find_layouts(grids: list[Grid], table: str, specs: HeaderSpecs, sheets: list[str] | None) -> list[Layout]:
    """Returns a table's layout in each sheet that `sheets` names, or else in the one grid that fits it best.

    A layout may still lack some fields. `check_layout` judges that.
    """
    has_sheets = any(grid.sheet is not None for grid in grids)
    if has_sheets and sheets:
        layouts = [_layout_near_top(grid, specs) for grid in _named_grids(grids, table, sheets)]
    else:
        candidates = [_layout_near_top(grid, specs) for grid in grids]
        layouts = [_choose_layout(candidates, table)]
    return [_search_further_down(layout, specs) for layout in layouts]


def matches_any(name: str, patterns: list[str]) -> bool:
    """Tells whether the name of a sheet, or of an archive's member, matches any pattern of `sheet` in survey.yml."""
    return any(name == pattern or fnmatchcase(normalized(name), normalized(pattern)) for pattern in patterns)


def _named_grids(grids: list[Grid], table: str, sheets: list[str]) -> list[Grid]:
    named_grids = [grid for grid in grids if matches_any(grid.sheet or "", sheets)]
    if not named_grids:
        sheet_names = [grid.sheet for grid in grids if grid.sheet is not None]
        raise InputError(f"no sheet matches {table}.sheet; the nearest is {nearest(sheets[0], sheet_names)}.")
    return named_grids


def _choose_layout(layouts: list[Layout], table: str) -> Layout:
    """Chooses among a workbook's sheets, or a text file's separators. It refuses to guess between sheets that fit."""
    if not layouts:
        raise InputError("the workbook has no visible sheet.")
    complete_sheets = [layout for layout in layouts if layout.grid.sheet and not layout.missing_fields]
    if not complete_sheets:
        return max(layouts, key=lambda layout: (len(layout.positions), len(layout.headers)))
    if len(complete_sheets) == 1:
        return complete_sheets[0]

    # A sheet named for another table can hold this one's headers too: lengths have a set and a species.
    other_tables = TABLE_NAMES - {table}
    remaining = [layout for layout in complete_sheets if normalized(layout.grid.sheet or "") not in other_tables]
    if len(remaining) == 1:
        return remaining[0]
    sheet_names = ", ".join(repr(layout.grid.sheet) for layout in complete_sheets)
    raise InputError(
        f"the sheets {sheet_names} all have the headers of {table}. "
        f'Name the one or ones to read with `sheet` under {table} in survey.yml ("*" for all).'
    )


def _layout_near_top(grid: Grid, specs: HeaderSpecs) -> Layout:
    return _best_layout(grid, specs, max_rows=MAX_TITLE_ROWS + 1)


def _search_further_down(layout: Layout, specs: HeaderSpecs) -> Layout:
    """Searches the whole grid if its first table has only some of the headers, since ours may be stacked below."""
    if layout.positions and layout.missing_fields:
        return _best_layout(layout.grid, specs, max_rows=None)
    return layout


def _best_layout(grid: Grid, specs: HeaderSpecs, max_rows: int | None) -> Layout:
    """Tries each row as the header. It returns the first that has every field, or else the one that comes nearest."""
    best = match_headers(grid, 0, [], specs)
    expected_keys = _expected_header_keys(specs)
    # A wrong separator can break quoting. With the right one, reading the cells reports it.
    with closing(grid.rows()) as rows, suppress(QuotingError):
        for n_rows_above, (line, row) in enumerate(islice(rows, max_rows)):
            # Matching every row of a long file in full would be slow.
            if n_rows_above > MAX_TITLE_ROWS and not _has_any_header(row, expected_keys):
                continue
            headers = [text_of(cell).strip() for cell in row]
            layout = match_headers(grid, line, headers, specs)
            if layout.positions and not layout.missing_fields:
                return layout
            if _is_likelier_header(layout, best):
                best = layout
            # Line 0 is the column names of a format that stores them apart, so no later row can be the header.
            if line == 0:
                break
    return best


def _expected_header_keys(specs: HeaderSpecs) -> set[str]:
    keys: set[str] = set()
    for spec in specs.values():
        for spelling in spec.spellings:
            keys.update(map(header_key, spelling))
    return keys


def _has_any_header(row: Sequence[Any], header_keys: set[str]) -> bool:
    return any(isinstance(cell, str) and header_key(cell) in header_keys for cell in row)


def _is_likelier_header(layout: Layout, best: Layout) -> bool:
    """Tells whether a row has more fields than the best so far. While no row has any, the fullest row is the best."""
    if len(layout.positions) > len(best.positions):
        return True
    return not best.positions and _count_headers(layout) > _count_headers(best)


def _count_headers(layout: Layout) -> int:
    return len(layout.headers) - layout.headers.count("")
