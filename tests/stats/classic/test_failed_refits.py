"""A refit that fails is never passed off as one that worked. All the sets here are synthetic."""

import numpy as np
import pandas as pd
from simulated import FACTORS, simulated_sets

from sandbar.errors import ConvergenceError
from sandbar.stats import fit_index
from sandbar.stats.classic.submodel import Submodel


def test_a_step_never_shows_a_series_that_lacks_one_of_its_terms(monkeypatch):
    presence = {"fixed": ["area", "area:gear"], "candidates": []}
    positive = {"fixed": ["depth"], "candidates": []}
    fit = fit_index(simulated_sets(), FACTORS, selection="none", presence=presence, positive=positive)
    usual_fit = Submodel.fit

    def fit_that_fails_with_area_alone(submodel, fixed, *arguments, **keywords):
        if list(fixed) == ["year", "area"]:
            raise ConvergenceError("no estimate")
        return usual_fit(submodel, fixed, *arguments, **keywords)

    monkeypatch.setattr(Submodel, "fit", fit_that_fails_with_area_alone)
    n_estimates = fit.steps.groupby("term", sort=False)["estimate"].count()
    # The step that adds depth to the positive submodel still needs presence with area.
    assert n_estimates.to_dict() == {"year": 8, "area": 0, "depth": 0, "area:gear": 8}


def jackknife_check(sets, factors):
    fit = fit_index(sets, factors, selection="none", variance="jackknife", retrospective=0)
    return fit.health.set_index("check_name").loc["jackknife_refits"]


def test_the_one_set_that_ties_two_years_together_is_named():
    rows = [(2001, "a")] * 6 + [(2002, "b")] * 6 + [(2002, "a")]
    sets = pd.DataFrame(rows, columns=["year", "area"]).assign(cpue=np.linspace(1, 2, 13))
    check = jackknife_check(sets, {"area": "category"})
    assert check["grade"] == "caution"
    assert check["message"].endswith(": row 12.")


def test_the_one_catch_that_keeps_a_slope_finite_is_named():
    depth = np.tile(np.arange(1.0, 13), 2)
    sets = pd.DataFrame({"year": np.repeat([2001, 2002], 12), "depth": depth})
    sets["cpue"] = (depth > 6) * np.random.default_rng(0).lognormal(0, 0.3, 24)
    sets.loc[2, "cpue"] = 1.0
    assert jackknife_check(sets, {"depth": "continuous"})["message"].endswith(": row 2.")


def test_a_sound_jackknife_passes():
    assert jackknife_check(simulated_sets(n_years=3), FACTORS)["is_ok"]
