"""An adversary who keeps every copy of published/, and a judge who knows the sets. It uses none of Sandbar's code.

The adversary reads each descriptive figure from the Parquet files, and adds and subtracts those of the same quantity.
The judge says which sets or animals each figure is of, and proves it by working the figure out from them.
"""

import itertools
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import pytest


@dataclass(frozen=True)
class Truth:
    """The survey's files at one update."""

    # A row for each set, with id, year, vessel, area, season, depth and catch. The CPUE equals the catch.
    sets: pd.DataFrame
    # A row for each animal, with its own `animal` number, its set's id, year and vessel, and sex and cm.
    animals: pd.DataFrame


@dataclass(frozen=True)
class Figure:
    name: str
    quantity: str
    value: float
    # What each set or animal adds to the value, as pairs of (vessel, id, amount). None adds zero.
    terms: frozenset


def figures_in(copies: list[tuple[Path, Truth]], survey_id: str, rules: dict[str, str]) -> list[Figure]:
    """Returns every figure of a survey in some copies. `rules` has the pandas query that gives each index's sets."""
    figures = []
    truth_by_version = {}
    for folder, truth in copies:
        for row in _table(folder, "indices_status", "index_id", rules).itertuples():
            truth_by_version.setdefault((row.index_id, row.version), truth)
        reader = _Reader(folder)
        for row in _table(folder, "indices_versions", "index_id", rules).itertuples():
            then = truth_by_version[row.index_id, row.version]
            reader.read_version(row.index_id, row.version, then, rules[row.index_id])
        reader.read_survey(survey_id, truth)
        figures += reader.figures
    return list({(figure.quantity, figure.terms): figure for figure in figures}.values())


def differences_of_few_vessels(figures: list[Figure]) -> list[str]:
    """Subtracts every pair of comparable figures, and returns those that leave one or two vessels."""
    found = [f"{figure.name} alone" for figure in figures if 0 < _n_vessels(figure.terms) < 3]
    for one, other in itertools.combinations(figures, 2):
        if one.quantity == other.quantity and _n_vessels(one.terms ^ other.terms) < 3:
            found.append(f"{one.name} less {other.name} = {one.value - other.value:g} ({one.quantity})")
    return found


def vessels_that_any_sum_isolates(figures: list[Figure]) -> set[tuple[str, str, str]]:
    """Returns each quantity and pair of vessels for which some weighted sum of the figures is of that pair alone."""
    found = set()
    for quantity in {figure.quantity for figure in figures}:
        comparable = [figure for figure in figures if figure.quantity == quantity]
        terms = sorted(set().union(*(figure.terms for figure in comparable)))
        matrix = np.array([[term in figure.terms for term in terms] for figure in comparable], float)
        _, singular_values, directions = np.linalg.svd(matrix, full_matrices=False)
        basis = directions[singular_values > 1e-8]  # (rank, terms)
        vessels = np.array([vessel for vessel, _, _ in terms])
        for pair in itertools.combinations(sorted(set(vessels)), 2):
            # A unit vector of the span lies wholly on the pair's terms if it keeps its length there.
            if np.linalg.norm(basis[:, np.isin(vessels, pair)], 2) > 1 - 1e-9:
                found.add((quantity, *pair))
    return found


def _n_vessels(terms: frozenset) -> int:
    return len({vessel for vessel, _, _ in terms})


def _table(folder: Path, name: str, column: str, ids) -> pd.DataFrame:
    rows = pd.read_parquet(folder / f"{name}.parquet")
    return rows[rows[column].isin(list(ids))]


