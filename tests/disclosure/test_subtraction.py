"""The rule itself, without a build: no weighted sum of the figures that leave is of only one or two vessels."""

import hashlib
import itertools

import duckdb
import numpy as np
import pytest

from sandbar.disclosure.partition import CONTENT_BITS
from sandbar.disclosure.record import Record, Sum
from sandbar.disclosure.subtraction import NO_VESSEL, KnownSums
from sandbar.disclosure.sums import survey_sets
from sandbar.warehouse.ledgers import create_ledgers


def records(vessels, tag):
    """One record for each vessel. Those with the same vessel and tag are the same record."""
    return np.array([(vessel << CONTENT_BITS) | tag for vessel in vessels], np.uint64)


def total(*parts):
    return [Sum("sets", np.concatenate(parts))]


FLEET = range(1, 7)
LAST_YEAR = records(FLEET, 1)
THIS_YEAR = records(FLEET, 2)


@pytest.fixture
def connection():
    with duckdb.connect() as connection:
        create_ledgers(connection)
        connection.execute("create schema config; create table config.surveys as select 'bay' as survey_id")
        yield connection


@pytest.fixture
def record(connection):
    return Record(connection, "bay")


@pytest.mark.parametrize(("late_vessels", "may_leave"), [([7], False), ([7, 8], False), ([7, 8, 9], True), ([], True)])
def test_a_figure_must_differ_from_an_earlier_one_by_three_vessels_or_by_none(record, late_vessels, may_leave):
    assert record.admits(total(LAST_YEAR))
    assert record.admits(total(LAST_YEAR, records(late_vessels, 1))) == may_leave


def test_a_total_is_refused_if_with_two_other_figures_it_gives_the_late_vessel(record):
    assert record.admits(total(LAST_YEAR))
    assert record.admits(total(THIS_YEAR))
    # It differs from each of those by seven vessels.
    assert not record.admits(total(LAST_YEAR, THIS_YEAR, records([7], 1)))
    assert record.admits(total(LAST_YEAR, THIS_YEAR))


def test_a_corrected_catch_is_a_difference_of_one_vessel(record):
    assert record.admits(total(LAST_YEAR))
    assert not record.admits(total(LAST_YEAR[1:], records([1], 99)))


def test_records_without_a_vessel_count_for_none(record):
    unknown = np.concatenate([records([NO_VESSEL], tag) for tag in range(5)])
    assert not record.admits(total(records([1, 2], 1), unknown))
    assert record.admits(total(LAST_YEAR))
    assert not record.admits(total(LAST_YEAR, unknown))
    assert not record.admits(total(LAST_YEAR, unknown, records([7, 8], 1)))


def test_a_row_that_is_refused_for_one_of_its_sums_records_none_of_them(record):
    assert not record.admits([Sum("sets", LAST_YEAR), Sum("catch", LAST_YEAR[:2])])
    assert record.admits(total(LAST_YEAR[1:]))


def test_the_record_lasts_and_follows_a_survey_that_is_renamed_but_not_one_beside_it(connection, record):
    late = total(LAST_YEAR, records([7], 1))
    assert record.admits(total(LAST_YEAR))
    record.save()
    assert not Record(connection, "bay").admits(late)
    assert Record(connection, "cove").admits(late)
    connection.execute("update config.surveys set survey_id = 'cove'")
    assert not Record(connection, "cove").admits(late)


def test_what_left_unchecked_counts_against_new_figures_and_does_not_excuse_them(record):
    small_area = records([7], 1)
    record.add_unchecked([*total(LAST_YEAR), *total(LAST_YEAR, small_area), *total(THIS_YEAR)])
    assert not record.admits(total(THIS_YEAR, records([8], 2)))
    # Both have left before, but they must not stand side by side again.
    assert record.admits(total(LAST_YEAR, small_area))
    assert not record.admits(total(LAST_YEAR))


def exposes_by_trying_every_pair(known, new, vessels):
    """The definition, by ranks. `known` has the shape (figures, records), and the other two (records,)."""

    def is_a_sum_on(is_wanted):
        before = known[:, is_wanted]
        after = np.vstack([before, new[is_wanted]])
        return not is_wanted.any() or np.linalg.matrix_rank(after) == np.linalg.matrix_rank(before)

    if is_a_sum_on(np.ones(len(new), bool)):
        return False
    pairs = itertools.combinations(range(1, vessels.max() + 2), 2)
    return any(is_a_sum_on(~np.isin(vessels, [NO_VESSEL, *pair])) for pair in pairs)


def test_the_search_agrees_with_trying_every_pair_of_vessels():
    rng = np.random.default_rng(22)
    answers = []
    for _ in range(250):
        n_records = rng.integers(8, 40)
        vessels = rng.integers(0, rng.integers(4, 10), n_records)
        every_record = np.concatenate([records([int(vessel)], tag) for tag, vessel in enumerate(vessels)])
        known = (rng.random((rng.integers(1, 9), n_records)) < rng.uniform(0.1, 0.6)).astype(int)
        # The new figure is a sum of known ones, with a few records added or taken away.
        new = rng.integers(0, 2, len(known)) @ known
        changed = rng.choice(n_records, rng.integers(0, 7), replace=False)
        new[changed] = new[changed] == 0

        sums = KnownSums()
        for weights in known:
            sums = sums.with_figure(np.repeat(every_record, weights))
        expected = exposes_by_trying_every_pair(known, new, vessels)
        assert sums.would_expose_a_vessel(np.repeat(every_record, new)) == expected
        answers.append(expected)
    assert 60 < sum(answers) < 190


def test_a_record_is_the_number_that_warehouses_already_hold():
    def md5_number(text):
        return int.from_bytes(hashlib.md5(text.encode()).digest(), "little")

    connection = duckdb.connect()
    connection.execute("""
        create schema analysis;
        create table analysis.survey_sets as
        select 's' as survey_id, 2001 as year, 'a' as region, n::varchar as set_id, 'Vessel ' || n as vessel_id
        from range(50) as numbers (n)
    """)
    vessels = [1 + md5_number(f"Vessel {n}") % (2**24 - 1) for n in range(50)]
    expected = [vessel * 2**40 + md5_number(f"2001|{n}|") % 2**40 for n, vessel in enumerate(vessels)]
    assert survey_sets(connection, "s")["set_record"].tolist() == expected
