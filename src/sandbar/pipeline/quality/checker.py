"""Runs the expectations that have no kept result, and starts Great Expectations only if there is one."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from importlib import metadata
from pathlib import Path

import pandas as pd

from sandbar import paths
from sandbar.pipeline.quality.kept_results import KeptResults
from sandbar.pipeline.quality.rule_suites import NamedRules, check_rules, checks_of_analysis_sets
from sandbar.pipeline.quality.user_suites import check_user_suites
from sandbar.pipeline.quality.validator import Validator
from sandbar.pipeline.running.reuse import digest_of, digest_of_objects
from sandbar.projects import current_project
from sandbar.survey.columns import attribute_types, set_columns
from sandbar.survey.expressions import SQL_TYPES
from sandbar.survey.schema import Survey
from sandbar.warehouse.relations import Relation, Row, quoted


@dataclass(frozen=True)
class SurveyToCheck:
    survey_id: str
    settings: Survey
    user_suites: list[Path]
    # Its rows of core.sets.
    sets: Relation

    @property
    def label(self) -> str:
        """Its name in Data Docs."""
        if self.settings.origin == "synthetic":
            return f"{self.survey_id} (synthetic)"
        return self.survey_id

    def result_columns(self, stage: str) -> Row:
        return {"survey_id": self.survey_id, "origin": self.settings.origin, "stage": stage}

    def values_of(self, names: Iterable[str]) -> pd.DataFrame:
        """Returns some columns and attributes of the sets, each with its own type."""
        names = list(dict.fromkeys(names))
        table = self._typed_columns(names).to_arrow_table()
        return table.rename_columns(names).to_pandas(date_as_object=False)

    def digest_of_values(self, names: Iterable[str]) -> str:
        names = list(dict.fromkeys(names))
        values = self._typed_columns(names)
        return digest_of(values, names, values.types)

    def _typed_columns(self, names: list[str]) -> Relation:
        attributes = attribute_types(self.settings)
        numbers = {name for name, kind in set_columns(self.settings).items() if kind == "number"}
        expressions = []
        for position, name in enumerate(names):
            if name in attributes:
                value = f"attributes[{quoted(name)}]::{SQL_TYPES[attributes[name]]}"
            else:
                value = name
            if name in numbers:
                value = f"{value}::double"
            # SQL takes two names that differ only in case for one, so the columns are named afterwards.
            expressions.append(f"{value} as column_{position}")
        return self.sets.select(", ".join(expressions))


class Checker:
    """Each of a checker's methods returns rows of quality.expectation_results."""

    def __init__(self, start_validator: Callable[[], Validator], kept: KeptResults) -> None:
        self._start_validator = start_validator
        self._kept = kept
        self._column_digests: dict[tuple[str, str], str] = {}

    @cached_property
    def _validator(self) -> Validator:
        return self._start_validator()

    @cached_property
    def _software(self) -> list[str]:
        """This describes the code and the built-in suites, on which every result rests."""
        files = [Path(__file__).parent, current_project().built_in_folder("expectations")]
        return [paths.files_digest(files), metadata.version("sandbar"), metadata.version("great-expectations")]

    def check_user_suites(self, survey: SurveyToCheck) -> list[Row]:
        if not survey.user_suites:
            return []
        standard_columns = [name for name in survey.sets.columns if name != "attributes"]
        names = [*standard_columns, *attribute_types(survey.settings)]
        columns = survey.result_columns("survey")
        suites = [survey.user_suites, paths.files_digest(survey.user_suites)]
        digest = digest_of_objects(self._software, columns, suites, survey.digest_of_values(names))
        kept = self._kept.find(digest)
        if kept:
            return kept
        sets = survey.values_of(names).sort_values("set_id", ignore_index=True)
        results = check_user_suites(self._validator, survey.label, sets, survey.user_suites)
        return [result | columns | {"input_digest": digest} for result in results]

    def check_incoming_sets(self, survey: SurveyToCheck) -> list[Row]:
        columns = survey.result_columns("incoming") | {"severity": "info"}
        rules = list(survey.settings.rules.items())
        return self._check_rules(survey, f"{survey.label} incoming sets", columns, rules, catch_rates=None)

    def check_analysis_sets(self, survey: SurveyToCheck, index_id: str, analysis_sets: Relation) -> list[Row]:
        columns = survey.result_columns("analysis") | {"index_id": index_id, "severity": "critical"}
        rules = [*survey.settings.rules.items(), *survey.settings.indices[index_id].rules.items()]
        catch_rates = analysis_sets.select("set_id, cpue, effort")
        return self._check_rules(survey, f"{survey.label} {index_id}", columns, rules, catch_rates)

    def _check_rules(
        self, survey: SurveyToCheck, suite_name: str, columns: Row, rules: NamedRules, catch_rates: Relation | None
    ) -> list[Row]:
        """Checks the survey's sets, or only those with `catch_rates`. `columns` are the same in every result."""
        own_checks = [] if catch_rates is None else checks_of_analysis_sets()
        sets_digest = None if catch_rates is None else digest_of(catch_rates)
        digests = {}
        for name in [*dict(rules), *own_checks]:
            digests[name] = digest_of_objects(
                self._software, columns, sets_digest, name, self._describe(survey, rules, name)
            )

        results = {name: self._kept.find(digest) for name, digest in digests.items()}
        names_to_run = {name for name, kept in results.items() if not kept}
        if names_to_run:
            rules_to_run = [(name, rule) for name, rule in rules if name in names_to_run]
            sets = _sets_to_check(survey, rules_to_run, catch_rates)
            has_own_checks = not names_to_run.isdisjoint(own_checks)
            for result in check_rules(self._validator, suite_name, sets, rules_to_run, has_own_checks):
                name = result["rule"]
                if name in names_to_run:
                    results[name] = [result | columns | {"input_digest": digests[name]}]
        return [result for results_of_rule in results.values() for result in results_of_rule]

    def _describe(self, survey: SurveyToCheck, rules: NamedRules, name: str) -> list[tuple[str, str]]:
        """Returns the thresholds of each rule of this name, with a hash of the values that it reads."""
        descriptions = []
        for rule_name, rule in rules:
            if rule_name != name:
                continue
            key = (survey.survey_id, rule.column)
            if key not in self._column_digests:
                self._column_digests[key] = survey.digest_of_values(["set_id", rule.column])
            descriptions.append((rule.model_dump_json(exclude={"description"}), self._column_digests[key]))
        return descriptions


def _sets_to_check(survey: SurveyToCheck, rules: NamedRules, catch_rates: Relation | None) -> pd.DataFrame:
    incoming = survey.values_of(["set_id", *(rule.column for _, rule in rules)])
    if catch_rates is None:
        return incoming
    chosen = catch_rates.to_arrow_table().to_pandas().add_prefix("analysis.")
    return chosen.merge(incoming, how="left", left_on="analysis.set_id", right_on="set_id")
