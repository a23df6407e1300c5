"""A curve with no finite estimate is fitted with a penalty. All the sets here are synthetic."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, special

from sandbar.stats import fit_index

SPLINE = {"depth": {"spline": 4}}


def deep_species(depths=None):
    """Returns sets of a species that is never caught above 200 m, and is on half of the deeper sets."""
    rng = np.random.default_rng(3)
    depth = rng.uniform(20, 280, 320) if depths is None else rng.choice(depths, 320)
    has_catch = (depth > 200) & (rng.random(320) < 0.5)
    cpue = has_catch * rng.lognormal(0, 0.4, 320)
    region = rng.choice(["north", "south", "west"], 320)
    return pd.DataFrame({"year": np.repeat(range(2001, 2005), 80), "region": region, "depth": depth, "cpue": cpue})


def check(fit):
    return fit.health.set_index("check_name").loc["penalized_curves"]


@pytest.mark.parametrize("selection", ["none", "backward", "forward"])
def test_a_spline_over_empty_shallows_is_fitted_and_says_so(selection):
    fit = fit_index(deep_species(), SPLINE, selection=selection, retrospective=2)
    assert "depth" in fit.terms.query("submodel == 'presence'")["term"].tolist()
    assert "depth (presence)" in check(fit)["message"]
    assert check(fit)["effect"] < 0.05
    assert fit.series["cv"].max() < 1
    assert fit.peels["relative_difference"].notna().all()


def test_a_curve_that_the_data_determine_has_no_penalty():
    sets = deep_species()
    sets.loc[::7, "cpue"] = 1.0
    assert check(fit_index(sets, SPLINE, selection="none"))["is_ok"]


def presence_by_search(sets, is_kept):
    """Maximizes the likelihood of the kept sets, less half the variance of the curve, and returns each year's p."""
    year = sets["year"].to_numpy() - 2001
    depth_number = sets["depth"].to_numpy() // 100
    has_catch = sets["cpue"].to_numpy() > 0

    def curve_at_sets(parameters):
        # A parabola through three depths is a free value at each, and the first can be zero.
        return np.r_[0, parameters[4:]][depth_number]

    def loss(parameters):
        curve = curve_at_sets(parameters)
        eta = parameters[year] + curve
        return np.sum((np.logaddexp(0, eta) - has_catch * eta)[is_kept]) + curve.var() / 2

    best = optimize.minimize(loss, np.zeros(6)).x
    return special.expit(best[:4] + curve_at_sets(best)[is_kept].mean())


def test_the_estimates_and_their_jackknife_are_those_of_a_direct_search():
    # Every catch is 1, so the index is the probability of a catch.
    sets = deep_species(depths=[50, 150, 250]).eval("cpue = 1.0 * (cpue > 0)")
    settings = {"selection": "none", "positive": {"candidates": []}, "variance": "jackknife"}
    series = fit_index(sets, {"depth": {"degree": 2}}, **settings).series
    assert list(series["estimate"]) == pytest.approx(list(presence_by_search(sets, sets.index >= 0)), rel=1e-4)

    replicates = []
    for _, alike in sets.groupby(["year", "depth", "cpue"]):
        replicates += [presence_by_search(sets, sets.index != alike.index[0])] * len(alike)
    se = np.sqrt((len(sets) - 1) * np.var(replicates, axis=0))
    assert list(series["cv"] * series["estimate"]) == pytest.approx(list(se), rel=1e-3)


def test_a_random_term_is_fitted_beside_a_penalized_curve():
    settings = {"selection": "none", "retrospective": 0}
    plain = fit_index(deep_species(), SPLINE, presence={"dispersion": "fixed"}, **settings)
    presence = {"dispersion": "fixed", "random": ["year:region"], "candidates": ["depth"]}
    factors = {**SPLINE, "region": "category"}
    mixed = fit_index(deep_species(), factors, presence=presence, positive={"candidates": ["depth"]}, **settings)
    assert not check(mixed)["is_ok"]
    # The regions do not differ, so the random term has next to nothing to explain.
    assert list(mixed.series["presence"]) == pytest.approx(list(plain.series["presence"]), rel=0.05)
