"""This module decides which samples are a survey's sets, catches and lengths, and which are joined to those."""

from dataclasses import dataclass, field
from typing import NamedTuple

from sandbar.drafting import links, roles
from sandbar.drafting.samples import Column, Sample


class Join(NamedTuple):
    parent: Sample
    # These are columns of the child table. The parent has the same headers.
    key: list[Column]


@dataclass
class DraftTable:
    """A table of the draft has a sample, the columns of its `set_id`, and the parents whose columns it can use."""

    sample: Sample
    set_key: list[Column] = field(default_factory=list)
    joins: list[Join] = field(default_factory=list)

    @property
    def columns(self) -> list[Column]:
        """These are the columns that are free to take a role: the table's and its parents', without the set's key."""
        columns = list(self.sample.columns)
        for join in self.joins:
            columns += [column for column in join.parent.columns if not self.sample.column(column.header)]
        return [column for column in columns if column not in self.set_key]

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

    @property
    def has_separate_catches(self) -> bool:
        return self.catches.sample is not self.sets.sample

    def present(self) -> list[DraftTable]:
        return [table for table in (self.sets, self.catches, self.lengths) if table is not None]

    def used_samples(self) -> list[Sample]:
        samples = []
        for table in self.present():
            samples.append(table.sample)
            samples += [join.parent for join in table.joins]
        return samples


def assign_tables(samples: list[Sample]) -> SurveyTables:
    """Finds the catches first, and then the sets, the lengths and the parent tables by their ties to the catches."""
    animal_samples = [sample for sample in samples if _records_animals(sample, samples)]
    length_samples = [sample for sample in animal_samples if roles.candidates("length", sample.columns)]
    count_samples = [sample for sample in animal_samples if sample not in length_samples]

    # The catches are the longest table of the likeliest kind that there is.
    catch_candidates = count_samples or length_samples or _dated_samples(samples) or samples
    catch_sample = max(catch_candidates, key=lambda sample: sample.n_rows)
    sets, catches = _sets_and_catches(catch_sample, samples)
    lengths = _lengths_table(length_samples[0], catches) if length_samples else None
    tables = SurveyTables(sets, catches, lengths)

    assigned_samples = [sets.sample, catch_sample, *length_samples]
    for sample in samples:
        if sample not in assigned_samples:
            _join_where_linked(sample, tables)
    return tables


def _has_species(sample: Sample) -> bool:
    return bool(roles.candidates("species", sample.columns))


def _records_animals(sample: Sample, samples: list[Sample]) -> bool:
    """Tells whether a sample is of catches or lengths. Those repeat each species, and a list of species does not."""
    species_columns = roles.candidates("species", sample.columns)
    if not species_columns:
        return False
    return len(samples) == 1 or species_columns[0].n_distinct < sample.n_rows


def _year_and_date_columns(sample: Sample) -> list[Column]:
    return roles.candidates("year", sample.columns) + roles.candidates("date", sample.columns)


def _dated_samples(samples: list[Sample]) -> list[Sample]:
    """Returns the samples that have a year or a date, or are linked to one that has.

    Catches with a column for each species are among these. A prediction grid or a table of strata is not.
    """
    with_dates = [sample for sample in samples if _year_and_date_columns(sample)]
    dated_samples = []
    for sample in samples:
        if sample in with_dates or any(links.find_link(parent, sample) for parent in with_dates):
            dated_samples.append(sample)
    return dated_samples


def _sets_and_catches(catch_sample: Sample, samples: list[Sample]) -> tuple[DraftTable, DraftTable]:
    """Takes the longest parent of the catches for the sets. With none, the sets are read from the catches' rows."""
    catch_dates = _year_and_date_columns(catch_sample)[:1]
    longest_first = sorted(samples, key=lambda sample: sample.n_rows, reverse=True)
    for sample in longest_first:
        if sample is catch_sample or _has_species(sample):
            continue
        link = links.find_link(sample, catch_sample)
        # A stratum or a station recurs over the years, and a set does not.
        if link and links.are_constant_within(catch_dates, link.child_key):
            return DraftTable(sample, link.parent_key), DraftTable(catch_sample, link.child_key)

    set_columns = []
    for role in roles.SET_ROLES:
        set_columns += roles.candidates(role, catch_sample.columns)[:1]
    set_key = links.find_set_key(catch_sample, set_columns) or []
    return DraftTable(catch_sample, set_key), DraftTable(catch_sample, set_key)


def _lengths_table(sample: Sample, catches: DraftTable) -> DraftTable:
    """Gives the lengths the same key as the catches, if they have all of its columns."""
    set_key = []
    for catch_column in catches.set_key:
        column = sample.column(catch_column.header)
        if column is None:
            return DraftTable(sample)
        set_key.append(column)
    return DraftTable(sample, set_key)


def _join_where_linked(parent: Sample, tables: SurveyTables) -> None:
    """Joins a list of species to the catches and the lengths, and any other sample to the sets, if a key is found."""
    children = [tables.catches, tables.lengths] if _has_species(parent) else [tables.sets]
    for child in children:
        if child is None:
            continue
        link = links.find_link(parent, child.sample)
        # A join in survey.yml has one `key`, so both tables must head it alike.
        if link and all(parent.column(column.header) for column in link.child_key):
            child.joins.append(Join(parent, link.child_key))
