"""What the report reads of one version."""

from functools import cached_property

import pandas as pd
from duckdb import DuckDBPyConnection

from sandbar.versions import Version, choose_versions


class ReportData:
    def __init__(self, connection: DuckDBPyConnection, version: Version) -> None:
        self.connection, self.version = connection, version
        self._tables: dict[str, pd.DataFrame] = {}

    def table(self, name: str) -> pd.DataFrame:
        """A table of `indices`, without its withheld rows."""
        if name not in self._tables:
            self._tables[name] = self.version.rows(self.connection, name).to_arrow_table().to_pandas()
        return self._tables[name]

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
        return self.version.set_rows(self.connection, "analysis_sets").set_index("set_id")

    @cached_property
    def lengths(self) -> pd.DataFrame:
        return self.version.set_rows(self.connection, "lengths")

    @cached_property
    def residuals(self) -> pd.DataFrame:
        residuals = self.version.set_rows(self.connection, "residuals")
        return residuals.join(self.sets[["year", "vessel_id", "levels"]], on="set_id")

    @cached_property
    def previous(self) -> "ReportData | None":
        if self.version.previous_version is None:
            return None
        (version,) = choose_versions(self.connection, [self.version.index_id], self.version.previous_version)
        return ReportData(self.connection, version)

    @cached_property
    def published(self) -> pd.DataFrame:
        query = "select * from papers.indices inner join papers.models using (index_id) where index_id = ?"
        rows = self.connection.sql(query, params=[self.version.index_id]).to_arrow_table().to_pandas()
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
