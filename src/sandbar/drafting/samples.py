"""This module reads files as tables of text, with no settings to say where the tables are."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice, pairwise
from pathlib import Path
from typing import NamedTuple

from sandbar.errors import InputError
from sandbar.reading.delimited import QuotingError
from sandbar.reading.files import DATA_SUFFIXES, errors_naming, grids_of, members_of, read_file
from sandbar.reading.grid import Grid, fold, text_of
from sandbar.reading.header import header_key
from sandbar.reading.layout_search import MAX_TITLE_ROWS
from sandbar.reading.row_classifier import TOTAL_LABEL
from sandbar.survey.fields import MISSING_CODES

# A draft looks at no more than this many rows of a file or a sheet, so that it is quick.
MAX_ROWS = 300_000

# Real columns have a few stray values, so a share of them is enough to show what a column holds.
MIN_SHARE_OF_NUMBERS = 0.9
MIN_SHARE_MATCHING = 0.8

# A header has at least this many names, and this share of the cells of a typical row. A title has fewer.
MIN_HEADER_NAMES = 2
MIN_HEADER_WIDTH_SHARE = 0.6

NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?", re.IGNORECASE)
CAMEL_CASE_BOUNDARY = re.compile(r"(?<=[a-z])(?=[A-Z])")
WORD = re.compile(r"[^\W_]+|#")

TextRow = list[str]


@dataclass(eq=False)
class Column:
    """A column is a header and the text below it. Two columns are equal only if they are the same object."""

    header: str
    values: list[str]

    @cached_property
    def header_words(self) -> str:
        """This is the header as lower-case words: `AvgDepth (fm)` becomes `avg depth fm`."""
        spaced = CAMEL_CASE_BOUNDARY.sub(" ", self.header)
        return " ".join(WORD.findall(spaced.lower()))

    @cached_property
    def value_counts(self) -> Counter[str]:
        """This is the number of rows with each value. Missing values are left out."""
        return Counter(value for value in self.values if value.upper() not in MISSING_CODES)

    @property
    def n_distinct(self) -> int:
        return len(self.value_counts)

    @property
    def has_missing_values(self) -> bool:
        return self.value_counts.total() < len(self.values)

    @cached_property
    def codes(self) -> list[str]:
        """This is each row's value in the form in which keys are compared. A missing value is empty."""
        code_by_value = {value: fold(value) for value in self.value_counts}
        return [code_by_value.get(value, "") for value in self.values]

    @cached_property
    def numbers(self) -> list[float]:
        """These are the distinct values, if nearly all rows hold a number. Any other column has none."""
        numeric_values = [value for value in self.value_counts if NUMBER.fullmatch(value)]
        n_numeric_rows = sum(self.value_counts[value] for value in numeric_values)
        if n_numeric_rows < MIN_SHARE_OF_NUMBERS * self.value_counts.total():
            return []
        return [float(value.replace(",", ".")) for value in numeric_values]

    @property
    def is_partly_numbers(self) -> bool:
        """Tells whether a column has numbers among too much text, such as `>100` or `many`, to be read as numeric."""
        return not self.numbers and any(NUMBER.fullmatch(value) for value in self.value_counts)

    @property
    def has_fractions(self) -> bool:
        return any(not number.is_integer() for number in self.numbers)

    def header_has(self, pattern: str) -> bool:
        """Tells whether a regular expression is found anywhere in the header's words."""
        return bool(re.search(pattern, self.header_words))

    def values_match(self, pattern: str) -> bool:
        """Tells whether a regular expression matches the whole of most values, in any letter case."""
        n_matching_rows = 0
        for value, n_rows in self.value_counts.items():
            if re.fullmatch(pattern, value, re.IGNORECASE):
                n_matching_rows += n_rows
        return n_matching_rows > MIN_SHARE_MATCHING * self.value_counts.total()


@dataclass(eq=False)
class Sample:
    """A sample is the rows of all the files, or sheets, that have the same headers."""

    columns: list[Column]
    files: list[str] = field(default_factory=list)
    sheets: list[str] = field(default_factory=list)

    @property
    def names(self) -> list[str]:
        """These are the names by which the user knows the sample: those of its sheets, or else of its files."""
        return list(dict.fromkeys(self.sheets or self.files))

    @property
    def n_rows(self) -> int:
        return len(self.columns[0].values)

    def column(self, header: str) -> Column | None:
        """Returns the first column with this header, whatever its letter case, spaces and punctuation."""
        for column in self.columns:
            if header_key(column.header) == header_key(header):
                return column
        return None

    def append_rows(self, columns: list[Column]) -> None:
        """Adds the rows of another table that has the same headers, in any order."""
        other_table = Sample(columns)
        for column in self.columns:
            other_column = other_table.column(column.header)
            assert other_column is not None
            column.values += other_column.values


