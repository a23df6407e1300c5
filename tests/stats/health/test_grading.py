"""A failed check's grade, effect and words, against arithmetic by hand."""

import numpy as np
import pandas as pd
import pytest

from sandbar.errors import ConvergenceError
from sandbar.stats.health.check import Result, Sensitivity
from sandbar.stats.health.grading import graded

YEARS = np.arange(2001, 2011)


def series(estimates=1.0, cv=0.05):
    return pd.DataFrame({"year": YEARS, "estimate": estimates, "cv": cv})


def judged(index, refit, **keys):
    result = Result(False, 1, "Found.", "Mend it.", Sensitivity("a curve", lambda: refit), **keys)
    health = graded({"bend": result}, index)
    return health.checks.iloc[0], health


def with_2003_times(ratio, cv=0.05):
    return series(np.where(YEARS == 2003, ratio, 1.0), cv)


def test_a_change_of_level_alone_is_no_effect():
    check, health = judged(series(np.linspace(1, 3, 10)), series(7 * np.linspace(1, 3, 10)))
    assert (check["grade"], health.concern) == ("note", "none")
    assert check["effect"] == pytest.approx(0, abs=1e-12)
    assert list(health.sensitivities["scaled"]) == pytest.approx(np.linspace(1, 3, 10) / 2)


@pytest.mark.parametrize(
    ("ratio", "cv", "grade"),
    [(1.2, 0.05, "note"), (1.3, 0.05, "caution"), (2, 0.05, "serious"), (2, 0.35, "caution"), (2, 0.5, "note")],
)
def test_a_year_must_move_far_and_beyond_its_error(ratio, cv, grade):
    check, _ = judged(series(cv=cv), with_2003_times(ratio, cv))
    # Among ten years of equal weight, the alignment takes a tenth of the log ratio.
    assert check["effect"] == pytest.approx(ratio**0.9 - 1)
    assert check["grade"] == grade


def test_the_message_gives_the_years_the_size_and_what_becomes_of_the_trend():
    # The first year is so precise that the two series are aligned there.
    cv = np.where(YEARS == 2001, 1e-5, 0.05)
    check, _ = judged(series(np.where(YEARS > 2005, 2.0, 1.0), cv), series(cv=cv))
    assert (
        check["message"]
        == "Found. A curve lowers 2006-2010 by up to 50%; overall, a rise of 100% becomes no clear change."
    )


def test_the_bound_on_a_small_move_is_rounded_up():
    # The other nine years set the level, so 2003 moves by 1.026 ** 0.9 - 1, which is 2.3%.
    check, _ = judged(series(), with_2003_times(1.026))
    assert check["message"] == "Found. A curve moves no year by more than 3%."


def test_a_trend_can_be_seriously_moved_though_no_year_is():
    tilt = np.exp(np.where(YEARS > 2005, 0.3, -0.3))
    assert judged(series(cv=0.25), series(tilt, cv=0.25))[0]["grade"] == "serious"


def test_a_cv_that_was_too_small_is_a_caution():
    check, _ = judged(series(cv=0.05), series(cv=0.1))
    assert check["grade"] == "caution"
    assert "makes the CV 2 times what it is" in check["message"]


def test_a_move_that_a_much_noisier_refit_makes_by_chance_is_not_serious():
    assert judged(series(cv=0.05), with_2003_times(2, cv=0.6))[0]["grade"] == "caution"


def test_a_remedy_that_cannot_be_fitted_is_a_caution_and_a_passed_check_fits_none():
    def fail():
        raise ConvergenceError("it did not converge")

    results = {
        "failed": Result(False, 1, "Found.", "", Sensitivity("a curve", fail)),
        "passed": Result(True, 0, "None.", "", Sensitivity("a curve", fail), least_grade="serious"),
    }
    health = graded(results, series())
    assert list(health.checks["grade"].fillna("")) == ["caution", ""]
    assert "could not be fitted" in health.checks["message"][0]
    assert health.sensitivities.empty


def test_a_fault_that_needs_no_refit_keeps_its_grade():
    assert judged(series(), series(), least_grade="serious")[1].concern == "serious"
