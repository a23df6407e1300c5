"""One stored version as a report or an export may show it."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from sandbar.disclosure import groups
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

    def rows(self, table: str) -> Relation:
        """Returns this version's rows of a table of `indices`, as they may leave the warehouse."""
        return self.outlet.table(f"indices.{table}").filter(self.version.condition)

    def set_rows(self, table: str) -> pd.DataFrame:
        """Returns the single sets or animals of the years that are shown.

        These rows have not passed the rule. Show them only in groups that the methods below have chosen.
        """
        stored = self.outlet.connection.sql(f"from indices.{table} where {self.version.condition}")
        rows = stored.to_arrow_table().to_pandas(maps_as_pydicts="strict")
        if self.applies_three_vessel_rule and "year" in rows:
            return rows[~rows["year"].isin(self.version.withheld_years)]
        return rows

    def with_enough_vessels(self, rows: pd.DataFrame, by: Sequence[str]) -> pd.DataFrame:
        """Returns the rows that may be shown in groups `by`."""
        if not self.applies_three_vessel_rule:
            return rows
        return groups.with_enough_vessels(rows, by)

    def pooled(self, rows: pd.DataFrame, by: Sequence[str], within: Sequence[str]) -> pd.DataFrame:
        """Returns the rows that may be shown in groups `by`, where those groups are also shown split by `within`."""
        if not self.applies_three_vessel_rule:
            return rows
        return groups.pooled(rows, by, within)

    def animals(self, bin_cm: int, first_edge: int = 0) -> pd.DataFrame:
        """Returns the animals that may be counted by year, sex and length bin.

        Under the rule, each animal's length is replaced by the middle of its bin.
        """
        animals = self.set_rows("lengths")
        if not self.applies_three_vessel_rule:
            return animals
        bin_numbers = (animals["length_cm"] - first_edge) // bin_cm
        countable = groups.countable_animals(animals, ["year"], bin_numbers)
        bin_middles_cm = first_edge + (countable["bin"] + 0.5) * bin_cm
        return countable.assign(length_cm=bin_middles_cm)
