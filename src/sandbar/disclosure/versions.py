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
    outlet: Outlet
    version: Version

    @property
    def is_ruled(self) -> bool:
        """Whether the three-vessel rule applies."""
        return self.version.is_confidential and not self.outlet.include_withheld

    @property
    def is_marked(self) -> bool:
        """Whether it is lifted, so that the output must say that it is confidential."""
        return self.version.is_confidential and self.outlet.include_withheld

    def rows(self, table: str) -> Relation:
        return self.outlet.table(f"indices.{table}").filter(self.version.condition)

    def set_rows(self, table: str) -> pd.DataFrame:
        """Single sets or animals, of the years that are shown. Draw them only in groups, by the methods below."""
        rows = self.outlet.connection.sql(f"from indices.{table} where {self.version.condition}")
        frame = rows.to_arrow_table().to_pandas(maps_as_pydicts="strict")
        return frame[~frame["year"].isin(self.version.withheld_years)] if self.is_ruled and "year" in frame else frame

    def with_enough_vessels(self, rows: pd.DataFrame, by: Sequence[str]) -> pd.DataFrame:
        return groups.with_enough_vessels(rows, by) if self.is_ruled else rows

    def pooled(self, rows: pd.DataFrame, by: Sequence[str], within: Sequence[str]) -> pd.DataFrame:
        return groups.pooled(rows, by, within) if self.is_ruled else rows

    def animals(self, bin_cm: int, first_edge: int = 0) -> pd.DataFrame:
        """Those that may be counted by year, sex and bin. Under the rule, a length is the middle of its bin."""
        animals = self.set_rows("lengths")
        if not self.is_ruled:
            return animals
        shown = groups.countable_animals(animals, ["year"], (animals["length_cm"] - first_edge) // bin_cm)
        return shown.assign(length_cm=first_edge + (shown["bin"] + 0.5) * bin_cm)
