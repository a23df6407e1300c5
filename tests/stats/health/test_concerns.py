"""Each kind of fault gets its concern from the check that names it, on synthetic surveys and on real catches."""

import numpy as np
import pandas as pd
import pytest
from pasting import pasted
from shared_data import SHARED, needs_shared

from benchmarks import bent_surveys as kinds
from benchmarks.species import sets_by_species
from sandbar.stats import fit_index
from sandbar.stats.refit import Changes

CLASSIC, NEGATIVE_BINOMIAL = 3, 4


def fitted(kind, seed):
    survey = kinds.sound_survey(seed)
    kind(survey)
    sets = survey.fished()
    keys = {"factors": survey.factors, "per": 100, "retrospective": 0, **survey.settings}
    return fit_index(sets, **keys), sets, keys, survey.log_stock


def checks(fit):
    return fit.health.set_index("check_name")


def worst_error(scaled, log_stock):
    errors = np.log(scaled) - log_stock[scaled.index]
    return np.exp(np.abs(errors - errors.median()).max())


@pytest.mark.parametrize("seed", [CLASSIC, NEGATIVE_BINOMIAL])
@pytest.mark.parametrize(
    ("kind", "name"),
    [
        (kinds.drifting_depth, "curvature"),
        (kinds.drifting_depth_left_out, "unmodelled_shifts"),
        (kinds.change_of_gear, "confounded_with_year"),
        (kinds.gear_left_out_of_the_model, "dropped_factors"),
        (kinds.huge_set, "dominant_sets"),
        (kinds.zeros_not_recorded, "missing_zeros"),
        (kinds.catches_not_loaded, "missing_catches"),
        (kinds.catches_entered_again, "repeated_sets"),
        (kinds.a_better_vessel, "unmodelled_turnover"),
        (kinds.effort_in_another_unit, "effort_by_year"),
    ],
)
def test_a_bent_index_is_serious_and_its_sensitivity_is_nearer_the_true_stock(kind, name, seed):
    fit, _, _, log_stock = fitted(kind, seed)
    assert (fit.concern, checks(fit)["grade"][name]) == ("serious", "serious")
    sensitivity = fit.sensitivities.query("check_name == @name").set_index("year")["scaled"]
    assert worst_error(sensitivity, log_stock) < worst_error(fit.series.set_index("year")["scaled"], log_stock)


@pytest.mark.parametrize("seed", [CLASSIC, NEGATIVE_BINOMIAL])
@pytest.mark.parametrize("kind", [kinds.plain, kinds.dome_as_a_line, kinds.calibrated_gear, kinds.a_thin_year])
def test_a_sound_index_or_a_harmless_flaw_has_no_concern(kind, seed):
    assert fitted(kind, seed)[0].concern == "none"


@pytest.mark.parametrize("seed", [CLASSIC, NEGATIVE_BINOMIAL])
@pytest.mark.parametrize(
    ("kind", "name"),
    [(kinds.drifting_season, "unmodelled_shifts"), (kinds.gear_left_out_of_the_model, "dropped_factors")],
)
def test_the_remedy_passes_its_check_when_pasted(kind, name, seed):
    fit, sets, keys, _ = fitted(kind, seed)
    assert checks(fit_index(sets, **pasted(keys, checks(fit)["remedy"][name])))["is_ok"][name]


@pytest.mark.parametrize("model", ["delta_lognormal", "negative_binomial", "delta_gamma", "lognormal"])
def test_a_refit_that_changes_nothing_is_the_index(model):
    _, sets, keys, _ = fitted(kinds.drift_that_the_model_knows, 1)
    fit = fit_index(sets, **keys | {"model": model, "terms": {"random": ["year:region"]}})
    pd.testing.assert_frame_equal(fit.refit(Changes()).series, fit.series, rtol=1e-4)


def test_a_change_of_gear_that_no_model_can_measure_is_a_caution_even_without_a_step():
    fit, *_ = fitted(lambda survey: kinds._change_gear(survey, log_effect=0, overlap=False), CLASSIC)
    assert fit.concern == "caution"
    assert "No model can estimate the effect of gear" in checks(fit)["message"]["confounded_with_year"]


def test_catches_that_pile_up_at_a_ceiling_are_serious_but_single_catches_of_a_rare_species_are_not():
    def very_rare(survey):
        survey.log_mean -= 3

    assert checks(fitted(kinds.presence_only_at_first, 1)[0])["grade"]["capped_catches"] == "serious"
    assert checks(fitted(very_rare, 1)[0])["is_ok"]["capped_catches"]


