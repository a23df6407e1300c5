"""What the report reads of one version."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import pandas as pd

from sandbar.disclosure import Disclosed
from sandbar.report.wording import PARTS, Terms
from sandbar.stats.method import Factor
from sandbar.survey.loading import survey_class
from sandbar.survey.schema import Index, Rule, Survey
from sandbar.warehouse.relations import Row, rows_of
from sandbar.warehouse.versions import Version, choose_versions

# The same as the Stock Synthesis export's, so that the two cannot be set against each other.
CONFIDENTIAL_BIN_CM = 5

Described = TypeVar("Described", Rule, Factor)


@dataclass(frozen=True)
class ReportData(Disclosed):
    alternatives: Sequence[Version] = ()
    earlier: Sequence[Row] = ()  # an earlier assessment's series
    has_remedies: bool = True  # They quote settings, which are for the analyst and not for a paper's readers.

    @cached_property
    def _today(self) -> Survey | None:
        """The survey as the last build had it. Its words make no version, so they can be newer than the stored ones."""
        query = "select survey_settings from config.surveys where survey_id = ?"
        rows = self.outlet.connection.execute(query, [self.version.survey_id]).fetchall()
        kind = survey_class(self.version.survey_id)
        return (
            kind.model_validate(
                {key: value for key, value in json.loads(rows[0][0]).items() if key in kind.model_fields}
            )
            if rows
            else None
        )

    @cached_property
    def index(self) -> Index:
        """The version's settings, with the survey's rules among its own."""
        settings, today = self.version.settings, self._today and self._today.indices.get(self.version.index_id)
        index = Index.model_validate({key: value for key, value in settings.items() if key != "survey"})
        rules = {
            f"survey {name}": Rule.model_validate(rule) for name, rule in settings["survey"]["rules"].items()
        } | index.rules
        if not (self._today and today):
            return index.model_copy(update={"rules": rules})
        current = {f"survey {name}": rule for name, rule in self._today.rules.items()} | today.rules
        words = {"rules": _reworded(rules, current), "factors": _reworded(index.factors, today.factors)}
        return index.model_copy(update=words | {"title": today.title if self.version.is_current else index.title})

    @property
    def noun(self) -> str:
        return self._today.set_noun if self._today else "set"

    @cached_property
    def words(self) -> Terms:
        return Terms(self.index.factors)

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
    def bystanders(self) -> pd.DataFrame:
        """Sets that only their depth or their year kept out. A survey can have become confidential since."""
        rows = self.set_rows("bystanders")
        return rows[:0] if self.is_ruled else rows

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
    def parts(self) -> dict[str, str]:
        """What each submodel is of."""
        has_zeros = self.is_lognormal and self.index.zeros == "keep"
        return PARTS | ({"positive": "the catch rates"} if has_zeros else {})

    @property
    def catch_unit(self) -> str:
        cpue = self.version.settings["cpue"]
        return "number" if cpue["of"] == "count" else cpue["unit"]

    @property
    def log_label(self) -> str:
        return f"ln(CPUE{' + 1' * self.is_lognormal}), CPUE in {self.version.cpue_unit}"


def _reworded(stored: Mapping[str, Described], current: Mapping[str, Described]) -> dict[str, Described]:
    """Today's entry wherever it differs from the stored one in its description alone."""
    return {
        name: today
        if (today := current.get(name))
        and today.model_dump(exclude={"description"}) == own.model_dump(exclude={"description"})
        else own
        for name, own in stored.items()
    }
