"""Finding the header row, the separator and the sheet by looking for the headers that survey.yml names."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from fnmatch import fnmatchcase
from itertools import islice

from sandbar.errors import InputError, nearest
from sandbar.reading.delimited import QuotingError
from sandbar.reading.grid import Grid, text_of
from sandbar.survey.schema import Column

MAX_COLUMNS = 2000
MAX_TITLE_ROWS = 100


@dataclass(frozen=True)
class Layout:
    grid: Grid
    header_line: int
    headers: list[str]
    positions: dict[str, list[int]]  # of each field that was found
    repeated: list[str]  # headers that more than one column answers to

    def header_of(self, field: str) -> str:
        return " + ".join(self.headers[position] for position in self.positions[field])


def find_layouts(
    grids: list[Grid], table: str, columns: Mapping[str, Column], sheets: list[str] | None
) -> list[Layout]:
    """The one reading of a text file, or the sheets of a workbook, that hold this table."""
    names = [grid.sheet for grid in grids if grid.sheet is not None]
    if names and sheets:
        grids = [grid for grid in grids if _is_named(grid.sheet or "", sheets)]
        if not grids:
            raise InputError(f"no sheet matches {table}.sheet; the nearest is {nearest(sheets[0], names)}.")
    layouts = [_best_layout(grid, columns) for grid in grids]
    if not (names and sheets):
        layouts = [_choose(layouts, table, columns)]
    for layout in layouts:
        _check(layout, table, columns)
    return layouts


def _is_named(sheet: str, patterns: list[str]) -> bool:
    return any(fnmatchcase(_plain(sheet), _plain(pattern)) or sheet == pattern for pattern in patterns)


def _choose(layouts: list[Layout], table: str, columns: Mapping[str, Column]) -> Layout:
    if not layouts:
        raise InputError("the workbook has no visible sheet.")
    complete = [layout for layout in layouts if layout.grid.sheet and not _missing(layout, columns)]
    if len(complete) < 2:
        return max(complete or layouts, key=lambda layout: (len(layout.positions), len(layout.headers)))
    # A sheet named for another table can hold this one's headers too: lengths have a set and a species.
    others = {"sets", "catches", "lengths"} - {table}
    rest = [layout for layout in complete if _plain(layout.grid.sheet or "") not in others]
    if len(rest) == 1:
        return rest[0]
    raise InputError(
        f"the sheets {', '.join(repr(layout.grid.sheet) for layout in complete)} all have the headers of "
        f'{table}. Name the one or ones to read with `sheet` under {table} in survey.yml ("*" for all).'
    )


def _best_layout(grid: Grid, columns: Mapping[str, Column]) -> Layout:
    best = Layout(grid, 0, [], {}, [])
    with closing(grid.rows()) as rows:
        try:
            for line, row in islice(rows, MAX_TITLE_ROWS + 1):
                layout = _match(grid, line, [text_of(cell).strip() for cell in row], columns)
                if len(layout.positions) > len(best.positions) or (
                    not best.positions and sum(map(bool, layout.headers)) > sum(map(bool, best.headers))
                ):
                    best = layout
                if line == 0 or not _missing(best, columns):
                    break
        except QuotingError:
            # A wrong separator can break quoting. With the right one, reading the cells reports it.
            pass
    return best


def _match(grid: Grid, line: int, headers: list[str], columns: Mapping[str, Column]) -> Layout:
    while headers and not headers[-1]:
        headers.pop()
    if len(headers) > MAX_COLUMNS:
        return Layout(grid, line, headers, {}, [])
    labels = [label or "" for label in grid.labels]
    # From the strictest comparison to the loosest; the first that finds anything decides.
    lookups = [(fold, [fold(name) for name in names]) for fold in (str, _plain, _bare) for names in (headers, labels)]
    if grid.file_type == "sas":
        lookups.append((lambda name: _plain(name)[:8], [_plain(name) for name in headers]))  # type: ignore[arg-type]

    def places(header: str) -> list[int]:
        for fold, names in lookups:
            if (wanted := fold(header)) and wanted in names:
                return [position for position, name in enumerate(names) if name == wanted]
        return []

    positions, repeated = {}, []
    for field, spec in columns.items():
        for spelling in (spec.column, *spec.aliases):
            found = [places(header) for header in spelling]
            if all(found):
                positions[field] = [each[0] for each in found]
                repeated += [header for header, each in zip(spelling, found, strict=True) if len(each) > 1]
                break
    return Layout(grid, line, headers, positions, repeated)


def _plain(header: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", header).replace("\ufeff", "").casefold().split())


def _bare(header: str) -> str:
    """Without spaces and punctuation. '%' and '#' stay, since they tell columns apart."""
    return re.sub(r"[^\w%#]|_", "", _plain(header))


def _missing(layout: Layout, columns: Mapping[str, Column]) -> list[str]:
    return [field for field, spec in columns.items() if field not in layout.positions and not spec.optional]


def _check(layout: Layout, table: str, columns: Mapping[str, Column]) -> None:
    sheet = f"sheet '{layout.grid.sheet}', " if layout.grid.sheet else ""
    where = f"{sheet}line {layout.header_line}: " if layout.header_line else sheet
    headers: Sequence[str] = [header[:80] for header in layout.headers if header]
    if len(layout.headers) > MAX_COLUMNS:
        raise InputError(f"{where}{len(layout.headers):,} columns is over the limit of {MAX_COLUMNS:,}.")
    if not headers:
        raise InputError(f"{sheet}there is no header row. Add one, or move the file away.")
    if missing := _missing(layout, columns):
        wanted = [(field, " + ".join(columns[field].column)) for field in missing]
        details = "; ".join(f"'{name}' for {field} (nearest: {nearest(name, headers)})" for field, name in wanted)
        raise InputError(
            f"{where}no column {details}. Correct the header, or add its spelling to `aliases` under "
            f"{table} in survey.yml."
        )
    if layout.repeated:
        raise InputError(f"{where}more than one column is headed '{layout.repeated[0]}'. Rename all but one.")
