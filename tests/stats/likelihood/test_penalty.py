"""A curve with no finite estimate is fitted with a penalty. The synthetic species here never lives in the shallows."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats
from shared_data import SHARED, needs_shared
from simulated import simulated_counts

from sandbar.stats import fit_index
from sandbar.stats.families import FAMILIES

MODELS = [name for name, family in FAMILIES.items() if family.estimator == "likelihood"]
every_family = pytest.mark.parametrize("model", MODELS)
SPLINE = {"area": "category", "depth": {"spline": 4}}


def deep_species(shallowest=60):
    sets = simulated_counts(per_year=150).drop(columns="cpue")
    return sets.assign(catch=sets["catch"] * (sets["depth"] > shallowest))


def check_of(fit):
    return fit.health.set_index("check_name").loc["penalized_curves"]


@every_family
def test_a_spline_over_depths_with_no_catch_is_fitted_and_says_so(model):
    fit = fit_index(deep_species(), SPLINE, model=model, selection="none", retrospective=1)
    assert fit.series["estimate"].mean() == pytest.approx(fit.data["cpue"].mean(), rel=0.1)
    assert fit.series["cv"].max() < 0.3
    assert np.isfinite(fit.mohns_rho)
    check = check_of(fit)
    assert check["grade"] == "note"
    assert "penalty: depth (" in check["message"]


def test_the_penalty_serves_a_model_with_random_terms_and_does_not_depend_on_the_unit():
    keys = {"model": "delta_gamma", "terms": {"random": ["year:area"], "fixed": ["area", "depth"]}}
    sets = deep_species()
    in_metres = fit_index(sets, SPLINE, **keys).series
    upside_down = fit_index(sets.eval("depth = 7 - 3.28 * depth"), SPLINE, **keys).series
    assert list(upside_down["estimate"]) == pytest.approx(list(in_metres["estimate"]), rel=1e-4)


def test_a_penalized_line_is_the_mode_under_a_normal_prior_and_its_likelihood_leaves_the_prior_out():
    # Every catch is at the greatest depth, so the slope has no finite estimate.
    sets = deep_species(shallowest=70).assign(depth=lambda rows: rows["depth"].clip(upper=70).round(-1))
    depth = stats.zscore(sets["depth"])
    year = sets["year"] - 2000

    def negative_log_likelihood(parameters):
        *year_effects, slope, log_phi = parameters
        mean = sets["effort"] * np.exp(np.array(year_effects)[year] + slope * depth)
        phi = np.exp(log_phi)
        return -stats.nbinom.logpmf(sets["catch"], phi, phi / (phi + mean)).sum()

    mode = optimize.minimize(lambda at: negative_log_likelihood(at) + (at[-2] / 5) ** 2 / 2, np.zeros(8)).x
    fit = fit_index(sets, {"depth": "continuous"}, model="negative_binomial", selection="none")
    slope = fit.coefficients.query("term == 'depth'")["coefficient"].item()
    assert slope * sets["depth"].std(ddof=0) == pytest.approx(mode[-2], rel=1e-3)
    assert fit.fit_statistics["log_likelihood"].item() == pytest.approx(-negative_log_likelihood(mode), abs=1e-2)


def test_a_curve_with_a_finite_estimate_gets_no_penalty():
    fit = fit_index(simulated_counts(), SPLINE, model="delta_gamma", selection="none", retrospective=0)
    assert check_of(fit)["is_ok"]


@needs_shared
@every_family
def test_real_shortraker_with_region_and_a_spline_of_depth_is_near_its_nominal_mean(model):
    raw = pd.read_csv(SHARED / "real/iphc_bc/sets.csv").query("Eff == 'Y'").set_index("Stlkey")
    catches = pd.read_csv(SHARED / "real/iphc_bc/catches.csv")
    shortraker = catches[catches["Species Name"] == "Shortraker Rockfish"]
    sets = pd.DataFrame({"year": raw["Year"], "region": raw["IPHC Charter Region"], "depth": raw["AvgDepth (fm)"]})
    sets["effort"] = catches.groupby("Stlkey")["HooksObserved"].first()
    sets["catch"] = shortraker.groupby("Stlkey")["Number Observed"].sum()
    sets = sets.fillna({"catch": 0}).dropna().query("effort > 0")
    fit = fit_index(sets, {"region": "category", "depth": {"spline": 4}}, model=model, selection="none")
    # mgcv's negative binomial gives 1.05.
    assert fit.series["estimate"].mean() / fit.data["cpue"].mean() == pytest.approx(1.05, abs=0.15)
