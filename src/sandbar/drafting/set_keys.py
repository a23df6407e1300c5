"""This module finds what tells one set from another, in a table that holds both the sets and their catches."""

from collections.abc import Sequence
from typing import NamedTuple

from sandbar.drafting import links, roles, spare_columns
from sandbar.drafting.samples import Column, Sample
from sandbar.drafting.spare_columns import GROUP_WORDS, OPERATION_WORDS, PLACE_WORDS

# A set can have several rows for one species if they differ in such a column.
CATCH_CLASS_WORDS = r"sex\b|\b(stage|fate|disposition|condition|size|category|cat|class|maturity|age)\b"


class SetKey(NamedTuple):
    """A key with no columns makes each row a set. One that is not certain is only offered, beside a question."""

    columns: list[Column]
    is_certain: bool = True


def find_set_key(table: Sample, species: Column | None) -> SetKey:
    """Returns the fewest columns that tell apart as many sets as all the table's keys and dates do together."""
    key_columns = _key_columns(table, species)
    if species is None:
        return _key_of_one_row_per_set(table, key_columns)
    if not key_columns:
        is_each_row_a_set = species.n_distinct == 1 and _has_amounts(table) and not _catch_classes(table)
        return SetKey([], is_certain=is_each_row_a_set)

    key = _shortest_key(table, key_columns)
    is_certain = (
        bool(key)
        and links.are_constant_within(set_values(table), key)
        and not _is_split_by_a_vague_column(table, key_columns, key)
        and _has_the_rows_of_one_set(table, key, species)
    )
    return SetKey(key, is_certain)


def set_values(table: Sample) -> list[Column]:
    """Returns the likeliest column of each role that describes a set, and the columns that look like its effort."""
    columns = [column for column in table.columns if spare_columns.is_plainly_effort(column)]
    for role in roles.SET_ROLES:
        columns += roles.candidates(role, table.columns)[:1]
    return columns


def has_one_row_per_catch(table: Sample, key: Sequence[Column], species: Column | None) -> bool:
    """Tells whether no two rows have the same key, species and class of catch, such as a sex or a length."""
    columns = [*key, *_catch_classes(table)]
    if species:
        columns.append(species)
    return links.tell_rows_apart(columns)


def _key_columns(table: Sample, species: Column | None) -> list[Column]:
    """Returns the columns that could name a set, with the likeliest first."""
    has_several_species = species is not None and species.n_distinct > 1
    columns = []
    for column in table.columns:
        is_row_id = has_several_species and _is_vague(column) and column.n_distinct == table.n_rows
        if spare_columns.may_be_key(column) and not is_row_id and column is not species:
            columns.append(column)
    return sorted(columns, key=lambda column: (column.header_has(OPERATION_WORDS), column.n_distinct), reverse=True)


def _is_vague(column: Column) -> bool:
    return not column.header_has(f"{OPERATION_WORDS}|{PLACE_WORDS}|{GROUP_WORDS}")


def _dates(table: Sample) -> list[Column]:
    dates = roles.candidates("date", table.columns)[:1]
    if not dates:
        dates = [column for column in table.columns if column.header_words in ("month", "day")]
    return roles.candidates("year", table.columns)[:1] + dates


def _shortest_key(table: Sample, key_columns: list[Column]) -> list[Column]:
    dates = _dates(table)
    n_sets = links.count_distinct([*key_columns, *dates])
    for key in links.subsets(key_columns[: links.MAX_CANDIDATES - len(dates)] + dates):
        # A date can complete a key, such as a station's number, but is no key by itself.
        if key[0] in key_columns and links.count_distinct(key) == n_sets:
            # A day without its month may tell these sets apart, but would not tell next year's.
            has_day = any(column.header_words == "day" for column in key)
            return list(dict.fromkeys([*key, *dates])) if has_day else key
    return []


def _key_of_one_row_per_set(table: Sample, key_columns: list[Column]) -> SetKey:
    """Returns the key of a table with a column for each species. It asks if the rows could be parts of a set."""
    if not key_columns:
        return SetKey([])
    key = _shortest_key(table, key_columns)
    if key and links.count_distinct(key) == table.n_rows:
        return SetKey(key)
    names_a_set = any(column.header_has(OPERATION_WORDS) for column in key_columns)
    if names_a_set:
        return SetKey(key, is_certain=False)
    return SetKey([])


def _is_split_by_a_vague_column(table: Sample, key_columns: list[Column], key: list[Column]) -> bool:
    """Tells whether a column such as `Sample` divides what a column such as `Haul` calls one set."""
    named_columns = [column for column in key_columns if not _is_vague(column)]
    if not any(column.header_has(f"{OPERATION_WORDS}|{PLACE_WORDS}") for column in named_columns):
        return False
    return links.count_distinct([*named_columns, *_dates(table)]) < links.count_distinct(key)


def _has_the_rows_of_one_set(table: Sample, key: list[Column], species: Column) -> bool:
    """Tells whether the rows that share a key look like those of one set, and not of several."""
    if _has_amounts(table) and not roles.candidates("length", table.columns):
        return has_one_row_per_catch(table, key, species)
    # Rows of single animals repeat in any case, so only the headers can tell.
    return any(column.header_has(OPERATION_WORDS) for column in key)


def _has_amounts(table: Sample) -> bool:
    for column in table.columns:
        if roles.fits_any_role(column, ["count", "weight", "presence"]) or spare_columns.is_unexplained(column):
            return True
    return False


def _catch_classes(table: Sample) -> list[Column]:
    classes = [column for column in table.columns if column.header_has(CATCH_CLASS_WORDS)]
    return classes + roles.candidates("length", table.columns)
