"""This module decides which samples are a survey's sets, catches and lengths, and which are joined to those."""

from dataclasses import dataclass, field
from typing import NamedTuple

from sandbar.drafting import links, roles, set_keys, spare_columns
from sandbar.drafting.samples import Column, Sample
from sandbar.drafting.set_keys import SetKey
from sandbar.drafting.spare_columns import OPERATION_WORDS, PLACE_WORDS

# Two samples may be parts of one table if this share of the headers of the narrower is in the other too.
MIN_SHARE_OF_SAME_HEADERS = 0.6


class Join(NamedTuple):
    parent: Sample
    # These are columns of the child table. The parent has the same headers.
    key: list[Column]


@dataclass
class DraftTable:
    """A table of the draft has a sample, the key of its sets, and the parents whose columns it can use."""

    sample: Sample
    set_key: SetKey
    joins: list[Join] = field(default_factory=list)
    # These samples have other headers, but could hold more rows of this table, or be the table in its place.
    rivals: list[Sample] = field(default_factory=list)

    @property
    def all_columns(self) -> list[Column]:
        """These are the table's own columns, and those that its parents add."""
        columns = list(self.sample.columns)
        for join in self.joins:
            added = [column for column in join.parent.columns if not self.sample.column(column.header)]
            # The numbers of a table of strata, such as their areas, are not those of a set.
            if _lists_strata(join.parent):
                added = [column for column in added if not column.numbers]
            columns += added
        return columns

    @property
    def columns(self) -> list[Column]:
        """These are the columns that are free to take a role. Of the set's key, only a year or a date is."""
        key_without_dates = [column for column in self.set_key.columns if not _is_year_or_date(column)]
        return [column for column in self.all_columns if column not in key_without_dates]

    def candidates(self, role: str) -> list[Column]:
        """Returns the columns that could have this role, with the likeliest first."""
        return roles.candidates(role, self.columns)

    def likeliest(self, role: str) -> Column | None:
        candidates = self.candidates(role)
        return candidates[0] if candidates else None


@dataclass
class SurveyTables:
    """These are the tables of a draft. Two or all three of them can be read from the same sample."""

    sets: DraftTable
    catches: DraftTable
    lengths: DraftTable | None
    unused: list[Sample] = field(default_factory=list)

    @property
    def has_separate_catches(self) -> bool:
        return self.catches.sample is not self.sets.sample


def assign_tables(samples: list[Sample]) -> SurveyTables:
    """Finds the catches first, and then the sets, the lengths and the parent tables by their ties to the catches."""
    animal_samples = [sample for sample in samples if _records_animals(sample, samples)]
    length_samples = [sample for sample in animal_samples if roles.candidates("length", sample.columns)]
    count_samples = [sample for sample in animal_samples if sample not in length_samples]

    catch_candidates = count_samples or length_samples or _dated_samples(samples) or samples
    catch_sample = max(catch_candidates, key=_likeness_to_catches)
    others = [sample for sample in samples if sample is not catch_sample and sample not in animal_samples]
    others.sort(key=lambda sample: sample.n_rows, reverse=True)
    sets, catches = _sets_and_catches(catch_sample, others)
    tables = SurveyTables(sets, catches, lengths=None)

    catches.rivals = [sample for sample in count_samples if sample is not catch_sample]
    if length_samples:
        length_sample = catch_sample if catch_sample in length_samples else length_samples[0]
        tables.lengths = DraftTable(length_sample, _key_of_lengths(length_sample, tables))
        tables.lengths.rivals = [sample for sample in length_samples if sample is not length_sample]
        if length_sample is catch_sample:
            catches.rivals = tables.lengths.rivals
    for sample in others:
        if sample is not sets.sample:
            _place_other_sample(sample, tables)
    if not tables.has_separate_catches:
        sets.rivals = catches.rivals = list(dict.fromkeys([*sets.rivals, *catches.rivals]))
    return tables


