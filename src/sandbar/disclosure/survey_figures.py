"""This module puts each figure of a survey's own tables to the record, and notes those that pass.

Those tables, of stations and of lengths, are of the sets that meet the survey's rules in the last build.
"""

from collections.abc import Iterator

import numpy as np
from duckdb import DuckDBPyConnection

from sandbar.disclosure import sums
from sandbar.disclosure.clearance import Clearance
from sandbar.disclosure.record import Record, Sum
from sandbar.disclosure.subtraction import has_enough_vessels
from sandbar.disclosure.sums import Rows, split
from sandbar.warehouse.relations import Row

_LENGTH_CELL = ["species", "year", "sex", "lower_cm"]


class SurveyFigures:
    """This clears one survey."""

    def __init__(self, connection: DuckDBPyConnection, record: Record, survey_id: str) -> None:
        self._record = record
        self._sets = sums.survey_sets(connection, survey_id)
        self._catches = sums.survey_catches(connection, survey_id)
        self._animals = sums.in_bins(sums.survey_animals(connection, survey_id), 1)
        self.clearance = Clearance()

    def clear_stations(self) -> None:
        """A total that does not pass becomes the sum of its parts that did, and is marked as partial."""
        years = self._counts_that_pass(["year"])
        cells = self._counts_that_pass(["year", "region"])
        regions = self._counts_that_pass(["region"])
        self.clearance.stations = cells

        years += _partial_totals(cells, "year", years)
        regions += _partial_totals(cells, "region", regions)
        totals = [{"region": None, **row} for row in years] + [{"year": None, **row} for row in regions]

        n_sets = len(self._sets)
        if n_sets and not self._record.admits(sums.of_count(Rows.of(self._sets))):
            n_sets = sum(row["n_sets"] for row in years)
        if n_sets:
            totals.append({"year": None, "region": None, "n_sets": n_sets})
        self.clearance.station_totals = totals

    def clear_length_years(self) -> None:
        for species, year, row_sums in self._rows_of_length_table():
            if self._record.admits(row_sums):
                self.clearance.length_years.append({"species": species, "year": year})

    def clear_length_frequencies(self) -> None:
        for (species, year, sex, edge), animals in split(self._animals, _LENGTH_CELL):
            if self._record.admits(sums.of_lengths(year, animals)):
                cell = {"species": species, "year": year, "sex": sex, "length_bin_cm": edge}
                self.clearance.length_frequencies.append(cell)

    def sums_of_an_open_survey(self) -> Iterator[Sum]:
        """Yields the sums that the survey's tables give away if nothing is held back."""
        for by in (["year"], ["year", "region"]):
            for _, sets in split(self._sets, by):
                yield from sums.of_count(sets)
        for _, _, row_sums in self._rows_of_length_table():
            yield from row_sums
        for (_, year, _, _), animals in split(self._animals, _LENGTH_CELL):
            yield from sums.of_lengths(year, animals)

    def sums_of_stations_among(self, set_records: np.ndarray) -> Iterator[Sum]:
        """Yields the sums of the table of stations as it was when the survey had only these sets."""
        for _, sets in split(self._sets[self._sets["set_record"].isin(set_records)], ["year", "region"]):
            yield from sums.of_count(sets)

    def _counts_that_pass(self, by: list[str]) -> list[Row]:
        rows = []
        for key, sets in split(self._sets, by):
            if self._record.admits(sums.of_count(sets)):
                rows.append({**dict(zip(by, key, strict=True)), "n_sets": len(sets)})
        return rows

    def _rows_of_length_table(self) -> Iterator[tuple[object, object, list[Sum]]]:
        """Yields the species, the year and the sums of each row of summaries.lengths in which three vessels caught."""
        catches = dict(split(self._catches, ["species", "year"]))
        animals = dict(split(self._animals, ["species", "year"]))
        no_catches = Rows.of(self._catches.head(0))
        no_animals = Rows.of(self._animals.head(0))
        sets_by_year = dict(split(self._sets, ["year"]))
        for species, year in sorted({*catches, *animals}, key=str):
            year_catches = catches.get((species, year), no_catches)
            year_animals = animals.get((species, year), no_animals)
            if has_enough_vessels(year_catches["set_record"]) or has_enough_vessels(year_animals["record"]):
                collection = sums.of_collection(sets_by_year[(year,)], year_catches)
                yield species, year, [*collection, *sums.of_lengths(year, year_animals)]


def _partial_totals(cells: list[Row], by: str, whole_totals: list[Row]) -> list[Row]:
    """Adds up the cells of each year, or of each region, that has no total of its own."""
    has_a_total = {row[by] for row in whole_totals}
    n_sets: dict[object, int] = {}
    for cell in cells:
        if cell[by] not in has_a_total:
            n_sets[cell[by]] = n_sets.get(cell[by], 0) + cell["n_sets"]
    return [{by: level, "n_sets": n} for level, n in n_sets.items()]
