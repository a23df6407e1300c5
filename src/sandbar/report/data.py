"""What the report reads of one version."""

from functools import cached_property

import pandas as pd

from sandbar.disclosure import Disclosed
from sandbar.warehouse.relations import Row, rows_of
from sandbar.warehouse.versions import choose_versions

# The same as the Stock Synthesis export's, so that the two cannot be set against each other.
CONFIDENTIAL_BIN_CM = 5


class ReportData(Disclosed):
    @cached_property
    def _tables(self) -> dict[str, pd.DataFrame]:
        return {}

    def table(self, name: str) -> pd.DataFrame:
        """A table of `indices`, as it may be shown."""
        if name not in self._tables:
            self._tables[name] = self.rows(name).to_arrow_table().to_pandas()
        return self._tables[name]

    @cached_property
    def about(self) -> Row:
        """Its row of indices.versions, unless all of it is withheld."""
        return next(iter(rows_of(self.rows("versions"))), {})

    def by_year(self, rows: pd.DataFrame) -> pd.DataFrame:
        """With a row for every calendar year, so that a line breaks where there is no value."""
        years = self.table("estimates")["year"]
        span = pd.RangeIndex(years.min(), years.max() + 1) if len(years) else pd.RangeIndex(0)
        return rows.set_index("year").reindex(span)

    @cached_property
    def years(self) -> pd.DataFrame:
        return self.by_year(self.table("estimates"))

    @cached_property
    def sets(self) -> pd.DataFrame:
        return self.set_rows("analysis_sets").set_index("set_id")

    @cached_property
    def lengths(self) -> pd.DataFrame:
        return self.animals(CONFIDENTIAL_BIN_CM)

    @cached_property
    def residuals(self) -> pd.DataFrame:
        residuals = self.set_rows("residuals")
        return residuals.join(self.sets[["year", "vessel_id", "cpue", "levels"]], on="set_id", how="inner")

    @cached_property
    def previous(self) -> "ReportData | None":
        if self.version.previous_version is None:
            return None
        (version,) = choose_versions(self.outlet.connection, [self.version.index_id], self.version.previous_version)
        return ReportData(self.outlet, version)

    @cached_property
    def published(self) -> pd.DataFrame:
        query = "select * from papers.indices inner join papers.models using (index_id) where index_id = ?"
        rows = self.outlet.connection.sql(query, params=[self.version.index_id]).to_arrow_table().to_pandas()
        years = rows["year"]
        return rows.set_index("year").reindex(range(years.min(), years.max() + 1)) if len(rows) else rows

    @property
    def is_lognormal(self) -> bool:
        return self.version.settings["model"] == "lognormal"

    @property
    def catch_unit(self) -> str:
        cpue = self.version.settings["cpue"]
        return "number" if cpue["of"] == "count" else cpue["unit"]

    @property
    def log_label(self) -> str:
        return f"ln(CPUE{' + 1' * self.is_lognormal}), CPUE in {self.version.cpue_unit}"
