"""Runs a user's own suites over a survey's sets, before any rule has removed one."""

from pathlib import Path
from typing import Any

import pandas as pd

from sandbar.errors import Faults
from sandbar.pipeline.quality.suite_reading import UserExpectation, read_suite
from sandbar.pipeline.quality.validator import Validator, crash_of, failing_rows
from sandbar.warehouse.relations import Row
from sandbar.words import count_of

SETS_NAMED = 5
CHARACTERS_SHOWN = 200


def check_user_suites(validator: Validator, label: str, sets: pd.DataFrame, files: list[Path]) -> list[Row]:
    """Returns one result for each expectation in the files."""
    faults = Faults()
    expectations = [expectation for file in files for expectation in read_suite(file, sets, validator, faults)]
    faults.raise_if_any()

    rows = []
    for number, expectation in enumerate(expectations, start=1):
        # Each runs alone, because a suite silently drops an expectation that is like an earlier one.
        suite_name = f"{label} expectation {number}"
        [result] = validator.validate(suite_name, sets, [expectation.configuration])
        rows.append(_row_of(expectation, result, sets))
    return rows


def _row_of(expectation: UserExpectation, result: Any, sets: pd.DataFrame) -> Row:
    row = {"rule": expectation.name, "n_sets": len(sets)}
    crash = crash_of(result)
    if crash:
        # A check that crashed has not passed, however little its failure would have mattered.
        message = f"it could not be checked: {crash[:CHARACTERS_SHOWN]} ({expectation.location})"
        return row | {"success": False, "severity": "critical", "message": message}
    return row | {
        "success": bool(result.success),
        "severity": expectation.severity,
        "unexpected_count": result.result.get("unexpected_count"),
        "message": None if result.success else f"{_describe_failure(result, sets)} ({expectation.location})",
    }


def _describe_failure(result: Any, sets: pd.DataFrame) -> str:
    failing = failing_rows(result)
    if failing:
        set_ids = ", ".join(sets["set_id"].loc[failing[:SETS_NAMED]])
        such_as = "such as" if len(failing) > SETS_NAMED else "namely"
        return f"it fails for {len(failing):,} of {count_of(len(sets), 'set')}, {such_as} {set_ids}"
    if "observed_value" in result.result:
        return f"the sets have {str(result.result['observed_value'])[:CHARACTERS_SHOWN]}"
    return "the sets do not meet it"