def unnamed_species_columns(sample: Sample) -> list[Column]:
    """Returns the columns of text that behave like the species, although no header says so.

    Such a column tells apart the rows of one set, in a table that has at most a count and a weight to each row.
    """
    amounts = [
        column
        for column in sample.columns
        if roles.fits_any_role(column, ["count", "weight"]) or spare_columns.is_unexplained(column)
    ]
    set_columns = [column for column in sample.columns if spare_columns.may_be_key(column)]
    set_columns += set_keys.set_values(sample)
    # With no key that we know, one of those numbers is the key.
    max_amounts = 2 if set_columns else 3
    if len(amounts) > max_amounts or (set_columns and links.tell_rows_apart(set_columns)):
        return []
    columns = []
    for column in sample.columns:
        is_known = roles.fits_any_role(column, roles.ROLE_TESTS) or column.header_has(roles.FACTOR_WORDS)
        is_repeated_text = not column.numbers and 1 < column.n_distinct < sample.n_rows
        if not is_repeated_text or is_known or column in set_columns:
            continue
        if not set_columns or not links.are_constant_within([column], set_columns):
            columns.append(column)
    return sorted(columns, key=lambda column: column.n_distinct)


def _species_column(sample: Sample) -> Column | None:
    columns = roles.candidates("species", sample.columns) or unnamed_species_columns(sample)
    return columns[0] if columns else None


def _names_species(sample: Sample) -> bool:
    return bool(roles.candidates("species", sample.columns))


def _records_animals(sample: Sample, samples: list[Sample]) -> bool:
    """Tells whether a sample is of catches or lengths. Those repeat each species, and a list of species does not."""
    species_columns = roles.candidates("species", sample.columns)
    if not species_columns:
        return False
    return len(samples) == 1 or species_columns[0].n_distinct < sample.n_rows


def _likeness_to_catches(sample: Sample) -> tuple[bool, bool, bool, int]:
    """Prefers a table with species, then one with amounts that are sometimes zero or with any, then the longest."""
    if _species_column(sample):
        return True, True, True, sample.n_rows
    amounts = [
        column
        for column in sample.columns
        if spare_columns.is_unexplained(column) or roles.fits_any_role(column, ["count", "weight"])
    ]
    has_zeros = any(0 in column.numbers or column.has_missing_values for column in amounts)
    return False, has_zeros, bool(amounts), sample.n_rows


def _is_year_or_date(column: Column) -> bool:
    return roles.fits_any_role(column, ["year", "date"])


def _is_dated(sample: Sample) -> bool:
    return any(_is_year_or_date(column) for column in sample.columns)


def _dated_samples(samples: list[Sample]) -> list[Sample]:
    """Returns the samples that have a year or a date, or are linked to one that has.

    Catches with a column for each species are among these. A prediction grid is not.
    """
    with_dates = [sample for sample in samples if _is_dated(sample)]
    dated_samples = []
    for sample in samples:
        is_linked = any(links.find_link(parent, sample) for parent in with_dates if parent is not sample)
        if sample in with_dates or is_linked or unnamed_species_columns(sample):
            dated_samples.append(sample)
    return dated_samples


def _sets_and_catches(catch_sample: Sample, others: list[Sample]) -> tuple[DraftTable, DraftTable]:
    """Takes the longest parent of the catches for the sets. With none, the sets are read from the catches' rows."""
    species = _species_column(catch_sample)
    unlinked_samples = []
    for sample in others:
        if _names_species(sample) or _lists_strata(sample):
            continue
        link = links.find_link(sample, catch_sample)
        if link is None:
            unlinked_samples.append(sample)
        elif not _holds_several_sets(link.child_key, catch_sample):
            is_certain = link.is_certain and _is_key_of_a_set(link.child_key, sample, catch_sample, species)
            sets = DraftTable(sample, SetKey(link.parent_key, is_certain))
            return sets, DraftTable(catch_sample, SetKey(link.child_key, is_certain))

    # Only a table of sets can have those that caught nothing, so it is not passed over for want of a key.
    for sample in unlinked_samples:
        if _is_dated(sample) and (species or not _is_dated(catch_sample)):
            keys = [column for column in sample.columns if spare_columns.may_be_key(column)]
            shared_keys = [column for column in keys if catch_sample.column(column.header)]
            # The two tables may spell the same dates differently.
            dates = [
                column for column in roles.candidates("date", sample.columns) if catch_sample.column(column.header)
            ]
            if shared_keys and not links.tell_rows_apart(shared_keys):
                shared_keys += dates[:1]
            sets = DraftTable(sample, SetKey(shared_keys, is_certain=False))
            catch_key = SetKey(links.same_columns_in(catch_sample, shared_keys), is_certain=False)
            return sets, DraftTable(catch_sample, catch_key)

    set_key = set_keys.find_set_key(catch_sample, species)
    return DraftTable(catch_sample, set_key), DraftTable(catch_sample, set_key)