def test_a_leap_that_is_undone_is_serious_and_a_collapse_is_a_caution():
    def collapse(survey):
        survey.log_mean += 1 - np.log(5.5) * (survey.progress > 0.5)

    assert checks(fitted(kinds.another_species_for_a_year, 1)[0])["grade"]["leaps"] == "serious"
    assert checks(fitted(collapse, 1)[0])["grade"]["leaps"] == "caution"


def test_vessels_good_and_bad_years_that_the_cv_leaves_out_are_a_concern():
    rng = np.random.default_rng(1)
    sets = pd.DataFrame({"year": np.repeat(np.arange(2001, 2011), 240), "vessel": np.tile(list("ABC"), 800)})
    luck = rng.normal(0, 0.3, 30)[sets.groupby(["year", "vessel"]).ngroup()]
    sets["cpue"] = rng.negative_binomial(5, 5 / (5 + 6 * np.exp(luck)))
    check = checks(fit_index(sets, {"vessel": "category"}, retrospective=0)).loc["year_interactions"]
    assert check["grade"] == "caution"
    assert "makes the CV" in check["message"]


def test_a_level_far_from_the_nominal_mean_is_serious_unless_the_domain_explains_it():
    rng = np.random.default_rng(2)
    sets = pd.DataFrame({"year": np.repeat(np.arange(2001, 2007), 200), "depth": rng.uniform(10, 400, 1200)})
    # The catch rises to a plateau, which a line on the log scale carries on upward.
    sets["cpue"] = rng.poisson(np.where(sets["depth"] < 60, 0.001, 5) * rng.gamma(0.2, 5, 1200))
    sets["zone"] = np.where(sets["depth"] < 60, "shallow", "deep")
    sets.loc[sets["zone"] == "shallow", "cpue"] = rng.poisson(0.2, (sets["zone"] == "shallow").sum())
    keys = {"model": "negative_binomial", "selection": "none", "retrospective": 0}

    mostly_shallow = pd.DataFrame({"zone": ["shallow", "deep"], "area": [95, 5]})
    explained = checks(fit_index(sets, {"zone": "category"}, domain=mostly_shallow, **keys)).loc["level"]
    assert explained["value"] < 1 / 3
    assert explained["is_ok"]

    far_too_deep = pd.DataFrame({"depth": [100, 2000], "area": [1, 1]})
    assert checks(fit_index(sets, {"depth": "continuous"}, domain=far_too_deep, **keys))["grade"]["level"] == "serious"


def test_thin_years_are_a_caution_only_if_they_are_a_third_of_the_series_and_an_enormous_cv_is_serious():
    def survey(n_thin_years, cpue):
        n_positive = [2] * n_thin_years + [10] * (9 - n_thin_years)
        rows = [
            (2001 + year, cpue[(year + i) % len(cpue)] * (i < n))
            for year, n in enumerate(n_positive)
            for i in range(30)
        ]
        return checks(fit_index(pd.DataFrame(rows, columns=["year", "cpue"]), back_transform="plain"))

    assert survey(2, [1, 2, 3])["grade"]["thin_years"] == "note"
    assert survey(3, [1, 2, 3])["grade"]["thin_years"] == "caution"
    assert survey(9, [0.01, 1, 100])["grade"]["enormous_cv"] == "serious"


@needs_shared
def test_a_plateau_fitted_as_a_line_is_serious():
    sets = pd.read_csv(SHARED / "cases" / "models" / "plateau.csv")
    fit = fit_index(sets, {"depth": "continuous"}, model="negative_binomial", selection="none", retrospective=0)
    assert checks(fit)["grade"]["level"] == "serious"


@needs_shared
def test_depth_as_a_line_is_serious_for_redbanded_rockfish_and_a_note_for_spiny_dogfish():
    sets = {name: table for name, table in sets_by_species() if name in ("Redbanded Rockfish", "Spiny Dogfish")}
    keys = {"factors": {"region": "category", "depth_m": "continuous"}, "selection": "none", "retrospective": 0}
    redbanded = fit_index(sets["Redbanded Rockfish"], per=100, model="negative_binomial", **keys)
    assert checks(redbanded)["grade"]["level"] == "serious"
    for model in ("negative_binomial", "tweedie"):
        dogfish = fit_index(sets["Spiny Dogfish"], per=100, model=model, **keys)
        assert checks(dogfish)["grade"]["curvature"] == "note"
        assert checks(dogfish)["effect"]["curvature"] < 0.15


def test_a_spatial_refit_keeps_the_mesh_and_the_grid():
    _, sets, keys, _ = fitted(kinds.with_fields, 1)
    fit = fit_index(sets, **keys | {"domain": None})
    refit = fit.refit(Changes(kept_sets=(sets["x_km"] < 280).to_numpy()))
    pd.testing.assert_frame_equal(refit.mesh_vertices, fit.mesh_vertices)
    assert len(refit.predictions) == len(fit.predictions)
