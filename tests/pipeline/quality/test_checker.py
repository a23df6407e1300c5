"""Which expectations run again, and which keep the last build's result."""

import duckdb
import pytest
from building import made_up_settings

from sandbar.pipeline.quality.checker import Checker, SurveyToCheck
from sandbar.pipeline.quality.kept_results import KeptResults
from sandbar.pipeline.quality.rule_suites import checks_of_analysis_sets
from sandbar.pipeline.quality.validator import Validator
from sandbar.survey.schema import Survey

SUITE = """
expectations:
  - {type: expect_column_values_to_be_between, kwargs: {column: depth_m, max_value: LIMIT}, severity: warning}
"""


@pytest.fixture
def check(tmp_path):
    """Returns a function that checks three sets, and gives the results and the names of those that were not kept."""

    def run(previous=(), soak=60, depth=30, max_soak=80, suite_limit=100, catch_rate=1.0, n_chosen=3):
        settings = made_up_settings("shark")
        settings["rules"] = {
            "soak": {"column": "soak_minutes", "max": max_soak},
            "depth": {"column": "depth_m", "max": 99},
        }
        sets = duckdb.sql(f"""
            select n::varchar as set_id, {soak} as soak_minutes, {depth} as depth_m, map {{'region': 'a'}} as attributes
            from range(3) as numbers (n)
        """)
        chosen = duckdb.sql(
            f"select n::varchar as set_id, {catch_rate}::double as cpue, 1 as effort from range({n_chosen}) t (n)"
        )
        suite = tmp_path / "expectations.yml"
        suite.write_text(SUITE.replace("LIMIT", str(suite_limit)), encoding="utf-8")
        survey = SurveyToCheck("survey", Survey.model_validate(settings), [suite], sets)

        checker = Checker(Validator, KeptResults(result | {"is_kept": True} for result in previous))
        results = checker.check_user_suites(survey) + checker.check_incoming_sets(survey)
        results += checker.check_analysis_sets(survey, "shark", chosen)
        return results, {name_of(result) for result in results if "is_kept" not in result}

    return run


def name_of(result):
    return "suite" if result["stage"] == "survey" else f"{result['stage']} {result['rule']}"


ALL_OF_THE_ANALYSIS = {f"analysis {name}" for name in ["soak", "depth", *checks_of_analysis_sets()]}


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({}, set()),
        ({"max_soak": 70}, {"incoming soak", "analysis soak"}),
        ({"depth": 31}, {"incoming depth", "analysis depth", "suite"}),
        ({"suite_limit": 20}, {"suite"}),
        ({"catch_rate": 2.0}, ALL_OF_THE_ANALYSIS),
        ({"n_chosen": 2}, ALL_OF_THE_ANALYSIS),
    ],
)
def test_only_an_expectation_whose_sets_or_rule_changed_runs_again(check, change, expected):
    first_results, _ = check()
    results, run_again = check(first_results, **change)
    assert run_again == expected
    from_nothing, _ = check(**change)
    assert [{key: result[key] for key in result if key != "is_kept"} for result in results] == from_nothing


def test_a_result_that_stopped_the_build_is_not_kept(check):
    first_results, _ = check(soak=200)
    assert {name_of(result) for result in first_results if not result["success"]} == {"incoming soak", "analysis soak"}
    assert check(first_results, soak=200)[1] == {"analysis soak"}
