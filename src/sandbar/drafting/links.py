"""The keys that tell sets apart, and that tie one table to another."""

from collections.abc import Iterator, Sequence
from itertools import combinations

from sandbar.drafting import roles
from sandbar.drafting.samples import Column, Sample

KEY_WORDS = r"key|\bid\b|set|haul|tow|station|event|trip|cruise|sample|operation"
MAX_PARTS, MAX_CANDIDATES = 4, 8

# Of a parent's columns and a child's, part by part.
Link = tuple[list[Column], list[Column]]


def keys_of(columns: Sequence[Column]) -> list[tuple[str, ...]]:
    return list(zip(*(column.codes for column in columns), strict=True))


def link(parent: Sample, child: Sample) -> Link | None:
    """The fewest columns that are unique in the parent, and that find nearly every row of the child there."""
    usable = [column for column in parent.columns if column.counts and not roles.is_row_number(column)]
    pairs = [(column, other) for column in usable if (other := child.column(column.header))]
    pairs.sort(key=lambda pair: (not pair[0].says(KEY_WORDS), -len(pair[0].counts)))
    respelled = [
        [(column, other)]
        for column in usable
        for other in child.columns
        if column.says(KEY_WORDS) and other.says(KEY_WORDS)
    ]
    for chosen in (*_subsets(pairs), *respelled):
        own, theirs = [pair[0] for pair in chosen], [pair[1] for pair in chosen]
        known = set(keys_of(own))
        if len(known) >= 0.98 * parent.size and sum(key in known for key in keys_of(theirs)) >= 0.9 * child.size:
            return own, theirs
    return None


def own_key(table: Sample, of_the_set: Sequence[Column]) -> list[Column] | None:
    """In a table of sets and catches together: the fewest key-like columns that decide the set's own values."""
    named = [
        each for each in table.columns if each.says(KEY_WORDS) and each.counts and not roles.TESTS["species"](each)
    ]
    named = sorted((each for each in named if each not in of_the_set), key=lambda each: -len(each.counts))
    when = [each for each in of_the_set if roles.TESTS["date"](each) or roles.TESTS["year"](each)]
    for chosen in _subsets([*named[: MAX_CANDIDATES - 2], *when[:2]]):
        if chosen[0] in named and is_constant(of_the_set, chosen):
            return chosen
    return None


def is_constant(columns: Sequence[Column], key: Sequence[Column]) -> bool:
    """Whether rows with one key have the same values, a few slips aside."""
    return len(set(keys_of([*key, *columns]))) <= 1.02 * len(set(keys_of(key)))


def _subsets(items: list) -> Iterator[list]:
    for size in range(1, MAX_PARTS + 1):
        yield from map(list, combinations(items[:MAX_CANDIDATES], size))
