"""The selection of terms, on synthetic sets whose true terms are known."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from pasting import pasted
from simulated import FACTORS, simulated_sets

from sandbar.errors import SettingsError
from sandbar.stats import fit_index, stephens_maccall


def terms(fit, submodel):
    return list(fit.terms.query("submodel == @submodel")["term"])


def decisions(fit, submodel):
    """Returns the last decision that was made about each term."""
    return dict(fit.selection_steps.query("submodel == @submodel")[["term", "decision"]].to_numpy())


@pytest.mark.parametrize("selection", ["backward", "forward"])
def test_the_true_terms_are_chosen(selection):
    fit = fit_index(simulated_sets(per_year=500), FACTORS, selection=selection, alpha=0.001)
    assert set(terms(fit, "presence")) == {"year", "area"}
    assert set(terms(fit, "positive")) == {"year", "area", "depth"}


@pytest.mark.parametrize("selection", ["backward", "forward"])
def test_terms_that_cannot_work_are_passed_over_with_the_reason(selection):
    sets = simulated_sets()
    sets["era"] = sets["year"] > 2003
    sets["station"] = sets.index % 300
    sets["vessel"] = np.where(sets["year"] == 2000, "old", np.where(sets.index % 2, "new", "newer"))
    fit = fit_index(sets, dict.fromkeys(["era", "station", "vessel", "area"], "category"), selection=selection)
    expected = {"era": "aliased", "station": "too_wide", "vessel": "inestimable"}
    assert decisions(fit, "presence").items() >= expected.items()
    assert set(terms(fit, "presence")) == {"year", "area"}


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"selection": "none"}, "era, which is aliased"),
        ({"positive": {"fixed": ["area", "gear", "area:gear"]}}, "no set has a catch at level 'c:j' of area:gear"),
        ({"presence": {"fixed": ["area"], "random": ["era", "year:area"]}}, "random holds era"),
    ],
)
def test_a_fixed_term_that_cannot_work_fails_with_a_remedy_that_does(settings, words):
    sets = simulated_sets()
    sets.loc[(sets["area"] == "c") & (sets["gear"] == "j"), "cpue"] = 0
    sets["era"] = sets["year"] > 2003
    factors = {**FACTORS, "era": "category"}
    settings = {**settings, "factors": factors}
    with pytest.raises(SettingsError, match=words) as refusal:
        fit_index(sets, **settings)
    mended = fit_index(sets, **pasted(settings, str(refusal.value)))
    assert "area" in terms(mended, "presence")


@pytest.mark.parametrize("selection", ["backward", "forward"])
def test_the_coarser_factor_has_its_turn_once_the_finer_has_lost(selection):
    sets = simulated_sets(per_year=100)
    sets = sets.assign(station=sets["area"] + (sets.index % 40).astype(str))
    fit = fit_index(sets, dict.fromkeys(["area", "station"], "category"), selection=selection, alpha=1e-12)
    tried = fit.selection_steps.query("submodel == 'positive' and term != 'year' and p_value >= 0")
    assert list(dict.fromkeys(tried["term"])) == ["station", "area"]
    assert set(terms(fit, "positive")) == {"year", "area"}


@pytest.mark.parametrize("selection", ["backward", "forward"])
def test_a_factor_with_a_separated_level_is_judged_by_its_likelihood_ratio_on_all_the_sets(selection):
    sets = simulated_sets()
    sets.loc[sets["area"] == "c", "cpue"] = 0
    sets["has_catch"] = (sets["cpue"] > 0).astype(int)
    with_area = smf.glm("has_catch ~ C(year) + area", sets, family=sm.families.Binomial()).fit(maxiter=30)
    without_area = smf.glm("has_catch ~ C(year)", sets, family=sm.families.Binomial()).fit(maxiter=30)

    fit = fit_index(sets, {"area": "category"}, selection=selection, year_first=True, presence={"dispersion": "fixed"})
    row = fit.selection_steps.query("submodel == 'presence' and term == 'area'").iloc[0]
    assert row["chi_square"] == pytest.approx(without_area.deviance - with_area.deviance)
    assert row["num_df"] == 3


def test_year_is_added_after_it_loses_and_goes_first_if_asked():
    sets = simulated_sets()
    lost = fit_index(sets, FACTORS, selection="forward", min_gain=10)
    assert terms(lost, "positive") == ["area", "depth", "year"]
    assert decisions(lost, "positive")["year"] == "forced"
    first = fit_index(sets, FACTORS, selection="forward", min_gain=10, year_first=True)
    assert terms(first, "positive")[0] == "year"


def test_the_stopping_term_is_kept_only_if_asked_and_ends_the_selection():
    sets = simulated_sets()
    method = {"selection": "forward", "year_first": True, "min_gain": 50}
    assert terms(fit_index(sets, FACTORS, **method), "positive") == ["year"]
    assert terms(fit_index(sets, FACTORS, keep_stopping_term=True, **method), "positive") == ["year", "area"]


def test_fixed_terms_stay_and_only_candidates_compete():
    fit = fit_index(simulated_sets(), FACTORS, positive={"fixed": ["gear"], "candidates": ["depth"]})
    assert terms(fit, "positive") == ["year", "gear", "depth"]


@pytest.mark.parametrize("chosen_by", ["likelihood_ratio", "deviance"])
@pytest.mark.parametrize(("noise", "expected"), [(0.6, ["year:area"]), (0, [])])
def test_a_year_interaction_is_random_and_enters_only_if_it_is_there(chosen_by, noise, expected):
    fit = fit_index(simulated_sets(per_year=400, noise=noise), FACTORS, year_interactions=chosen_by, alpha=0.01)
    assert list(fit.terms.query("is_random and submodel == 'positive'")["term"]) == expected


def test_targeting_by_hand():
    """The target is on 3 of the 4 sets with the friend and 1 of the other 6, so 4 sets are kept."""
    target = np.array([1, 1, 1, 0, 1, 0, 0, 0, 0, 0], dtype=bool)
    present = pd.DataFrame(
        {"friend": np.arange(10) < 4, "always with it": np.arange(10) < 2, "never": np.arange(10) > 7}
    )
    result = stephens_maccall(present, target)
    assert list(result.associations["species"]) == ["(intercept)", "friend"]
    assert list(result.associations["coefficient"]) == pytest.approx([np.log(1 / 5), np.log(15)])
    assert result.cutoff == 0.75
    assert list(result.keep) == list(present["friend"])


def test_a_covariate_that_predicts_the_catch_exactly_within_years_gives_way_to_year():
    sets = simulated_sets()
    shallowest_catch = 40 + 3 * (sets["year"] - 2000)
    cpue_if_caught = (1 + sets["depth"]) * np.exp(np.sin(sets["depth"]))
    sets["cpue"] = np.where(sets["depth"] > shallowest_catch, cpue_if_caught, 0)
    fit = fit_index(sets, FACTORS, selection="forward")
    assert "depth" not in terms(fit, "presence")
    assert "depth (presence, not_converged)" in fit.health.set_index("check_name")["message"]["convergence"]
