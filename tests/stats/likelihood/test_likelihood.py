"""These tests compare the likelihood models' indices with statsmodels, and with the truth of synthetic data."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from hypothesis import given, settings
from hypothesis import strategies as st
from pasting import pasted
from scipy import stats
from simulated import FACTORS, simulated_counts

from sandbar.errors import ConvergenceError
from sandbar.stats import fit_index
from sandbar.stats.families import FAMILIES
from sandbar.stats.likelihood import optimum

MODELS = [name for name, family in FAMILIES.items() if family.estimator == "likelihood"]
every_family = pytest.mark.parametrize("model", MODELS)


def close(expected):
    return pytest.approx(expected, rel=1e-5, abs=1e-6)


def means_by_year(sets, predict):
    return [predict(sets.assign(year=year)).mean() for year in sorted(set(sets["year"]))]


def test_the_negative_binomial_equals_that_of_statsmodels():
    sets = simulated_counts()
    ours = fit_index(sets, FACTORS, model="negative_binomial", selection="none")
    theirs = smf.negativebinomial("catch ~ C(year) + area + gear + depth", sets, exposure=sets["effort"])
    theirs = theirs.fit(theirs.fit(disp=False, maxiter=500).params, method="newton", disp=False)
    assert ours.fit_statistics[["log_likelihood", "aic"]].iloc[0].tolist() == close([theirs.llf, theirs.aic])
    assert ours.parameters["estimate"].item() == close(1 / theirs.params["alpha"])
    assert list(ours.estimates["estimate"]) == close(means_by_year(sets, theirs.predict))
    depth = ours.coefficients.query("term == 'depth'")[["coefficient", "se"]].iloc[0]
    assert list(depth) == close([theirs.params["depth"], theirs.bse["depth"]])


def test_the_delta_gamma_equals_two_glms_of_statsmodels():
    sets = simulated_counts()
    sets["caught"] = (sets["catch"] > 0).astype(int)
    hits = sets.query("caught == 1")
    terms = "C(year) + area + gear + depth"
    gamma = sm.families.Gamma(sm.families.links.Log())
    presence = smf.glm(f"caught ~ {terms}", sets, family=sm.families.Binomial()).fit(tol=1e-12)
    positive = smf.glm(f"catch ~ {terms}", hits, family=gamma, exposure=hits["effort"]).fit(tol=1e-13)
    shape = stats.gamma.fit(hits["catch"] / positive.mu, floc=0)[0]
    ours = fit_index(sets, FACTORS, model="delta_gamma", selection="none")
    expected = means_by_year(sets, lambda rows: presence.predict(rows) * positive.predict(rows))
    assert list(ours.estimates["estimate"]) == close(expected)
    assert ours.parameters["estimate"].item() == close(shape)
    total = presence.llf + stats.gamma.logpdf(hits["catch"], shape, scale=positive.mu / shape).sum()
    assert ours.fit_statistics["log_likelihood"].item() == close(total)


def test_a_domain_weights_by_area_and_leaves_the_gear_to_the_sets():
    sets = simulated_counts().rename(columns={"area": "region"})
    domain = pd.DataFrame({"region": list("abcd"), "area": [1, 2, 3, 14.0]})
    factors = {"region": "category", "gear": "category"}
    ours = fit_index(sets, factors, domain=domain, model="negative_binomial", selection="none")
    family = sm.families.NegativeBinomial(alpha=1 / ours.parameters["estimate"].item())
    theirs = smf.glm("catch ~ C(year) + region + gear", sets, family=family, exposure=sets["effort"]).fit(tol=1e-12)
    rows = domain.merge(sets[["year", "gear"]], how="cross")
    totals = 4 * np.array(means_by_year(rows, lambda cells: theirs.predict(cells) * cells["area"]))
    assert list(ours.estimates["total"]) == close(list(totals))
    assert list(ours.estimates["estimate"]) == close(list(totals / 20))


@pytest.mark.parametrize("selection", ["backward", "forward"])
def test_selection_by_aic_finds_the_terms_that_made_the_data(selection):
    sets = simulated_counts(seed=2, per_year=300, noise=0.4)
    fit = fit_index(sets, FACTORS, model="negative_binomial", selection=selection, year_interactions="likelihood_ratio")
    assert set(fit.terms["term"]) == {"year", "area", "depth", "year:area"}


@every_family
def test_every_table_can_be_read_and_the_covariances_have_the_standard_errors(model):
    sets = simulated_counts(noise=0.3)
    factors = {**FACTORS, "depth": {"spline": 3}}
    fit = fit_index(sets, factors, model=model, selection="none", terms={"random": ["year:area"]}, retrospective=1)
    variances = fit.covariances.query("year == other_year")["covariance"]
    assert list(np.sqrt(variances)) == close(list(fit.estimates["log_se"]))
    for table in ("steps", "influence", "smooths", "zeros", "health", "type3_tests"):
        assert len(getattr(fit, table)) > 0, table
    refit = fit_index(sets, factors, model=model, selection="none", terms={"random": ["year:area"]})
    assert fit.residuals.equals(refit.residuals)
    assert abs(fit.mohns_rho) < 0.1


def test_quantile_residuals_are_normal_under_the_true_family_and_not_under_another():
    sets = simulated_counts(per_year=600)
    schools = sets.eval("catch = (catch > 0) * (catch + 12)").drop(columns="cpue")
    right = fit_index(sets, FACTORS, model="negative_binomial", retrospective=2)
    wrong = fit_index(schools, FACTORS, model="negative_binomial", retrospective=2)
    assert stats.kstest(right.residuals["residual"], "norm").pvalue > 0.05
    assert right.health["is_ok"].all()
    assert {"residual_normality", "zeros"} <= set(wrong.health.query("not is_ok")["check_name"])


@pytest.mark.parametrize(
    ("check", "spoiled"),
    [
        ("whole_counts", lambda sets: sets.eval("catch = catch * 2.37")),
        ("curvature", lambda sets: sets.assign(catch=sets["catch"] * (1 + 3 * sets["depth"].between(40, 70)))),
    ],
)
def test_a_remedy_works_when_pasted(check, spoiled):
    sets = spoiled(simulated_counts(per_year=300)).drop(columns="cpue")
    keys = {"factors": dict(FACTORS), "model": "negative_binomial"}
    (failed,) = fit_index(sets, **keys).health.query("check_name == @check and not is_ok").itertuples()
    assert fit_index(sets, **pasted(keys, failed.remedy)).health.query("check_name == @check and not is_ok").empty


def test_a_fit_that_fails_says_why_and_what_to_try(monkeypatch):
    monkeypatch.setattr(optimum, "MAX_ITERATIONS", 1)
    with pytest.raises(ConvergenceError, match=r"did not converge: .+\. Try "):
        fit_index(simulated_counts(), FACTORS, model="delta_gamma", selection="none")


@st.composite
def surveys(draw):
    def one_of(*values):
        return draw(st.sampled_from(values))

    sets = simulated_counts(draw(st.integers(0, 999)), noise=0.4).drop(columns="catch")
    factors = FACTORS | {"depth": one_of("continuous", {"degree": 2}), "vessel": "category"}
    terms = {"fixed": ["area"], "candidates": ["gear", "depth"], "random": one_of([], ["vessel"], ["year:area"])}
    return sets, factors, {"model": one_of(*MODELS), "selection": one_of("backward", "forward"), "terms": terms}


def assert_same(survey, changed_sets, changed_factors=None, times=1):
    """Asserts that changing a survey's sets or factors multiplies its index by `times`, and leaves its CVs alone."""
    sets, factors, keys = survey
    before = fit_index(sets, factors, **keys).estimates.dropna(subset="estimate")
    after = fit_index(changed_sets, changed_factors or factors, **keys).estimates.dropna(subset="estimate")
    assert list(after["estimate"]) == close(list(times * before["estimate"]))
    assert list(after["cv"]) == pytest.approx(list(before["cv"]), rel=1e-4)


