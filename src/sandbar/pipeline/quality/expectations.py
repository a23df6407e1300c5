"""Runs the suites under expectations/ with the thresholds of survey.yml.

This is a second opinion on the SQL: it reads the values of core.sets and the settings, and nothing that
the SQL worked out from them.
"""

import logging
import os
import warnings
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd
import yaml

from sandbar import paths
from sandbar.reading.grid import fold
from sandbar.survey.schema import Rule

Row = dict[str, Any]
NamedRules = Sequence[tuple[str, Rule]]


class Validator:
    """A Great Expectations context: in memory, or under `folder` so that it can write Data Docs."""

    def __init__(self, folder: Path | None = None) -> None:
        os.environ["GX_ANALYTICS_ENABLED"] = "false"
        # Its modules set their own levels, so their records are stopped on the way up instead.
        logger = logging.getLogger("great_expectations")
        logger.handlers, logger.propagate = [logging.NullHandler()], False
        with warnings.catch_warnings(action="ignore"):
            import great_expectations as gx

            self._gx = gx
            place: dict[str, Any] = {"mode": "file", "project_root_dir": folder} if folder else {"mode": "ephemeral"}
            self.context = gx.get_context(**place)
            self.context.variables.progress_bars = {"globally": False}
            asset = self.context.data_sources.add_pandas("warehouse").add_dataframe_asset("sets")
            self._batches = asset.add_batch_definition_whole_dataframe("all")
        self._keeps_results = folder is not None

    def check(self, name: str, sets: pd.DataFrame, rules: NamedRules, is_analysis: bool) -> list[Row]:
        """One result for each rule, counting the sets that fail any of its expectations."""
        for column in _listed(sets, rules):
            folded = {code: fold(code) for code in sets[column].dropna().unique()}
            sets = sets.assign(**{column: sets[column].map(folded).astype(object)})
        configurations = [each for rule in rules for each in _rule_expectations(*rule, sets)]
        configurations += _suite("analysis_sets") if is_analysis else []
        names = list(dict.fromkeys(each["meta"]["rule"] for each in configurations))
        failing: dict[str, set[int]] = {rule: set() for rule in names}
        crashes: dict[str, str] = {}
        results = self._validate(name, sets, configurations) if configurations and len(sets) else []
        for result in results:
            rule = result.expectation_config.meta["rule"]
            failing[rule].update(result.result.get("unexpected_index_list") or [])
            if not result.success and not result.result.get("unexpected_index_list"):
                crashes[rule] = f"{result.expectation_config.type} failed: {_problem(result)}"
        if len(sets) and len(results) != len(configurations):
            crashes = dict.fromkeys(names, "Great Expectations did not return a result for every expectation")
        return [
            {
                "rule": rule,
                "success": not failing[rule] and rule not in crashes,
                "unexpected_count": None if rule in crashes else len(failing[rule]),
                "n_sets": len(sets),
                "message": crashes.get(rule),
            }
            for rule in names
        ]

    def _validate(self, name: str, sets: pd.DataFrame, configurations: list[Row]) -> list[Any]:
        from great_expectations.expectations.expectation_configuration import ExpectationConfiguration

        expectations = [ExpectationConfiguration(**each).to_domain_obj() for each in configurations]
        suite = self._gx.ExpectationSuite(name=name, expectations=expectations)
        result_format = {"result_format": "COMPLETE", "return_unexpected_index_query": False}
        with warnings.catch_warnings(action="ignore"):
            if not self._keeps_results:
                return self._batches.get_batch({"dataframe": sets}).validate(suite, result_format=result_format).results
            definition = self._gx.ValidationDefinition(
                name=name, data=self._batches, suite=self.context.suites.add(suite)
            )
            stored = self.context.validation_definitions.add(definition)
            return stored.run(batch_parameters={"dataframe": sets}, result_format=result_format).results


def _listed(sets: pd.DataFrame, rules: NamedRules) -> set[str]:
    return {rule.column for _, rule in rules if not pd.api.types.is_numeric_dtype(sets[rule.column])}


def _suite(name: str) -> list[Row]:
    return yaml.safe_load((paths.EXPECTATIONS / f"{name}.yml").read_text(encoding="utf-8"))["expectations"]


def _rule_expectations(name: str, rule: Rule, sets: pd.DataFrame) -> Iterator[Row]:
    as_value: Any = float if pd.api.types.is_numeric_dtype(sets[rule.column]) else fold
    parameters: Mapping[str, Any] = {
        "column": rule.column,
        "lower": rule.lower,
        "upper": rule.upper,
        "is_lower_strict": rule.above is not None,
        "is_upper_strict": rule.below is not None,
        "in": rule.allowed and [as_value(value) for value in rule.allowed],
        "not_in": [as_value(value) for value in rule.not_in or []] or None,
    }
    for each in _suite("rules"):
        if any(parameters[key] is not None for key in each["meta"]["when_given"]):
            kwargs = {
                key: parameters[value["$PARAMETER"]] if isinstance(value, dict) else value
                for key, value in each["kwargs"].items()
            }
            yield {"type": each["type"], "kwargs": kwargs, "meta": {"rule": name}}


def _problem(result: Any) -> str:
    info = result.exception_info or {}
    details = [info] if "exception_message" in info else list(info.values())
    return str(next((each["exception_message"] for each in details if each["exception_message"]), result.result))