class _Table(NamedTuple):
    # This names the sheet, or the member of an archive, that the table is in.
    sheet: str | None
    columns: list[Column]


def samples_of(paths: Sequence[Path], max_rows: int = MAX_ROWS) -> list[Sample]:
    """Returns a sample for each distinct set of headers in the files."""
    samples: dict[frozenset[str], Sample] = {}
    for path in paths:
        with errors_naming(path):
            tables = list(_tables_in_file(path, max_rows))
            if not tables:
                raise InputError("no table with a header and rows was found in it.")
        for table in tables:
            headers = frozenset(header_key(column.header) for column in table.columns)
            if headers in samples:
                samples[headers].append_rows(table.columns)
            else:
                samples[headers] = Sample(table.columns)
            sample = samples[headers]
            if path.name not in sample.files:
                sample.files.append(path.name)
            if table.sheet and len(tables) > 1:
                sample.sheets.append(table.sheet)
    return list(samples.values())


def _tables_in_file(path: Path, max_rows: int) -> Iterator[_Table]:
    for member in members_of(path.name, read_file(path)):
        if member.name and Path(member.name).suffix.lower() not in DATA_SUFFIXES:
            continue
        grids = grids_of(member.name or path.name, member.content)
        if grids and grids[0].file_type == "text":
            # The file's separator is the one that splits its rows into the most cells.
            grids = [max(grids, key=_width_near_top)]
        for grid in grids:
            rows = _text_rows(grid, max_rows)
            for columns in _stacked_tables(rows):
                yield _Table(grid.sheet or member.name, columns)


def _text_rows(grid: Grid, max_rows: int) -> list[TextRow]:
    """Returns the first rows of a grid as text, without the empty ones. It stops at a quote that is not closed."""
    text_rows = []
    with closing(grid.rows()) as rows, suppress(QuotingError):
        for _, row in islice(rows, max_rows):
            texts = [text_of(cell).strip() for cell in row]
            if any(texts):
                text_rows.append(texts)
    return text_rows


def _width_near_top(grid: Grid) -> int:
    return _median_width(_text_rows(grid, MAX_TITLE_ROWS))


def _median_width(rows: list[TextRow]) -> int:
    """Returns the median number of filled cells in a row."""
    if not rows:
        return 0
    widths = sorted(len(row) - row.count("") for row in rows)
    return widths[len(widths) // 2]


def _stacked_tables(rows: list[TextRow]) -> Iterator[list[Column]]:
    """Yields the columns of each table in a grid. Tables may be stacked one below another."""
    boundaries = [*_header_indices(rows), len(rows)]
    # A title may recur above each table, with another year in it.
    titles = {_words_of(row) for row in rows[: boundaries[0]]} - {frozenset()}
    for start, end in pairwise(boundaries):
        # A row with only a first cell is a note.
        data_rows = [row for row in rows[start + 1 : end] if any(row[1:]) and not TOTAL_LABEL.fullmatch(row[0])]
        while data_rows and _words_of(data_rows[-1]) in titles:
            data_rows.pop()
        positions = {header: position for position, header in enumerate(rows[start]) if header_key(header)}
        if data_rows and positions:
            yield [Column(header, _values_at(position, data_rows)) for header, position in positions.items()]


def _words_of(row: TextRow) -> frozenset[str]:
    return frozenset(word for cell in row for word in WORD.findall(cell) if not word.isdigit())


def _header_indices(rows: list[TextRow]) -> list[int]:
    """Returns the indices of the rows that start a table. A later header must share two names with the first."""
    typical_width = _median_width(rows[: 2 * MAX_TITLE_ROWS])
    min_names = max(MIN_HEADER_NAMES, MIN_HEADER_WIDTH_SHARE * typical_width)
    top_rows = rows[:MAX_TITLE_ROWS]
    first_index = next((index for index, row in enumerate(top_rows) if _looks_like_header(row, min_names)), None)
    if first_index is None:
        return []

    first_names = set(rows[first_index]) - {""}
    indices = []
    for index in range(first_index, len(rows)):
        shared_names = first_names.intersection(rows[index])
        if len(shared_names) > 1 and _looks_like_header(rows[index], min_names):
            indices.append(index)
    return indices


def _looks_like_header(row: TextRow, min_names: float) -> bool:
    """Tells whether a row has enough distinct names, of which fewer than half are numbers."""
    names = [cell for cell in row if cell]
    numbers = [name for name in names if NUMBER.fullmatch(name)]
    return len(set(names)) >= min_names and len(numbers) < len(names) / 2


def _values_at(position: int, rows: list[TextRow]) -> list[str]:
    return [row[position] if position < len(row) else "" for row in rows]