class _Reader:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self.figures: list[Figure] = []

    def read_version(self, index_id: str, version: int, truth: Truth, rule: str) -> None:
        def rows(table: str) -> pd.DataFrame:
            return _table(self._folder, f"indices_{table}", "index_id", [index_id]).query(f"version == {version}")

        name = f"{index_id}@{version}"
        sets = truth.sets.query(rule)
        years = rows("estimates").query("n > 0")
        for row in years.itertuples():
            self._add_description(f"{name} {row.year}", sets[sets["year"] == row.year], row, row.nominal_cpue)

        # A total is of the years that are shown with their counts.
        counted = sets[sets["year"].isin(years["year"])]
        for row in rows("factors").itertuples():
            level_sets = counted[counted[row.factor].astype(str) == row.level]
            self._add_description(f"{name} {row.level}", level_sets, row, row.mean_cpue)
        for row in rows("versions").itertuples():
            self._add(f"{name} total", "sets", row.n_sets, counted)
        for row in rows("fit_statistics").itertuples():
            if row.submodel == "positive":
                self._add(f"{name} fit", "positive sets", row.n, sets[sets["catch"] > 0])
            else:
                self._add(f"{name} fit", "sets", row.n, sets)
        for row in rows("rule_counts").query("n_sets > 0").itertuples():
            self._add(f"{name} excluded", "sets", row.n_sets, truth.sets.drop(sets.index))
        self._read_stations(name, rows("stations"), truth)
        self._read_lengths(name, rows("length_summary"), truth)

    def read_survey(self, survey_id: str, truth: Truth) -> None:
        def rows(table: str) -> pd.DataFrame:
            return _table(self._folder, f"summaries_{table}", "survey_id", [survey_id])

        self._read_stations(survey_id, rows("stations"), truth)
        self._read_lengths(survey_id, rows("lengths"), truth)
        for row in rows("length_frequencies").itertuples():
            animals = truth.animals.query(f"year == {row.year} and sex == '{row.sex}' and cm == {row.length_bin_cm}")
            self._add(f"{row.year} {row.sex} {row.length_bin_cm} cm", "animals", row.n_animals, animals)

        for row in rows("station_totals").itertuples():
            sets = truth.sets
            if pd.notna(row.year):
                sets = sets[sets["year"] == row.year]
            if pd.notna(row.region):
                sets = sets[sets["area"] == row.region]
            # A partial total is a sum of other rows, and so adds nothing to them.
            if row.n_sets == len(sets):
                self._add(f"{survey_id} {row.year} {row.region}", "sets", row.n_sets, sets)

    def _read_stations(self, name: str, stations: pd.DataFrame, truth: Truth) -> None:
        for row in stations.itertuples():
            sets = truth.sets[(truth.sets["year"] == row.year) & (truth.sets["area"] == row.region)]
            self._add(f"{name} {row.year} {row.region}", "sets", row.n_sets, sets)

    def _read_lengths(self, name: str, years: pd.DataFrame, truth: Truth) -> None:
        for row in years.itertuples():
            sets = truth.sets[truth.sets["year"] == row.year]
            animals = truth.animals[truth.animals["year"] == row.year]
            self._add(f"{name} lengths {row.year}", "sets", row.n_sets, sets)
            self._add(f"{name} lengths {row.year}", "catch", row.n_collected, sets)
            self._add(f"{name} lengths {row.year}", "animals", row.n_measured, animals)

    def _add_description(self, name: str, sets: pd.DataFrame, row, mean_cpue: float) -> None:
        self._add(name, "sets", row.n, sets)
        self._add(name, "positive sets", row.n_positive, sets[sets["catch"] > 0])
        self._add(name, "catch", row.n * mean_cpue, sets)

    def _add(self, name: str, quantity: str, value: float, rows: pd.DataFrame) -> None:
        if pd.isna(value):
            return
        amounts = rows["catch"] if quantity == "catch" else [1] * len(rows)
        ids = rows["animal"] if quantity == "animals" else rows["id"]
        terms = frozenset(term for term in zip(rows["vessel"], ids, amounts, strict=True) if term[2])
        assert value == pytest.approx(sum(amounts)), f"{name} is not the {quantity} that the judge took it for"
        self.figures.append(Figure(f"{self._folder.name}: {name}", quantity, value, terms))
