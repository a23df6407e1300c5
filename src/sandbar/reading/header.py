"""This module matches a row of headers with the fields that survey.yml maps, and says what is wrong with the match.

A field is Sandbar's name for a quantity, such as `set_id`. A header is the file's name for a column, such as `Set No`.
A position is the number of a column, counted from 0.
"""

import re
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from sandbar.errors import InputError, nearest
from sandbar.reading.grid import Grid

MAX_COLUMNS = 2000
MAX_HEADER_LENGTH_IN_MESSAGE = 80
# A SAS transport file of version 5 cuts a column's name to this many characters.
SAS_NAME_LENGTH = 8


@dataclass(frozen=True)
class HeaderSpec:
    """A header spec lists the ways in which a field may be headed, with the preferred way first.

    One way can be several headers, such as `Date` and `Time`, whose cells are then joined.
    """

    spellings: Sequence[Sequence[str]]
    is_optional: bool = False


# These are keyed by field.
HeaderSpecs = Mapping[str, HeaderSpec]


@dataclass(frozen=True)
class Layout:
    """A layout says where a table is in a grid: the line of its header, and the columns of each field."""

    grid: Grid
    header_line: int
    headers: list[str]
    # The columns of each field that was found.
    positions: dict[str, list[int]]
    # The mapped headers that match more than one column.
    repeated_headers: list[str]
    # The fields that are needed and were not found.
    missing_fields: list[str]

    @property
    def mapped_positions(self) -> set[int]:
        """These are the columns that some field is read from."""
        return set().union(*self.positions.values())

    def header_of(self, field: str) -> str:
        return " + ".join(self.headers[position] for position in self.positions[field])


def normalized(name: str) -> str:
    """Returns the name of a column or a sheet in lower case, with single spaces and plain Unicode forms."""
    text = unicodedata.normalize("NFKC", name).replace("\ufeff", "")
    return " ".join(text.casefold().split())


@lru_cache(maxsize=100_000)
def header_key(header: str) -> str:
    """Returns a header without letter case, spaces or punctuation. `%` and `#` stay, since they tell columns apart."""
    return re.sub(r"[^\w%#]|_", "", normalized(header))


def match_headers(grid: Grid, line: int, headers: list[str], specs: HeaderSpecs) -> Layout:
    """Returns the layout that a table has if these headers, on this line, are its own."""
    headers = _without_trailing_blanks(headers)
    if len(headers) > MAX_COLUMNS:
        return Layout(grid, line, headers, positions={}, repeated_headers=[], missing_fields=list(specs))

    comparisons = _comparisons(grid, headers)
    positions = {}
    repeated_headers = []
    missing_fields = []
    for field, spec in specs.items():
        for spelling in spec.spellings:
            matches_by_header = [_matching_positions(header, comparisons) for header in spelling]
            if all(matches_by_header):
                positions[field] = [matches[0] for matches in matches_by_header]
                for header, matches in zip(spelling, matches_by_header, strict=True):
                    if len(matches) > 1:
                        repeated_headers.append(header)
                break
        if field not in positions and not spec.is_optional:
            missing_fields.append(field)
    return Layout(grid, line, headers, positions, repeated_headers, missing_fields)


def _without_trailing_blanks(headers: list[str]) -> list[str]:
    width = len(headers)
    while width > 0 and not headers[width - 1]:
        width -= 1
    return headers[:width]


class _Comparison(NamedTuple):
    """A comparison looks a header of survey.yml up among the file's, after both have been simplified."""

    simplify: Callable[[str], str]
    simplified_names: list[str]


def _comparisons(grid: Grid, headers: list[str]) -> list[_Comparison]:
    """Returns the ways to look a header up, from the strictest to the loosest."""
    labels = [label or "" for label in grid.labels]
    comparisons = []
    for simplify in (_as_written, normalized, header_key):
        for names in (headers, labels):
            comparisons.append(_Comparison(simplify, [simplify(name) for name in names]))
    if grid.file_type == "sas":
        comparisons.append(_Comparison(_as_sas_name, [normalized(header) for header in headers]))
    return comparisons


def _as_written(header: str) -> str:
    return header


def _as_sas_name(header: str) -> str:
    return normalized(header)[:SAS_NAME_LENGTH]


def _matching_positions(header: str, comparisons: list[_Comparison]) -> list[int]:
    """Returns the columns that match a header, by the first comparison that finds any."""
    for simplify, names in comparisons:
        simplified = simplify(header)
        if simplified and simplified in names:
            return [position for position, name in enumerate(names) if name == simplified]
    return []


def check_layout(layout: Layout, table: str, specs: HeaderSpecs) -> None:
    """Raises an InputError, with the remedy, unless every field that is needed has exactly one column."""
    sheet = f"sheet '{layout.grid.sheet}', " if layout.grid.sheet else ""
    location = f"{sheet}line {layout.header_line}: " if layout.header_line else sheet
    if len(layout.headers) > MAX_COLUMNS:
        raise InputError(f"{location}{len(layout.headers):,} columns is over the limit of {MAX_COLUMNS:,}.")
    if not any(layout.headers):
        raise InputError(f"{sheet}there is no header row. Add one, or move the file away.")
    if layout.missing_fields:
        raise InputError(
            f"{location}no column {_describe_missing_fields(layout, specs)}. "
            f"Correct the header, or add its spelling to `aliases` under {table} in survey.yml."
        )
    if layout.repeated_headers:
        header = layout.repeated_headers[0]
        raise InputError(f"{location}more than one column is headed '{header}'. Rename all but one.")


def _describe_missing_fields(layout: Layout, specs: HeaderSpecs) -> str:
    file_headers = [header[:MAX_HEADER_LENGTH_IN_MESSAGE] for header in layout.headers if header]
    descriptions = []
    for field in layout.missing_fields:
        expected = " + ".join(specs[field].spellings[0])
        descriptions.append(f"'{expected}' for {field} (nearest: {nearest(expected, file_headers)})")
    return "; ".join(descriptions)