def _lists_strata(sample: Sample) -> bool:
    """Tells whether a sample has a row for each stratum, or for each in each year, and nothing that names a set."""
    strata = [column for column in sample.columns if column.header_has("strat|grouping")]
    names_sets = any(
        spare_columns.may_be_key(column) and column.header_has(f"{OPERATION_WORDS}|{PLACE_WORDS}")
        for column in sample.columns
    )
    if not strata or names_sets or roles.candidates("date", sample.columns):
        return False
    return links.tell_rows_apart([*strata, *roles.candidates("year", sample.columns)])


def _holds_several_sets(key: list[Column], catches: Sample) -> bool:
    """Tells whether a key is that of a trip or a station, within which the catches tell several sets apart."""
    dates = [column for column in catches.columns if _is_year_or_date(column)]
    if any(column.header_has(OPERATION_WORDS) for column in key) and links.are_constant_within(dates[:1], key):
        return False
    finer_columns = set_keys.set_values(catches)
    for column in catches.columns:
        if spare_columns.may_be_key(column) and column.header_has(f"{OPERATION_WORDS}|{PLACE_WORDS}"):
            finer_columns.append(column)
    return not links.are_constant_within(finer_columns, key)


def _is_key_of_a_set(key: list[Column], parent: Sample, catches: Sample, species: Column | None) -> bool:
    """Tells whether a parent's rows are plainly sets: it names them so, gives their effort, or has one catch each."""
    if any(column.header_has(OPERATION_WORDS) for column in key):
        return True
    if any(
        roles.fits_any_role(column, ["hooks", "soak"]) or spare_columns.may_be_effort(column)
        for column in parent.columns
    ):
        return True
    return set_keys.has_one_row_per_catch(catches, key, species)


def _key_of_lengths(sample: Sample, tables: SurveyTables) -> SetKey:
    """Gives the lengths the key of the catches or of the sets, if they have all of its columns."""
    if sample is tables.catches.sample:
        return tables.catches.set_key
    for table in (tables.catches, tables.sets):
        columns = links.same_columns_in(sample, table.set_key.columns)
        if columns:
            return SetKey(columns, table.set_key.is_certain)
    return SetKey([], is_certain=False)


def _place_other_sample(sample: Sample, tables: SurveyTables) -> None:
    """Joins a list of species to the catches and the lengths, and any other sample to the sets, if a key is found."""
    for table in (tables.sets, tables.catches):
        if _has_similar_headers(sample, table.sample):
            table.rivals.append(sample)
            return
    children = [tables.catches, tables.lengths] if _names_species(sample) else [tables.sets]
    were_joined = [_join_if_linked(sample, child) for child in children if child]
    if not any(were_joined):
        tables.unused.append(sample)


def _has_similar_headers(sample: Sample, other: Sample) -> bool:
    """Tells whether two samples could be one table, as when a column was added in a later year's file."""
    shared_columns = [column for column in sample.columns if other.column(column.header)]
    n_narrower = min(len(sample.columns), len(other.columns))
    if len(shared_columns) < MIN_SHARE_OF_SAME_HEADERS * n_narrower or _is_dated(sample) != _is_dated(other):
        return False
    return not _lists_strata(sample) and links.find_link(sample, other) is None


def _join_if_linked(parent: Sample, child: DraftTable) -> bool:
    link = links.find_link(parent, child.sample)
    # A join in survey.yml has one `key`, so both tables must head it alike.
    if link is None or not links.same_columns_in(parent, link.child_key):
        return False
    # A set with no row in the parent would be a bad row, and the index may not need the strata at all.
    if _lists_strata(parent) and link.share_matched() < 1:
        return False
    child.joins.append(Join(parent, link.child_key))
    return True
