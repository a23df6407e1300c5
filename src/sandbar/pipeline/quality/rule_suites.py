"""Runs Sandbar's two suites, under expectations/, with the thresholds of survey.yml.

This is a second opinion on the SQL: it reads the values of core.sets and the settings, and nothing that
the SQL worked out from them.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import pandas as pd
import yaml

from sandbar.pipeline.quality.validator import Configuration, Validator, crash_of, failing_rows
from sandbar.projects import current_project
from sandbar.reading.grid import fold
from sandbar.survey.schema import Rule
from sandbar.warehouse.relations import Row

NamedRules = Sequence[tuple[str, Rule]]


def check_rules(
    validator: Validator, suite_name: str, sets: pd.DataFrame, rules: NamedRules, are_analysis_sets: bool
) -> list[Row]:
    """Returns one result for each rule, which counts the sets that fail any of its expectations."""
    sets = _with_folded_codes(sets, rules)
    configurations: list[Configuration] = []
    for name, rule in rules:
        configurations += _expectations_of_rule(name, rule, sets)
    if are_analysis_sets:
        configurations += _read_suite("analysis_sets")

    has_work = bool(configurations) and len(sets) > 0
    results = validator.validate(suite_name, sets, configurations) if has_work else []
    is_incomplete = has_work and len(results) != len(configurations)

    rows = []
    for name in dict.fromkeys(configuration["meta"]["rule"] for configuration in configurations):
        results_of_rule = [result for result in results if result.expectation_config.meta["rule"] == name]
        if is_incomplete:
            problem: str | None = "Great Expectations did not return a result for every expectation"
        else:
            problem = _problem_without_rows(results_of_rule)
        failing = {row for result in results_of_rule for row in failing_rows(result)}
        rows.append(
            {
                "rule": name,
                "success": problem is None and all(result.success for result in results_of_rule),
                "unexpected_count": None if problem else len(failing),
                "n_sets": len(sets),
                "message": problem,
            }
        )
    return rows


def checks_of_analysis_sets() -> list[str]:
    """Returns the names of the results that the analysis sets have besides those of the rules."""
    return [configuration["meta"]["rule"] for configuration in _read_suite("analysis_sets")]


def _problem_without_rows(results: list[Any]) -> str | None:
    """Describes an expectation that crashed, or that failed for the sets as a whole."""
    for result in results:
        if not result.success and not failing_rows(result):
            return f"{result.expectation_config.type} failed: {crash_of(result) or result.result}"
    return None


def _with_folded_codes(sets: pd.DataFrame, rules: NamedRules) -> pd.DataFrame:
    """A rule compares codes without regard to letter case or spacing."""
    text_columns = {rule.column for _, rule in rules if not pd.api.types.is_numeric_dtype(sets[rule.column])}
    for column in text_columns:
        folded = {code: fold(code) for code in sets[column].dropna().unique()}
        sets = sets.assign(**{column: sets[column].map(folded).astype(object)})
    return sets


def _read_suite(name: str) -> list[Configuration]:
    file = current_project().built_in_folder("expectations") / f"{name}.yml"
    return yaml.safe_load(file.read_text(encoding="utf-8"))["expectations"]


def _expectations_of_rule(name: str, rule: Rule, sets: pd.DataFrame) -> Iterator[Configuration]:
    """Fills the templates of rules.yml with one rule's thresholds."""
    is_numeric = pd.api.types.is_numeric_dtype(sets[rule.column])
    as_value: Callable[[str], Any] = float if is_numeric else fold
    parameters = {
        "column": rule.column,
        "lower": rule.lower,
        "upper": rule.upper,
        "is_lower_strict": rule.above is not None,
        "is_upper_strict": rule.below is not None,
        "in": [as_value(value) for value in rule.allowed] if rule.allowed else None,
        "not_in": [as_value(value) for value in rule.not_in] if rule.not_in else None,
    }
    for template in _read_suite("rules"):
        if all(parameters[key] is None for key in template["meta"]["when_given"]):
            continue
        kwargs = {}
        for key, value in template["kwargs"].items():
            is_parameter = isinstance(value, dict)
            kwargs[key] = parameters[value["$PARAMETER"]] if is_parameter else value
        yield {"type": template["type"], "kwargs": kwargs, "meta": {"rule": name}}
