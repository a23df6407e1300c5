"""Each case is a synthetic survey of a flat stock with one awkward feature. Its right values come from elsewhere."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pasting import pasted
from scipy import special

from sandbar.stats import fit_index, stephens_maccall

CATEGORY = "category"
CONTINUOUS = "continuous"


def case(name):
    return pd.read_csv(Path(__file__).parent / "cases" / f"{name}_synthetic.csv.gz")


def to_two_places(value):
    return pytest.approx(value, abs=0.005)


def trend(fit):
    """Returns the ratio of the last year's estimate to the first year's."""
    return fit.estimates["estimate"].iloc[-1] / fit.estimates["estimate"].iloc[0]


def failing(fit):
    """Returns the health checks that failed, by name."""
    return fit.health.query("not is_ok").set_index("check_name")


@pytest.mark.parametrize("unit", ["sst", "1.8 * sst + 32", "sst + 273.15"])
def test_a_random_slope_turns_about_the_mean_in_any_unit(unit):
    sets = case("slope_origin").eval(f"sst = {unit}")
    years = fit_index(sets, {"sst": CONTINUOUS}, year_interactions="likelihood_ratio").estimates
    assert [years["scaled"].min(), years["scaled"].max(), years["cv"].mean()] == to_two_places([0.89, 1.14, 0.14])


@pytest.mark.parametrize(("unit", "size"), [("x", 1), ("5.4e6 + 30 * x", 30), ("x / 1e6", 1e-6)])
def test_a_huge_or_tiny_covariate_keeps_its_place_and_its_own_unit(unit, size):
    def slopes_of(fit):
        return fit.coefficients.query("term == 'x'")[["coefficient", "se"]].to_numpy()

    plain = fit_index(case("scale"), {"x": CONTINUOUS})
    rescaled = fit_index(case("scale").eval(f"x = {unit}"), {"x": CONTINUOUS})
    assert trend(rescaled) == to_two_places(1.44)
    assert slopes_of(rescaled) * size == pytest.approx(slopes_of(plain), rel=1e-6)


@pytest.mark.parametrize("data", ["rows", "cells"])
def test_one_very_unlikely_catch_is_named_and_does_not_cost_its_factor(data):
    sets = case("one_deep_catch").assign(set_id=lambda rows: [f"S{row}" for row in rows.index])
    fit = fit_index(sets, {"depth": CONTINUOUS}, presence={"data": data})
    assert [trend(fit), fit.estimates["cv"].mean()] == to_two_places([1.03, 0.16])
    assert fit.models["presence"].scale == 1
    assert f"set {sets['set_id'].iloc[-1]} " in failing(fit)["message"]["unlikely_catches"]


def test_the_unlikely_catch_is_named_even_if_an_estimated_dispersion_drops_its_factor():
    fit = fit_index(case("one_deep_catch"), {"depth": CONTINUOUS}, presence={"dispersion": "estimated"})
    assert "depth" not in list(fit.terms["term"])
    assert "unlikely_catches" in failing(fit).index


def test_one_empty_set_in_a_stray_area_changes_nothing():
    sets = case("stray_level")
    fit = fit_index(sets, {"area": CATEGORY})
    without = fit_index(sets[:-1], {"area": CATEGORY})
    assert trend(fit) == to_two_places(1.32)
    pd.testing.assert_frame_equal(fit.estimates[["estimate", "cv"]], without.estimates[["estimate", "cv"]], rtol=1e-9)
    assert "area stray (1 set, no catch)" in failing(fit)["message"]["stuck_levels"]


def test_vessels_with_no_catch_or_no_zero_are_set_aside_and_counted():
    fit = fit_index(case("vessels"), {"vessel": CATEGORY})
    assert trend(fit) == pytest.approx(1.1, abs=0.05)
    assert failing(fit)["value"]["stuck_levels"] == 45


def test_a_random_vessel_is_not_also_a_candidate():
    random = {"random": ["vessel"]}
    fit = fit_index(case("vessels"), {"vessel": CATEGORY}, presence=random, positive=random)
    assert "vessel" not in list(fit.selection_steps["term"])
    # lme4 1.1.31: lmer(log(cpue) ~ factor(year) + (1 | vessel)) on the positive sets.
    variances = fit.variance_components.query("submodel == 'positive'")["variance"]
    assert list(variances) == pytest.approx([0.25943, 0.48994], abs=5e-6)


@pytest.mark.parametrize("n_vessels", [300, 5000])
def test_thousands_of_random_vessels_are_fitted(n_vessels):
    rng = np.random.default_rng(0)
    random = {"random": ["vessel"]}
    vessel = np.repeat(np.arange(n_vessels), 50_000 // n_vessels)
    presence_effect = rng.normal(0, 0.7, n_vessels)[vessel]
    positive_effect = rng.normal(0, 0.7, n_vessels)[vessel]
    has_catch = rng.random(len(vessel)) < special.expit(presence_effect)
    cpue = np.where(has_catch, np.exp(rng.normal(positive_effect, 0.6)), 0.0)
    sets = pd.DataFrame({"year": rng.integers(2000, 2010, len(vessel)), "vessel": vessel, "cpue": cpue})
    fit = fit_index(sets, {"vessel": CATEGORY}, presence=random, positive=random, selection="none")
    variances = fit.variance_components.query("component == 'vessel'")["variance"]
    assert list(variances) == pytest.approx([0.49, 0.49], rel=0.2)
    assert fit.estimates["scaled"].between(0.9, 1.1).all()


@pytest.mark.parametrize("selection", ["backward", "forward", "none"])
@pytest.mark.parametrize("order", [["region", "subarea"], ["subarea", "region"]])
def test_the_finer_of_two_nested_factors_is_kept_in_either_order(order, selection):
    fit = fit_index(case("nested"), dict.fromkeys(order, CATEGORY), selection=selection)
    assert trend(fit) == to_two_places(0.92)
    assert "terms_passed_over" not in failing(fit).index


def test_a_dropped_dome_is_flagged_and_its_remedy_works():
    settings = {"factors": {"depth": CONTINUOUS}}
    check = failing(fit_index(case("dome"), **settings)).loc["curvature"]
    assert "depth (presence, dropped)" in check["message"]
    mended = fit_index(case("dome"), **pasted(settings, check["remedy"]))
    assert mended.factors["depth"].degree == 2
    assert trend(mended) == to_two_places(0.97)
    assert "curvature" not in failing(mended).index


def test_effort_in_one_submodel_is_flagged_and_its_remedy_works():
    sets = case("effort")
    settings = {"factors": {"hooks": CONTINUOUS}, "positive": {"candidates": []}}
    remedy = failing(fit_index(sets, **settings))["remedy"]["effort_in_one_submodel"]
    both = fit_index(sets, **pasted(settings, remedy))
    neither = fit_index(sets)
    assert [trend(neither), trend(both)] == to_two_places([0.99, 1.00])
    assert "effort_in_one_submodel" not in failing(both).index
    renamed = fit_index(sets.rename(columns={"hooks": "gear"}), {"gear": CONTINUOUS}, positive={"candidates": []})
    assert "effort_in_one_submodel" in failing(renamed).index


def test_extreme_logits_are_no_divergence():
    fit = fit_index(case("deep_zeros"), {"depth": CONTINUOUS, "region": CATEGORY}, presence={"random": ["year:region"]})
    assert fit.models["presence"].eta.min() < -30
    assert fit.variance_components["variance"][0] == pytest.approx(0.585, abs=5e-4)


def test_a_cv_that_comes_from_finneys_few_df_is_flagged_and_its_remedy_works():
    settings = {"factors": {"region": CATEGORY}, "positive": {"random": ["year:region"]}}
    fit = fit_index(case("few_df"), **settings)
    mended = fit_index(case("few_df"), **pasted(settings, failing(fit)["remedy"]["finney_df"]))
    assert fit.estimates["cv"].mean() == to_two_places(0.30)
    assert mended.estimates["cv"].mean() == to_two_places(0.09)


def test_a_candidate_that_is_too_wide_is_passed_over():
    fit = fit_index(case("wide_candidate"), {"vessel": CATEGORY}, year_interactions="likelihood_ratio")
    assert set(fit.mixed_model_comparisons.query("term == 'year:vessel'")["decision"]) == {"too_wide"}
    assert trend(fit) == to_two_places(0.95)


def test_targeting_takes_the_limit_where_a_species_foretells_the_target():
    sets = case("targeting")
    result = stephens_maccall(sets.drop(columns="target") > 0, sets["target"])
    assert sets[result.keep][["snapper", "tilefish"]].sum().tolist() == [88, 0]
    assert result.keep.sum() == 88
    assert (result.probability[sets["snapper"] == 0] == 0).all()
    lacks_coefficient = result.associations.set_index("species")["coefficient"].isna()
    assert lacks_coefficient.to_dict() == {"(intercept)": True, "snapper": True, "grunt": False, "jack": False}


def test_a_lognormal_year_without_a_catch_has_no_estimate():
    sets = case("lognormal")
    sets["cpue"] = np.where(sets["year"] == 2014, 0, sets["count"])
    years = fit_index(sets, model="lognormal", min_positives=0).estimates.set_index("year")
    assert years["status"][2014] == "too_few_positives"
    assert years.loc[2014, ["estimate", "lcl", "ucl", "log_mean"]].isna().all()
