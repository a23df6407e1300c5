"""Reads from the warehouse what the report shows of one index version."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import pandas as pd

from sandbar.disclosure import Disclosed
from sandbar.report.nouns import plural_of, with_article
from sandbar.report.term_names import TermNames
from sandbar.report.years import years_of_line
from sandbar.stats.method import Factor
from sandbar.survey.loading import survey_class
from sandbar.survey.schema import Index, Rule, Survey
from sandbar.verdict.stored import Verdict, Verdicts
from sandbar.warehouse.relations import Row, rows_of
from sandbar.warehouse.versions import Version, stored_versions

# The Stock Synthesis export has bins of the same width, so that subtracting one from the other reveals nothing.
CONFIDENTIAL_BIN_CM = 5
# This tells a rule of the whole survey from an index's rule of the same name.
SURVEY_RULE_PREFIX = "survey "

RuleOrFactor = TypeVar("RuleOrFactor", Rule, Factor)


@dataclass(frozen=True)
class ReportData(Disclosed):
    """The settings and results of one version, less what the three-vessel rule withholds."""

    # The other indices of the survey that `like` ties this one to.
    alternatives: Sequence[Version] = ()
    # The years and estimates of this index in an earlier assessment.
    earlier_series: Sequence[Row] = ()
    # A failed check's remedy quotes settings, which are for the analyst and not for a paper's readers.
    shows_remedies: bool = True

    @cached_property
    def latest_survey(self) -> Survey | None:
        """The survey's settings in the last build, unless it was not in that build.

        A new title or description makes no new version, so these can be newer than those stored with the version.
        A release keeps the settings of the build that it froze.
        """
        if self.version.release:
            query = "select words from history.releases where release = ? and index_id = ?"
            key = [self.version.release, self.version.index_id]
        else:
            query = "select survey_settings from config.surveys where survey_id = ?"
            key = [self.version.survey_id]
        rows = self.outlet.connection.execute(query, key).fetchall()
        if not rows:
            return None
        (settings_json,) = rows[0]
        schema = survey_class(self.version.survey_id)
        settings = json.loads(settings_json)
        known_settings = {key: value for key, value in settings.items() if key in schema.model_fields}
        return schema.model_validate(known_settings)

    @cached_property
    def index(self) -> Index:
        """The version's settings, with the survey's rules added to its rules, and with the latest descriptions."""
        stored = self._stored_index()
        survey = self.latest_survey
        if survey is None or self.version.index_id not in survey.indices:
            return stored

        latest = survey.indices[self.version.index_id]
        changes: dict[str, object] = {
            "rules": _with_latest_descriptions(stored.rules, _all_rules(survey.rules, latest.rules)),
            "factors": _with_latest_descriptions(stored.factors, latest.factors),
        }
        if self.version.is_current:
            changes["title"] = latest.title
        return stored.model_copy(update=changes)

    def _stored_index(self) -> Index:
        settings = dict(self.version.settings)
        survey_settings = settings.pop("survey")
        index = Index.model_validate(settings)
        survey_rules = {name: Rule.model_validate(rule) for name, rule in survey_settings["rules"].items()}
        return index.model_copy(update={"rules": _all_rules(survey_rules, index.rules)})

    @property
    def set_noun(self) -> str:
        """The survey's word for one unit of sampling, such as `set` or `trip`."""
        if self.latest_survey is None:
            return "set"
        return self.latest_survey.set_noun

    @property
    def set_plural(self) -> str:
        return plural_of(self.set_noun)

    @property
    def a_set(self) -> str:
        """The survey's word for a set, with its indefinite article."""
        return with_article(self.set_noun)

    @property
    def survey_name(self) -> str:
        """The survey's name, less an ending such as `, Pacific cod` that would repeat the index's species."""
        return self.version.survey_name.removesuffix(f", {self.version.species}")

    @cached_property
    def term_names(self) -> TermNames:
        return TermNames(self.index.factors)

    @cached_property
    def _tables_read(self) -> dict[str, pd.DataFrame]:
        return {}

    def table(self, name: str) -> pd.DataFrame:
        """Returns the version's rows of a table in the schema `indices`, as far as they may be shown."""
        if name not in self._tables_read:
            self._tables_read[name] = self.rows(name).to_arrow_table().to_pandas()
        return self._tables_read[name]

    @cached_property
    def version_row(self) -> Row:
        """The version's row of `indices.versions`, which is empty if the whole version is withheld."""
        rows = rows_of(self.rows("versions"))
        return next(iter(rows), {})

    @cached_property
    def verdict(self) -> Verdict:
        """The version's concern, failed checks and trends."""
        return Verdicts(lambda table: self.rows(table.removeprefix("indices."))).of(self.version)

    @property
    def mohns_rho(self) -> float | None:
        return self.version_row["mohns_rho"]

    def by_year(self, rows: pd.DataFrame) -> pd.DataFrame:
        """Indexes the rows by the years of the series, so that a line breaks where a year that was due has no value."""
        estimates = self.table("estimates")
        sampled_years = estimates.loc[estimates["status"] != "not_sampled", "year"]
        return rows.set_index("year").reindex(pd.Index(years_of_line(sampled_years), dtype=int))

    @cached_property
    def years(self) -> pd.DataFrame:
        """The table of estimates, with a row for every year but those between the regular years of a survey."""
        return self.by_year(self.table("estimates"))

    @property
    def has_estimates(self) -> bool:
        """Whether any year has an estimate that may be shown."""
        return bool(self.years["estimate"].notna().any())

    @property
    def has_totals(self) -> bool:
        """Whether the estimates were also summed over the area of a domain."""
        return bool(self.years["total"].notna().any())

    @cached_property
    def sets(self) -> pd.DataFrame:
        """The sets that the index was fitted to."""
        return self.set_rows("analysis_sets").set_index("set_id")

    @cached_property
    def lengths(self) -> pd.DataFrame:
        """The animals that the index counts and that have a length."""
        return self.animals(CONFIDENTIAL_BIN_CM)

    @cached_property
    def unused_sets(self) -> pd.DataFrame:
        """The sets that only their depth or their year kept out of the index."""
        return self._rows_unless_confidential("bystanders")

    @cached_property
    def unused_lengths(self) -> pd.DataFrame:
        """The lengths of the years that a rule kept out of the index."""
        return self._rows_unless_confidential("bystander_lengths")

    def _rows_unless_confidential(self, table: str) -> pd.DataFrame:
        rows = self.set_rows(table)
        # The survey may have become confidential since these rows were stored.
        if self.applies_three_vessel_rule:
            return rows.head(0)
        return rows

    @cached_property
    def residuals(self) -> pd.DataFrame:
        """The residuals of every submodel, each with the year, vessel, CPUE and factor levels of its set."""
        set_columns = self.sets[["year", "vessel_id", "cpue", "levels"]]
        return self.set_rows("residuals").join(set_columns, on="set_id", how="inner")

    @cached_property
    def previous(self) -> "ReportData | None":
        """The data of the version before this one, if there was one and it has not been purged."""
        for version in stored_versions(self.outlet.connection):
            if (version.index_id, version.version) == (self.version.index_id, self.version.previous_version):
                return ReportData(self.outlet, version)
        return None

    @cached_property
    def published(self) -> pd.DataFrame:
        """The series that a working paper prints for this index, by calendar year. Most indices have none."""
        query = "select * from papers.indices inner join papers.models using (index_id) where index_id = ?"
        rows = self.outlet.connection.sql(query, params=[self.version.index_id]).to_arrow_table().to_pandas()
        if rows.empty:
            return rows
        calendar_years = range(rows["year"].min(), rows["year"].max() + 1)
        return rows.set_index("year").reindex(calendar_years)

    @property
    def is_lognormal(self) -> bool:
        """Whether the index is one linear model of ln(CPUE + 1)."""
        return self.index.is_classic and not self.index.family.has_presence_model

    @property
    def is_delta_lognormal(self) -> bool:
        """Whether the index is the working papers' product of a binomial model and a lognormal one."""
        return self.index.is_classic and self.index.family.has_presence_model

    @property
    def is_penalized(self) -> bool:
        """Whether some curve could be fitted only with a penalty."""
        return any(finding.check_name == "penalized_curves" for finding in self.verdict.findings)

    @property
    def logs_include_zeros(self) -> bool:
        """Whether the model of log CPUE was fitted to the sets without a catch too."""
        return self.is_lognormal and self.index.zeros == "keep"

    @property
    def fields(self) -> list[str]:
        """The spatial and spatiotemporal fields that the index's settings ask for, each once."""
        if not self.index.spatial:
            return []
        return list(dict.fromkeys(self.index.spatial.fields))

    @property
    def responses(self) -> dict[str, str]:
        """What each submodel describes, in words that can follow `the residuals for`."""
        responses = {
            "presence": "presence",
            "positive": "the positive catches",
            "catch": "the catch",
            "strata": "the strata",
        }
        if self.logs_include_zeros:
            responses["positive"] = "the catch rates"
        return responses

    @property
    def is_catch_counted(self) -> bool:
        """Whether the catch is a number of animals, and not a weight."""
        return self.index.cpue.of == "count"

    @property
    def log_cpue_label(self) -> str:
        """The label for an axis of log CPUE."""
        if self.is_lognormal:
            return f"ln(CPUE + 1), CPUE in {self.version.cpue_unit}"
        return f"ln(CPUE), CPUE in {self.version.cpue_unit}"


def _all_rules(survey_rules: Mapping[str, Rule], index_rules: Mapping[str, Rule]) -> dict[str, Rule]:
    """Returns the survey's rules followed by the index's."""
    rules = {f"{SURVEY_RULE_PREFIX}{name}": rule for name, rule in survey_rules.items()}
    rules.update(index_rules)
    return rules


def _with_latest_descriptions(
    stored: Mapping[str, RuleOrFactor], latest: Mapping[str, RuleOrFactor]
) -> dict[str, RuleOrFactor]:
    """Returns the stored rules or factors, each with its latest description unless something else has changed too."""
    updated = dict(stored)
    for name, stored_entry in stored.items():
        if name in latest and _without_description(latest[name]) == _without_description(stored_entry):
            updated[name] = latest[name]
    return updated


def _without_description(entry: Rule | Factor) -> dict[str, object]:
    return entry.model_dump(exclude={"description"})
