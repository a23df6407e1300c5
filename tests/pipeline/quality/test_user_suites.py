"""expectations.yml: what its keys mean, and what is refused."""

import pandas as pd
import pytest

from sandbar.errors import SettingsError
from sandbar.pipeline.quality.user_suites import check_user_suites
from sandbar.pipeline.quality.validator import Validator

SETS = pd.DataFrame(
    {
        "set_id": list("abcdefghij"),
        "depth_m": [10.0] * 9 + [500.0],
        "soak_minutes": [60.0] * 10,
        "gear": ["054"] * 8 + ["NO", None],
        "set_date": pd.date_range("2020-06-01", periods=10),
    }
)
SHALLOW = "type: expect_column_values_to_be_between, kwargs: {column: depth_m, max_value: 100"


@pytest.fixture(scope="module")
def check(tmp_path_factory):
    validator = Validator()
    file = tmp_path_factory.mktemp("suite") / "expectations.yml"

    def check(*entries, encoding="utf-8"):
        file.write_text("expectations:\n" + "".join(f"  - {{{entry}}}\n" for entry in entries), encoding=encoding)
        return check_user_suites(validator, "bay", SETS, [file])

    return check


def test_mostly_is_the_share_of_sets_that_must_pass(check):
    results = check(SHALLOW + ", mostly: 0.9}", SHALLOW + ", mostly: 0.91}", SHALLOW + "}", encoding="utf-16")
    assert [(row["success"], row["unexpected_count"]) for row in results] == [(True, 1), (False, 1), (False, 1)]
    assert results[1]["message"] == "it fails for 1 of 10 sets, namely j (expectations.yml, line 3)"


def test_the_severity_is_critical_unless_it_is_given_in_either_place(check):
    results = check(SHALLOW + "}", SHALLOW + "}, severity: Warning", SHALLOW + ", severity: info}")
    assert [row["severity"] for row in results] == ["critical", "warning", "info"]


def test_checks_of_a_column_a_pair_a_table_and_some_rows_all_run(check):
    results = check(
        "type: expect_column_mean_to_be_between, kwargs: {column: depth_m, max_value: 50}",
        "type: expect_column_pair_values_a_to_be_greater_than_b, kwargs: {column_A: soak_minutes, column_B: depth_m}",
        "type: expect_table_row_count_to_equal, kwargs: {value: 10}",
        SHALLOW + """, row_condition: 'gear == "054"', condition_parser: pandas}""",
        "type: expect_column_values_to_be_between, kwargs: {column: set_date, max_value: 2020-06-08}",
    )
    assert [row["success"] for row in results] == [False, False, True, True, False]
    assert results[0]["message"].startswith("the sets have 59.0")
    assert results[4]["unexpected_count"] == 2


def test_codes_stay_text(check):
    [result] = check("type: expect_column_values_to_not_be_in_set, kwargs: {column: gear, value_set: [054, NO]}")
    assert result["unexpected_count"] == 9


def test_a_check_that_crashes_is_critical_whatever_its_severity(check):
    [result] = check("type: expect_column_mean_to_be_between, kwargs: {column: gear, max_value: 1}, severity: info")
    assert (result["success"], result["severity"]) == (False, "critical")
    assert "could not be checked" in result["message"]


def test_every_fault_of_a_suite_is_named_with_its_line(check):
    with pytest.raises(SettingsError) as refusal:
        check(
            "type: expect_column_values_to_be_betwen",
            SHALLOW.replace("depth_m", "depth") + "}",
            SHALLOW + "}, mostly: 0.9",
            SHALLOW + "}, severity: fatal",
            SHALLOW + ", mostly: 90}",
            SHALLOW + ", max_valeu: 3}",
        )
    remedies = ["_between'", "nearest is 'depth_m'", "under `kwargs`", "critical, warning or info", "mostly", "valeu"]
    for line, (message, remedy) in enumerate(zip(str(refusal.value).splitlines(), remedies, strict=True), start=2):
        assert f"expectations.yml, line {line}: " in message
        assert remedy in message
