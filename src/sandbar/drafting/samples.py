"""Files as tables of text, found without any settings."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from pathlib import Path

from sandbar.errors import InputError
from sandbar.reading.delimited import QuotingError
from sandbar.reading.files import DATA_SUFFIXES, errors_naming, grids_of, members_of, read_file
from sandbar.reading.grid import Grid, fold, text_of
from sandbar.reading.header import header_key
from sandbar.reading.layout_search import MAX_TITLE_ROWS
from sandbar.survey.fields import MISSING_CODES

MAX_ROWS = 300_000
NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?", re.IGNORECASE)


@dataclass(eq=False)
class Column:
    header: str
    values: list[str]

    @cached_property
    def words(self) -> str:
        """The header as lower-case words: `AvgDepth (fm)` is `avg depth fm`."""
        spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", self.header)
        return " ".join(re.findall(r"[^\W_]+|#", spaced.lower()))

    @cached_property
    def counts(self) -> Counter[str]:
        return Counter(value for value in self.values if value.upper() not in MISSING_CODES)

    @cached_property
    def codes(self) -> list[str]:
        folded = {value: fold(value) for value in self.counts}
        return [folded.get(value, "") for value in self.values]

    @cached_property
    def numbers(self) -> list[float]:
        """Its distinct values, if it is a column of numbers. A few stray words are allowed for."""
        found = [value for value in self.counts if NUMBER.fullmatch(value)]
        is_numeric = sum(self.counts[value] for value in found) >= 0.9 * self.counts.total()
        return [float(value.replace(",", ".")) for value in found] if is_numeric else []

    def says(self, pattern: str) -> bool:
        return bool(re.search(pattern, self.words))

    def looks_like(self, pattern: str) -> bool:
        matching = sum(count for value, count in self.counts.items() if re.fullmatch(pattern, value, re.IGNORECASE))
        return matching > 0.8 * self.counts.total()


@dataclass(eq=False)
class Sample:
    """The files, or the sheets, that have the same headers."""

    columns: list[Column]
    files: list[str] = field(default_factory=list)
    sheets: list[str] = field(default_factory=list)

    @property
    def size(self) -> int:
        return len(self.columns[0].values)

    def column(self, header: str) -> Column | None:
        return next((each for each in self.columns if header_key(each.header) == header_key(header)), None)


def samples_of(paths: Sequence[Path]) -> list[Sample]:
    samples: dict[frozenset[str], Sample] = {}
    for path in paths:
        with errors_naming(path):
            tables = list(_tables_in(path))
            if not tables:
                raise InputError("no table with a header and rows was found in it.")
        for sheet, columns in tables:
            sample = samples.setdefault(frozenset(header_key(each.header) for each in columns), Sample(columns))
            for own in sample.columns if sample.files else []:
                own.values += next(each.values for each in columns if header_key(each.header) == header_key(own.header))
            sample.files += [path.name] * (path.name not in sample.files)
            sample.sheets += [sheet] if sheet and len(tables) > 1 else []
    return list(samples.values())


def _tables_in(path: Path) -> Iterator[tuple[str | None, list[Column]]]:
    for member, content in members_of(path.name, read_file(path)):
        if member and Path(member).suffix.lower() not in DATA_SUFFIXES:
            continue
        grids = grids_of(member or path.name, content)
        if grids and grids[0].file_type == "text":
            grids = [max(grids, key=lambda grid: _usual_width(_rows(grid, MAX_TITLE_ROWS)))]
        for grid in grids:
            for columns in _stacked(_rows(grid, MAX_ROWS)):
                yield grid.sheet or member, columns


def _rows(grid: Grid, most: int) -> list[list[str]]:
    found: list[list[str]] = []
    with closing(grid.rows()) as rows, suppress(QuotingError):
        for _, row in islice(rows, most):
            found += filter(any, [[text_of(cell).strip() for cell in row]])
    return found


def _usual_width(rows: list[list[str]]) -> int:
    return sorted(sum(map(bool, row)) for row in rows)[len(rows) // 2] if rows else 0


def _stacked(rows: list[list[str]]) -> Iterator[list[Column]]:
    """A header is a wide row of words. A later one shares a word with the first, and starts another table."""
    least = max(2, 0.6 * _usual_width(rows[: 2 * MAX_TITLE_ROWS]))

    def is_header(row: list[str]) -> bool:
        names = list(filter(None, row))
        return len(set(names)) >= least and sum(bool(NUMBER.fullmatch(name)) for name in names) < len(names) / 2

    first = next((at for at, row in enumerate(rows[:MAX_TITLE_ROWS]) if is_header(row)), None)
    if first is None:
        return
    names = set(rows[first]) - {""}
    starts = [at for at in range(first, len(rows)) if len(names.intersection(rows[at])) > 1 and is_header(rows[at])]
    for start, end in zip(starts, [*starts[1:], len(rows)], strict=True):
        body = [row for row in rows[start + 1 : end] if any(row[1:])]
        headers = {header: at for at, header in enumerate(rows[start]) if header_key(header)}
        if body and headers:
            yield [Column(header, [row[at] if at < len(row) else "" for row in body]) for header, at in headers.items()]
