"""This module finds the keys that tell sets apart, and those that tie one table to another."""

from collections.abc import Iterator, Sequence
from itertools import chain, combinations
from typing import NamedTuple, TypeVar

from sandbar.drafting import roles
from sandbar.drafting.samples import Column, Sample

KEY_WORDS = r"key|\bid\b|set|haul|tow|station|event|trip|cruise|sample|operation"

# Every combination of the candidate columns is tried as a key, so both numbers must be small.
MAX_KEY_COLUMNS = 4
MAX_CANDIDATES = 8
# This many of the candidates for the key of a set are kept for its date and its year.
MAX_DATE_CANDIDATES = 2

# Real files have a few slips, so a key need only nearly hold.
MIN_SHARE_UNIQUE_IN_PARENT = 0.98
MIN_SHARE_OF_CHILD_MATCHED = 0.9
MAX_VALUES_PER_KEY = 1.02

Item = TypeVar("Item")


class Link(NamedTuple):
    """A link is a key as the parent table has it and as the child table has it, column for column."""

    parent_key: list[Column]
    child_key: list[Column]


class _ColumnPair(NamedTuple):
    parent: Column
    child: Column


def find_link(parent: Sample, child: Sample) -> Link | None:
    """Returns the fewest columns that are unique in the parent, and that find nearly every row of the child there."""
    parent_columns = [column for column in parent.columns if column.n_distinct > 0 and not roles.is_row_number(column)]
    keys_with_same_headers = _subsets(_pairs_with_same_header(parent_columns, child))
    keys_with_any_headers = [[pair] for pair in _pairs_named_like_keys(parent_columns, child)]
    for pairs in chain(keys_with_same_headers, keys_with_any_headers):
        link = Link(parent_key=[pair.parent for pair in pairs], child_key=[pair.child for pair in pairs])
        if _link_holds(link, parent, child):
            return link
    return None


def _pairs_with_same_header(parent_columns: list[Column], child: Sample) -> list[_ColumnPair]:
    """Returns the columns that both tables have: first those named like keys, then those with the most values."""
    pairs = []
    for parent_column in parent_columns:
        child_column = child.column(parent_column.header)
        if child_column:
            pairs.append(_ColumnPair(parent_column, child_column))
    return sorted(pairs, key=lambda pair: (pair.parent.header_has(KEY_WORDS), pair.parent.n_distinct), reverse=True)


def _pairs_named_like_keys(parent_columns: list[Column], child: Sample) -> Iterator[_ColumnPair]:
    """Yields the pairs that could be one key under two headers, such as `id` and `eventID`."""
    for parent_column in parent_columns:
        for child_column in child.columns:
            if parent_column.header_has(KEY_WORDS) and child_column.header_has(KEY_WORDS):
                yield _ColumnPair(parent_column, child_column)


def _link_holds(link: Link, parent: Sample, child: Sample) -> bool:
    parent_values = set(_values_by_row(link.parent_key))
    if len(parent_values) < MIN_SHARE_UNIQUE_IN_PARENT * parent.n_rows:
        return False
    matched_rows = [value for value in _values_by_row(link.child_key) if value in parent_values]
    return len(matched_rows) >= MIN_SHARE_OF_CHILD_MATCHED * child.n_rows


def find_set_key(table: Sample, set_columns: Sequence[Column]) -> list[Column] | None:
    """Returns the key of the sets, in a table that holds sets and catches together.

    The key is the fewest columns within which `set_columns`, such as the date and the depth, are constant.
    """
    id_columns = [column for column in table.columns if _may_identify_a_set(column) and column not in set_columns]
    id_columns.sort(key=lambda column: column.n_distinct, reverse=True)
    date_columns = [column for column in set_columns if roles.fits_any_role(column, ["date", "year"])]
    candidates = id_columns[: MAX_CANDIDATES - MAX_DATE_CANDIDATES] + date_columns[:MAX_DATE_CANDIDATES]
    for key in _subsets(candidates):
        # A date can complete a key, such as a station's number, but is no key by itself.
        if key[0] in id_columns and are_constant_within(set_columns, key):
            return key
    return None


def _may_identify_a_set(column: Column) -> bool:
    return column.header_has(KEY_WORDS) and column.n_distinct > 0 and not roles.fits_any_role(column, ["species"])


def are_constant_within(columns: Sequence[Column], key: Sequence[Column]) -> bool:
    """Tells whether the rows that share a key have the same values in these columns, a few slips aside."""
    n_keys = len(set(_values_by_row(key)))
    n_combinations = len(set(_values_by_row([*key, *columns])))
    return n_combinations <= MAX_VALUES_PER_KEY * n_keys


def _values_by_row(columns: Sequence[Column]) -> Iterator[tuple[str, ...]]:
    return zip(*(column.codes for column in columns), strict=True)


def _subsets(candidates: list[Item]) -> Iterator[list[Item]]:
    """Yields the combinations of the first few candidates, with the smallest combinations first."""
    for size in range(1, MAX_KEY_COLUMNS + 1):
        for subset in combinations(candidates[:MAX_CANDIDATES], size):
            yield list(subset)
