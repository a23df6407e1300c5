"""This module finds the key that ties a child table, such as the catches, to its parent, such as the sets."""

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple, TypeVar

from sandbar.drafting import roles, spare_columns
from sandbar.drafting.samples import Column, Sample

# Every combination of the candidate columns is tried as a key, so both numbers must be small.
MAX_KEY_COLUMNS = 5
MAX_CANDIDATES = 8

# Real files have a few slips, so a key need only nearly hold.
MIN_SHARE_UNIQUE_IN_PARENT = 0.98
MIN_SHARE_OF_CHILD_MATCHED = 0.9
MAX_VALUES_PER_KEY = 1.02

Item = TypeVar("Item")


class Link(NamedTuple):
    """A link is a key as the parent table has it and as the child table has it, column for column."""

    parent_key: list[Column]
    child_key: list[Column]
    # Two columns of small numbers can match by chance, such as `Station` in one table and `Haul` in the other.
    is_certain: bool = True

    def share_matched(self) -> float:
        """Returns the share of the child's rows that have a row in the parent."""
        parent_values = set(values_by_row(self.parent_key))
        is_matched = [value in parent_values for value in values_by_row(self.child_key)]
        return sum(is_matched) / len(is_matched)


def find_link(parent: Sample, child: Sample) -> Link | None:
    """Returns the fewest columns that are unique in the parent, and that find nearly every row of the child there."""
    parent_columns = [column for column in parent.columns if _may_link(column)]
    child_columns = [column for column in child.columns if _may_link(column) and not _is_own_row_id(column)]

    shared_columns = [column for column in parent_columns if child.column(column.header) in child_columns]
    shared_columns.sort(key=lambda column: (spare_columns.may_be_key(column), column.n_distinct), reverse=True)
    nearly_unique_link = None
    for parent_key in subsets(shared_columns):
        link = Link(parent_key, same_columns_in(child, parent_key))
        if not _holds(link, parent):
            continue
        if count_distinct(parent_key) == parent.n_rows:
            return link
        nearly_unique_link = nearly_unique_link or link
    return nearly_unique_link or _link_under_other_headers(parent, parent_columns, child_columns)


def same_columns_in(sample: Sample, columns: Sequence[Column]) -> list[Column]:
    """Returns a sample's columns with the same headers as these, or none unless it has them all."""
    found = [own_column for column in columns if (own_column := sample.column(column.header))]
    return found if len(found) == len(columns) else []


def _may_link(column: Column) -> bool:
    return column.n_distinct > 0 and not roles.is_row_number(column) and not spare_columns.is_measurement(column)


def _is_own_row_id(column: Column) -> bool:
    """Tells whether a column is the `id` that a database gives to the rows of each table, which ties it to no other."""
    is_unique = column.n_distinct == len(column.values)
    return column.header_words == "id" and is_unique and bool(column.numbers)


def _link_under_other_headers(parent: Sample, parent_columns: list[Column], child_columns: list[Column]) -> Link | None:
    """Returns a key of one column that the two tables head differently, such as `id` and `eventID`."""
    found = []
    for parent_column in filter(spare_columns.may_be_key, parent_columns):
        for child_column in filter(spare_columns.may_be_key, child_columns):
            link = Link([parent_column], [child_column])
            if _holds(link, parent):
                found.append(link)
    if not found:
        return None
    [parent_column] = found[0].parent_key
    [child_column] = found[0].child_key
    parent_words = set(parent_column.header_words.split()) - {"no", "number"}
    share_a_word = not parent_words.isdisjoint(child_column.header_words.split())
    is_certain = not parent_column.numbers or (len(found) == 1 and share_a_word)
    return found[0]._replace(is_certain=is_certain)


def _holds(link: Link, parent: Sample) -> bool:
    min_distinct = MIN_SHARE_UNIQUE_IN_PARENT * parent.n_rows
    return count_distinct(link.parent_key) >= min_distinct and link.share_matched() >= MIN_SHARE_OF_CHILD_MATCHED


def are_constant_within(columns: Sequence[Column], key: Sequence[Column]) -> bool:
    """Tells whether the rows that share a key have the same values in these columns, a few slips aside."""
    return count_distinct([*key, *columns]) <= MAX_VALUES_PER_KEY * count_distinct(key)


def tell_rows_apart(columns: Sequence[Column]) -> bool:
    """Tells whether each row has its own combination of values in these columns, a few slips aside."""
    return len(columns[0].values) <= MAX_VALUES_PER_KEY * count_distinct(columns)


def count_distinct(columns: Sequence[Column]) -> int:
    return len(set(values_by_row(columns)))


def values_by_row(columns: Sequence[Column]) -> Iterator[tuple[str, ...]]:
    return zip(*(column.codes for column in columns), strict=True)


def subsets(candidates: list[Item]) -> Iterator[list[Item]]:
    """Yields the combinations of the first few candidates, with the smallest combinations first."""
    for size in range(1, MAX_KEY_COLUMNS + 1):
        for subset in combinations(candidates[:MAX_CANDIDATES], size):
            yield list(subset)
