"""Finding the header row, the separator and the sheet by looking for the headers that survey.yml names."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import lru_cache
from itertools import islice

from sandbar.errors import InputError, nearest
from sandbar.reading.delimited import QuotingError
from sandbar.reading.grid import Grid, text_of

MAX_COLUMNS = 2000
MAX_TITLE_ROWS = 100
TABLES = {"sets", "catches", "lengths", "domain"}


@dataclass(frozen=True)
class Wanted:
    """The ways in which a field may be headed. One way can be several headers, whose cells are joined."""

    spellings: Sequence[Sequence[str]]
    is_optional: bool = False


Columns = Mapping[str, Wanted]


@dataclass(frozen=True)
class Layout:
    grid: Grid
    header_line: int
    headers: list[str]
    positions: dict[str, list[int]]  # of each field that was found
    repeated: list[str]  # headers that more than one column answers to
    missing: list[str]  # fields that are needed and were not found

    def header_of(self, field: str) -> str:
        return " + ".join(self.headers[position] for position in self.positions[field])


def find_layouts(grids: list[Grid], table: str, columns: Columns, sheets: list[str] | None) -> list[Layout]:
    """The best reading of a text file, or the sheets of a workbook, for this table. `check_layout` judges them."""
    names = [grid.sheet for grid in grids if grid.sheet is not None]
    if names and sheets:
        grids = [grid for grid in grids if is_named(grid.sheet or "", sheets)]
        if not grids:
            raise InputError(f"no sheet matches {table}.sheet; the nearest is {nearest(sheets[0], names)}.")
    layouts = [_best_layout(grid, columns, MAX_TITLE_ROWS + 1) for grid in grids]
    chosen = layouts if names and sheets else [_choose(layouts, table)]
    # Where the first table has only some of the headers, this one may be stacked below it.
    return [_best_layout(each.grid, columns, None) if each.missing and each.positions else each for each in chosen]


def is_named(sheet: str, patterns: list[str]) -> bool:
    return any(fnmatchcase(plain(sheet), plain(pattern)) or sheet == pattern for pattern in patterns)


def _choose(layouts: list[Layout], table: str) -> Layout:
    if not layouts:
        raise InputError("the workbook has no visible sheet.")
    complete = [layout for layout in layouts if layout.grid.sheet and not layout.missing]
    if len(complete) < 2:
        return max(complete or layouts, key=lambda layout: (len(layout.positions), len(layout.headers)))
    # A sheet named for another table can hold this one's headers too: lengths have a set and a species.
    others = TABLES - {table}
    rest = [layout for layout in complete if plain(layout.grid.sheet or "") not in others]
    if len(rest) == 1:
        return rest[0]
    raise InputError(
        f"the sheets {', '.join(repr(layout.grid.sheet) for layout in complete)} all have the headers of "
        f'{table}. Name the one or ones to read with `sheet` under {table} in survey.yml ("*" for all).'
    )


def _best_layout(grid: Grid, columns: Columns, n_rows: int | None) -> Layout:
    best = match_headers(grid, 0, [], columns)
    known = {bare(header) for wanted in columns.values() for spelling in wanted.spellings for header in spelling}
    with closing(grid.rows()) as rows:
        try:
            for count, (line, row) in enumerate(islice(rows, n_rows)):
                if count > MAX_TITLE_ROWS and not any(isinstance(cell, str) and bare(cell) in known for cell in row):
                    continue
                layout = match_headers(grid, line, [text_of(cell).strip() for cell in row], columns)
                is_complete = bool(layout.positions) and not layout.missing
                if (
                    is_complete
                    or len(layout.positions) > len(best.positions)
                    or (not best.positions and sum(map(bool, layout.headers)) > sum(map(bool, best.headers)))
                ):
                    best = layout
                if line == 0 or is_complete:
                    break
        except QuotingError:
            # A wrong separator can break quoting. With the right one, reading the cells reports it.
            pass
    return best


def match_headers(grid: Grid, line: int, headers: list[str], columns: Columns) -> Layout:
    while headers and not headers[-1]:
        headers.pop()
    if len(headers) > MAX_COLUMNS:
        return Layout(grid, line, headers, {}, [], list(columns))
    labels = [label or "" for label in grid.labels]
    # From the strictest comparison to the loosest; the first that finds anything decides.
    lookups = [(fold, [fold(name) for name in names]) for fold in (str, plain, bare) for names in (headers, labels)]
    if grid.file_type == "sas":
        lookups.append((lambda name: plain(name)[:8], [plain(name) for name in headers]))  # type: ignore[arg-type]

    def places(header: str) -> list[int]:
        for fold, names in lookups:
            if (wanted := fold(header)) and wanted in names:
                return [position for position, name in enumerate(names) if name == wanted]
        return []

    positions, repeated = {}, []
    for field, spec in columns.items():
        for spelling in spec.spellings:
            found = [places(header) for header in spelling]
            if all(found):
                positions[field] = [each[0] for each in found]
                repeated += [header for header, each in zip(spelling, found, strict=True) if len(each) > 1]
                break
    missing = [field for field, spec in columns.items() if field not in positions and not spec.is_optional]
    return Layout(grid, line, headers, positions, repeated, missing)


def plain(header: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", header).replace("\ufeff", "").casefold().split())


@lru_cache(maxsize=100_000)
def bare(header: str) -> str:
    """Without spaces and punctuation. '%' and '#' stay, since they tell columns apart."""
    return re.sub(r"[^\w%#]|_", "", plain(header))


def check_layout(layout: Layout, table: str, columns: Columns) -> None:
    sheet = f"sheet '{layout.grid.sheet}', " if layout.grid.sheet else ""
    where = f"{sheet}line {layout.header_line}: " if layout.header_line else sheet
    headers: Sequence[str] = [header[:80] for header in layout.headers if header]
    if len(layout.headers) > MAX_COLUMNS:
        raise InputError(f"{where}{len(layout.headers):,} columns is over the limit of {MAX_COLUMNS:,}.")
    if not headers:
        raise InputError(f"{sheet}there is no header row. Add one, or move the file away.")
    if layout.missing:
        wanted = [(field, " + ".join(columns[field].spellings[0])) for field in layout.missing]
        details = "; ".join(f"'{name}' for {field} (nearest: {nearest(name, headers)})" for field, name in wanted)
        raise InputError(
            f"{where}no column {details}. Correct the header, or add its spelling to `aliases` under "
            f"{table} in survey.yml."
        )
    if layout.repeated:
        raise InputError(f"{where}more than one column is headed '{layout.repeated[0]}'. Rename all but one.")
