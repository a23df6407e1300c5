"""One stored version as a report or an export may show it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from sandbar.disclosure import groups
from sandbar.disclosure.clearance import WIDE_BINS_CM, Clearance
from sandbar.disclosure.outlet import Outlet
from sandbar.warehouse.relations import Relation
from sandbar.warehouse.versions import Version


@dataclass(frozen=True)
class Disclosed:
    """Reads a version's tables, and applies the three-vessel rule where the version is confidential."""

    outlet: Outlet
    version: Version

    @property
    def applies_three_vessel_rule(self) -> bool:
        """Whether the three-vessel rule applies."""
        return self.version.is_confidential and not self.outlet.include_withheld

    @property
    def needs_confidential_mark(self) -> bool:
        """Whether the user has lifted the rule, so that the output must say that it is confidential."""
        return self.version.is_confidential and self.outlet.include_withheld

    @property
    def tables(self) -> Outlet:
        """The outlet for this version's tables, which are those of its release if it was named by one."""
        return self.outlet.at(self.version.release)

    @property
    def withheld_years(self) -> list[int]:
        """These years have no estimate in what is shown."""
        return self._clearance.withheld_years

    @property
    def uncounted_years(self) -> list[int]:
        """These years are shown with their estimate, but without their counts and their nominal CPUE."""
        return [year for year in self._clearance.uncounted_years if year not in self.withheld_years]

    @property
    def _clearance(self) -> Clearance:
        if not self.applies_three_vessel_rule:
            return Clearance()
        return self.tables.clearance_of(self.version.index_id, self.version.version)

    def rows(self, table: str) -> Relation:
        """Returns this version's rows of a table of `indices`, as they may leave the warehouse."""
        return self.tables.table(f"indices.{table}").filter(self.version.condition)

    def set_rows(self, table: str) -> pd.DataFrame:
        """Returns the single sets of the years whose counts are shown.

        These rows have not passed the rule. Show them only in groups that the methods below have chosen.
        """
        rows = self._stored_rows(table)
        if "year" not in rows:
            return rows
        return rows[~rows["year"].isin(self.withheld_years + self.uncounted_years)]

    def with_enough_vessels(self, rows: pd.DataFrame, by: Sequence[str]) -> pd.DataFrame:
        """Returns the rows that may be shown in groups `by`."""
        if not self.applies_three_vessel_rule:
            return rows
        return groups.with_enough_vessels(rows, by)

    def in_cleared_map_cells(self, sets: pd.DataFrame, by_year: bool) -> pd.DataFrame:
        """Returns the sets whose cell may be drawn, on the yearly maps or on the map of all years."""
        return groups.in_cleared_map_cells(sets, self._clearance.map_cells, by_year)

    def animals(self, bin_cm: int, first_edge: int = 0) -> pd.DataFrame:
        """Returns the animals that may be counted by year, sex and length bin.

        Under the rule, each animal's length is replaced by the middle of its bin.
        """
        animals = self._stored_rows("lengths")
        if not self.applies_three_vessel_rule or animals.empty:
            return animals
        # The edges reach past the longest animal, to the end of the widest bin that it may have been cleared in.
        edges = np.arange(first_edge % bin_cm, animals["length_cm"].max() + max(WIDE_BINS_CM) + bin_cm, bin_cm)
        countable = groups.countable_animals(animals, self._clearance.length_bins, edges)
        bin_numbers = (countable["length_cm"] - first_edge) // bin_cm
        return countable.assign(length_cm=first_edge + (bin_numbers + 0.5) * bin_cm)

    def animals_for_edges(self, edges: np.ndarray) -> pd.DataFrame:
        """Returns the animals that may be counted by year, sex and the bins that these edges divide."""
        animals = self._stored_rows("lengths")
        if not self.applies_three_vessel_rule or animals.empty:
            return animals
        return groups.countable_animals(animals, self._clearance.length_bins, edges)

    def _stored_rows(self, table: str) -> pd.DataFrame:
        name = self.tables.stored_name(f"indices.{table}")
        stored = self.outlet.connection.sql(f"from {name} where {self.version.condition}")
        return stored.to_arrow_table().to_pandas(maps_as_pydicts="strict")
