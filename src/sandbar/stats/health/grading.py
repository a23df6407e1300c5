"""A failed check is graded by what its remedy does to the index, and not by its p-value."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from sandbar.errors import SandbarError
from sandbar.stats.health.check import Grade, Result
from sandbar.stats.health.comparison import Comparison
from sandbar.stats.method import YEAR

# From the mildest to the worst.
GRADES: tuple[Grade, ...] = ("note", "caution", "serious")
NO_CONCERN = "none"

HEALTH_COLUMNS = ["check_name", "is_ok", "value", "message", "remedy", "grade", "effect"]
SENSITIVITY_COLUMNS = ["check_name", YEAR, "scaled"]


class Health(NamedTuple):
    # There is a row for each check. One that passed has no grade, and one with no sensitivity has no effect.
    checks: pd.DataFrame
    # There is a row for each failed check whose remedy was fitted, and each year.
    sensitivities: pd.DataFrame

    @property
    def concern(self) -> str:
        """This is the worst grade, or `none` if there are only notes."""
        grade = worst(self.checks["grade"].dropna())
        return NO_CONCERN if grade == "note" else grade


def worst(grades: Iterable[Grade]) -> Grade:
    return max(grades, key=GRADES.index, default="note")


def graded(results: Mapping[str, Result], series: pd.DataFrame) -> Health:
    """Grades some checks, given by name, against a series with the columns `year`, `estimate` and `cv`."""
    rows = []
    sensitivities = []
    for name, result in results.items():
        row = {
            "check_name": name,
            "is_ok": result.is_ok,
            "value": result.value,
            "message": result.message,
            "remedy": result.remedy,
            "grade": None if result.is_ok else result.least_grade,
            "effect": np.nan,
        }
        rows.append(row)
        if result.is_ok or result.sensitivity is None:
            continue
        words = result.sensitivity.words
        subject = words[0].upper() + words[1:]
        try:
            comparison = Comparison(series, result.sensitivity.series())
        except SandbarError as error:
            row["grade"] = worst([result.least_grade, "caution"])
            row["message"] = f"{result.message} {subject} could not be fitted, so its effect is unknown: {error}."
            continue
        row["grade"] = worst([result.least_grade, comparison.grade])
        row["effect"] = comparison.effect
        row["message"] = f"{result.message} {subject} {comparison.in_words()}."
        sensitivities.append(comparison.scaled_refit.assign(check_name=name))

    if not sensitivities:
        sensitivities.append(pd.DataFrame({"check_name": [], YEAR: [], "scaled": []}))
    types = {"check_name": str, YEAR: int, "scaled": float}
    return Health(
        checks=pd.DataFrame(rows, columns=HEALTH_COLUMNS).astype({"grade": "str"}),
        sensitivities=pd.concat(sensitivities, ignore_index=True)[SENSITIVITY_COLUMNS].astype(types),
    )