@settings(max_examples=15)
@given(surveys(), st.sampled_from(["depth - 55", "-1.8 * depth + 32", "5.4e6 + 30 * depth", "depth / 1e9"]))
def test_a_covariates_zero_and_unit_and_the_order_of_rows_and_factors(survey, unit):
    sets, factors, _ = survey
    other = sets.eval(f"depth = {unit}").sample(frac=1, random_state=1).replace({"area": {"a": "z"}})
    assert_same(survey, other, dict(reversed(factors.items())))


@settings(max_examples=15)
@given(surveys())
def test_an_added_level_and_an_added_year_with_no_catch(survey):
    sets, _, _ = survey
    empty_level = sets.head(5).assign(area="stray", cpue=0.0, depth=400.0)
    # A year with no catch still has sets, which are part of the domain. A copy of them all changes no mean.
    assert_same(survey, pd.concat([sets, empty_level, sets.assign(year=2006, cpue=0.0)]))


@settings(max_examples=15)
@given(surveys(), st.sampled_from([1e-6, 1e6]))
def test_the_unit_of_effort_and_of_a_weight(survey, times):
    sets, _, keys = survey
    if FAMILIES[keys["model"]].is_count:
        sets = sets.assign(effort=sets["effort"] / times)
    assert_same(survey, sets.assign(cpue=sets["cpue"] * times), times=times)
