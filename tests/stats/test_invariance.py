"""Some changes to the data should not move an index, whatever its settings."""

import hypothesis
import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from simulated import simulated_sets

from sandbar.errors import SandbarError
from sandbar.stats import fit_index

CURVES = ["continuous", {"degree": 2}, {"spline": 3}]


@st.composite
def surveys(draw, curves=CURVES):
    """Draws the sets, the factors and the settings of a synthetic survey."""

    def one_of(*values):
        return draw(st.sampled_from(values))

    seed = draw(st.integers(0, 999))
    sets = simulated_sets(seed, n_years=6, per_year=one_of(40, 150), noise=one_of(0, 0.5))
    slopes = np.random.default_rng(seed).normal(0, one_of(0, 0.01), 6)[sets["year"] - 2000]
    sets = sets.assign(cpue=sets["cpue"] * np.exp(slopes * (sets["depth"] - 55)), coast=sets["area"] < "c")
    factors = {}
    if draw(st.booleans()):
        factors["coast"] = "category"
    factors.update(area="category", gear="category", depth=one_of(*curves))
    random = one_of([], [], ["year:area"], ["year:depth"], ["gear"])
    fixed = one_of({}, {}, {"fixed": ["area"]}, {"fixed": ["area", "gear:depth"]})
    settings = {
        "selection": one_of("backward", "forward", "none"),
        "year_interactions": one_of("none", "likelihood_ratio", "deviance"),
        "year_first": draw(st.booleans()),
        "back_transform": one_of("finney", "plain"),
        "covariance": one_of("none", "pearson"),
        "presence": {"dispersion": one_of("auto", "estimated", "fixed"), "data": one_of("rows", "cells")},
        "positive": {"weights": one_of("equal", "observed"), "random": random, **fixed},
    }
    settings["presence"].update(weights=one_of("equal", "observed"), random=one_of([], random), **fixed)
    return sets, factors, settings


def outcome(sets, factors, settings):
    """Returns the fit or, if the index is refused, the class of the error."""
    try:
        return fit_index(sets, factors, **settings)
    except SandbarError as error:
        return type(error)


def assert_same(one, other, times=1):
    if isinstance(one, type) or isinstance(other, type):
        assert one == other
        return
    expected = one.estimates.dropna(subset="estimate")
    actual = other.estimates.dropna(subset="estimate")
    assert list(actual["estimate"]) == pytest.approx(list(times * expected["estimate"]), rel=1e-6)
    assert list(actual["cv"]) == pytest.approx(list(expected["cv"]), rel=1e-6)


@hypothesis.settings(max_examples=30)
@given(surveys(), st.sampled_from(["depth - 55", "1.8 * depth + 32", "-depth", "5.4e6 + 30 * depth", "depth / 1e9"]))
def test_a_covariates_zero_unit_and_sign(survey, unit):
    sets, factors, settings = survey
    assert_same(outcome(*survey), outcome(sets.eval(f"depth = {unit}"), factors, settings))


@hypothesis.settings(max_examples=30)
@given(surveys(), st.randoms(use_true_random=False))
def test_the_order_of_the_factors(survey, random):
    sets, factors, settings = survey
    shuffled = dict(random.sample(list(factors.items()), len(factors)))
    assert_same(outcome(*survey), outcome(sets, shuffled, settings))


@hypothesis.settings(max_examples=30)
@given(surveys(curves=CURVES[:2]), st.integers(1, 12))
def test_an_added_level_with_no_catch(survey, n_added):
    sets, factors, settings = survey
    stray = sets.sample(n_added, random_state=1).assign(area="stray", cpue=0.0, depth=400.0)
    before = outcome(*survey)
    after = outcome(pd.concat([sets, stray], ignore_index=True), factors, settings)
    assert isinstance(before, type) == isinstance(after, type)
    # The new sets are evidence for area, so selection may rightly go another way. Without area they are plain zeros.
    assume(not isinstance(before, type) and before.terms.equals(after.terms))
    assume(len(before.terms.query("submodel == 'presence' and term == 'area'")))
    assert_same(before, after)


@hypothesis.settings(max_examples=30)
@given(surveys(), st.sampled_from([1e-9, 1e9]))
def test_row_order_level_names_the_calendar_and_the_unit_of_catch(survey, times):
    sets, factors, settings = survey
    other = sets.sample(frac=1, random_state=2).replace({"area": {"a": "z", "d": "0"}})
    other = other.assign(cpue=other["cpue"] * times, year=2 * other["year"] - 2015)
    assert_same(outcome(*survey), outcome(other, factors, settings), times)


@hypothesis.settings(max_examples=30)
@given(surveys(curves=CURVES[:2]))
def test_an_added_year_with_no_catch_and_a_factor_that_never_varies(survey):
    sets, factors, settings = survey
    other = pd.concat([sets, sets.head(30).assign(year=2006, cpue=0.0, depth=300.0)]).assign(bait="squid", tide=0.1)
    more_factors = dict(factors)
    if settings["selection"] != "none":
        more_factors.update(bait="category", tide="continuous")
    assert_same(outcome(*survey), outcome(other, more_factors, settings))


@pytest.mark.parametrize("selection", ["backward", "forward", "none"])
def test_an_empty_level_in_a_year_with_no_zero_leaves_it_all_positive(selection):
    sets = simulated_sets(per_year=300).query("year != 2003 or cpue > 0")
    stray = pd.DataFrame({"year": [2003], "area": "stray", "cpue": 0.0})
    before = fit_index(sets, {"area": "category"}, selection=selection)
    after = fit_index(pd.concat([sets, stray]), {"area": "category"}, selection=selection)
    assert_same(before, after)
    assert after.estimates["status"][3] == "all_positive"


@pytest.mark.parametrize("selection", ["backward", "forward", "none"])
@pytest.mark.parametrize("rows", ["cpue >= 0", "cpue > 0"])
def test_an_empty_level_beside_the_only_other(selection, rows):
    sets = simulated_sets().query(rows).assign(area="home")
    both = pd.concat([sets, sets[::8].assign(area="away", cpue=0.0)])
    fit = fit_index(both, {"area": "category"}, selection=selection)
    assert_same(fit_index(sets), fit)
    assert not fit.steps.empty
    assert not fit.health.empty
    assert np.isfinite(fit.mohns_rho)
