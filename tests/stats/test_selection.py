import numpy as np
import pandas as pd
import pytest
from simulated import FACTORS, simulated_sets

from sandbar.errors import SettingsError
from sandbar.stats import fit_index, stephens_maccall


def terms(fit, submodel):
    return list(fit.terms.query("submodel == @submodel")["term"])


def decisions(fit, submodel):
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
    sets["bait"] = np.where((sets["cpue"] == 0) & (sets.index % 9 == 0), "none", "squid")
    sets["vessel"] = np.where(sets["year"] == 2000, "old", np.where(sets.index % 2, "new", "newer"))
    fit = fit_index(sets, dict.fromkeys(["era", "bait", "vessel", "area"], "category"), selection=selection)
    expected = {"era": "aliased", "bait": "separated", "vessel": "inestimable"}
    assert decisions(fit, "presence").items() >= expected.items()
    assert set(terms(fit, "presence")) == {"year", "area"}


def test_a_fixed_term_that_is_separated_names_the_level_and_the_rule():
    sets = simulated_sets().eval("cpue = cpue * (area != 'c')")
    with pytest.raises(SettingsError, match=r"level 'c' of area; the rule \{column: area, not_in: \['c'\]\}"):
        fit_index(sets, FACTORS, selection="none")


def test_year_is_added_after_it_loses_and_goes_first_if_asked():
    sets = simulated_sets()
    lost = fit_index(sets, FACTORS, selection="forward", min_gain=10)
    assert terms(lost, "positive") == ["area", "depth", "year"]
    assert decisions(lost, "positive")["year"] == "forced"
    assert terms(fit_index(sets, FACTORS, selection="forward", min_gain=10, year_first=True), "positive")[0] == "year"


def test_the_stopping_term_is_kept_only_if_asked_and_ends_the_selection():
    sets, method = simulated_sets(), {"selection": "forward", "year_first": True, "min_gain": 50}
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
