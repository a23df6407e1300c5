"""The likelihood models against finite differences, integration and statsmodels."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from hypothesis import given, settings
from hypothesis import strategies as st
from pasting import pasted
from scipy import integrate, special, stats
from simulated import FACTORS, simulated_counts, simulated_fields

from sandbar.errors import ConvergenceError
from sandbar.stats import fit_index
from sandbar.stats.likelihood import curvature
from sandbar.stats.likelihood.arrow import Arrow, Factor
from sandbar.stats.likelihood.families import FAMILIES
from sandbar.stats.likelihood.laplace import Point
from sandbar.stats.likelihood.tweedie import Tweedie

STEP = 1e-5
every_family = pytest.mark.parametrize("model", FAMILIES)


def slope(function, point, position):
    step = np.zeros_like(point)
    step[position] = STEP
    return (function(point + step) - function(point - step)) / (2 * STEP)


def close(expected):
    return pytest.approx(expected, rel=1e-5, abs=1e-6)


@every_family
def test_a_familys_derivatives_equal_finite_differences(model):
    rng = np.random.default_rng(1)
    family = FAMILIES[model](np.array([0, 0, 1, 2, 7, 40.0]), rng.normal(0, 0.5, 6))
    eta, psi = rng.normal(0.5, 1, (len(family.submodels), 6)), rng.normal(0, 0.3, len(family.parameters))
    for order in range(3):
        for n in range(len(eta)):
            assert family.at(eta, psi)[order + 1][n] == close(slope(lambda at, k=order: family.at(at, psi)[k], eta, n))
            if order < 2:
                expected = slope(lambda at, k=order: family.expected(at)[k], eta, n)
                assert family.expected(eta)[order + 1][n] == close(expected)
        for n, found in enumerate(family.by_parameter(eta, psi)):
            assert found[order] == close(slope(lambda at, k=order: family.at(eta, at)[k], psi, n))


def problem_and_values(model, random=("boat", "spatial", "spatiotemporal")):
    sets = simulated_fields(n_years=3, per_year=80, sd_year=0.8)
    sets = sets.assign(cpue=sets["cpue"] * (np.arange(len(sets)) % 5 > 0), boat=sets["x_km"] // 25)
    keys = {"selection": "none", "spatial": {"cutoff_km": 25}, "terms": {"fixed": [], "random": ["boat"]}}
    fit = fit_index(sets, {"boat": "category"}, model=model, **keys).fit
    problem = type(fit.model)(fit.model.all_sets, [each._replace(random=random) for each in fit.terms]).problem
    return problem, np.r_[np.full(problem.n_fixed, 0.4), [each.start for each in problem.parameters]]


@every_family
def test_the_gradient_of_laplaces_approximation_equals_finite_differences(model):
    problem, values = problem_and_values(model)
    start = np.zeros(problem.random.arrow.size)
    expected = [slope(lambda at: Point(problem, at, start).objective, values, n) for n in range(len(values))]
    assert Point(problem, values, start).gradient == pytest.approx(expected, rel=1e-4, abs=1e-4)


@every_family
@pytest.mark.parametrize("random", ["boat", "spatial", "spatiotemporal", "boat spatial spatiotemporal"])
def test_the_hessian_from_pairs_of_sets_equals_finite_differences(model, random, monkeypatch):
    monkeypatch.setattr(curvature, "PAIRS_AT_ONCE", 1)
    problem, values = problem_and_values(model, tuple(random.split()))
    point, fixed = Point(problem, values, np.zeros(problem.random.arrow.size)), range(problem.n_fixed)
    expected = np.array([slope(lambda at: Point(problem, at, point.effects).gradient[fixed], values, n) for n in fixed])
    assert point.fixed_curvature() != close(expected)
    assert point.fixed_curvature() + curvature.determinant_curvature(point) == close(expected)


@pytest.mark.parametrize("shape", [(2, 131, 5), (3, 20, 0), (4, 2, 20), (0, 0, 20)])
def test_an_arrows_factor_equals_dense_algebra(shape, capfd):
    arrow, rng = Arrow(*shape), np.random.default_rng(1)
    group = np.r_[np.repeat(np.arange(arrow.n_blocks), arrow.block), np.full(arrow.border, -1)]
    on_arrow = (group[:, None] == group) | (group[:, None] < 0) | (group < 0)
    dense = rng.uniform(-1, 1, on_arrow.shape) * on_arrow
    # The first block does not reach the border, and no block reaches its last column.
    dense[np.ix_(group == 0, group < 0)] = dense[:, -1] = 0
    dense = np.triu(dense) + np.triu(dense).T + 30 * np.eye(arrow.size)
    stored, places = np.zeros(arrow.n_stored), arrow.places(*np.nonzero(on_arrow))
    stored[places] = dense[on_arrow]
    factor, inverse = Factor(arrow, stored), np.linalg.inv(dense)
    assert factor.log_determinant == pytest.approx(np.linalg.slogdet(dense)[1])
    assert factor.solve(np.eye(arrow.size)) == pytest.approx(inverse)
    assert factor.inverse()[places] == pytest.approx(inverse[on_arrow])
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(("mean", "phi", "p"), [(2, 1, 1.5), (0.3, 4, 1.2), (50, 0.5, 1.3), (5, 2, 1.7)])
def test_the_tweedie_density_sums_to_one_and_has_its_mean_and_variance(mean, phi, p):
    y = np.r_[0, np.geomspace(1e-30, 3000, 60_000)]
    psi = np.array([np.log(phi), special.logit(p - 1)])
    zero, *density = np.exp(-Tweedie(y).at(np.full(len(y), np.log(mean)), psi)[0])
    moments = [integrate.simpson(density * y[1:] ** (order + 1), x=np.log(y[1:])) for order in range(3)]
    assert [zero + moments[0], moments[1], moments[2] - mean**2] == pytest.approx([1, mean, phi * mean**p], rel=1e-6)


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
    sets, terms = simulated_counts().eval("caught = (catch > 0) * 1"), "C(year) + area + gear + depth"
    hits, gamma = sets.query("caught == 1"), sm.families.Gamma(sm.families.links.Log())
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
    totals = 4 * np.array(means_by_year(rows, lambda each: theirs.predict(each) * each["area"]))
    assert list(ours.estimates["total"]) == close(list(totals))
    assert list(ours.estimates["estimate"]) == close(list(totals / 20))


@pytest.mark.parametrize("selection", ["backward", "forward"])
def test_selection_by_aic_finds_the_terms_that_made_the_data(selection):
    sets = simulated_counts(seed=2, per_year=300, noise=0.4)
    fit = fit_index(sets, FACTORS, model="negative_binomial", selection=selection, year_interactions="likelihood_ratio")
    assert set(fit.terms["term"]) == {"year", "area", "depth", "year:area"}


@every_family
def test_every_table_can_be_read_and_the_covariances_have_the_standard_errors(model):
    sets, factors = simulated_counts(noise=0.3), FACTORS | {"depth": {"spline": 3}}
    fit = fit_index(sets, factors, model=model, selection="none", terms={"random": ["year:area"]}, retrospective=1)
    variances = fit.covariances.query("year == other_year")["covariance"]
    assert list(np.sqrt(variances)) == close(list(fit.estimates["log_se"]))
    assert all(len(getattr(fit, name)) for name in ("steps", "influence", "smooths", "zeros", "health", "type3_tests"))
    shorter = fit_index(sets, factors, model=model, selection="none", terms={"random": ["year:area"]})
    assert fit.residuals.equals(shorter.residuals) and abs(fit.mohns_rho) < 0.1


def test_quantile_residuals_are_normal_under_the_true_family_and_not_under_another():
    sets = simulated_counts(per_year=600)
    schools = sets.eval("catch = (catch > 0) * (catch + 12)").drop(columns="cpue")
    right, wrong = (fit_index(each, FACTORS, model="negative_binomial", retrospective=2) for each in (sets, schools))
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


def test_a_fit_that_fails_says_why_and_what_to_try():
    sets = simulated_counts().assign(cpue=lambda rows: rows["cpue"].clip(lower=0.1) * (rows["depth"] > 55))
    with pytest.raises(ConvergenceError, match=r"did not converge: .+\. Try "):
        fit_index(sets.drop(columns="catch"), FACTORS, model="delta_gamma", selection="none")


@st.composite
def surveys(draw):
    def one_of(*values):
        return draw(st.sampled_from(values))

    sets = simulated_counts(draw(st.integers(0, 999)), noise=0.4).drop(columns="catch")
    factors = FACTORS | {"depth": one_of("continuous", {"degree": 2}), "vessel": "category"}
    terms = {"fixed": ["area"], "candidates": ["gear", "depth"], "random": one_of([], ["vessel"], ["year:area"])}
    return sets, factors, {"model": one_of(*FAMILIES), "selection": one_of("backward", "forward"), "terms": terms}


def assert_same(survey, sets, factors=None, times=1):
    one, other = fit_index(*survey[:2], **survey[2]), fit_index(sets, factors or survey[1], **survey[2])
    one, other = (each.estimates.dropna(subset="estimate") for each in (one, other))
    assert list(other["estimate"]) == close(list(times * one["estimate"]))
    assert list(other["cv"]) == pytest.approx(list(one["cv"]), rel=1e-4)


@settings(max_examples=15)
@given(surveys(), st.sampled_from(["depth - 55", "-1.8 * depth + 32", "5.4e6 + 30 * depth", "depth / 1e9"]))
def test_a_covariates_zero_and_unit_and_the_order_of_rows_and_factors(survey, unit):
    sets, factors, _ = survey
    other = sets.eval(f"depth = {unit}").sample(frac=1, random_state=1).replace({"area": {"a": "z"}})
    assert_same(survey, other, dict(reversed(factors.items())))


@settings(max_examples=15)
@given(surveys())
def test_an_added_level_and_an_added_year_with_no_catch(survey):
    sets = survey[0]
    added = [sets.head(5).assign(area="stray", cpue=0.0, depth=400.0)]
    # A year with no catch still has sets, which are part of the domain. A copy of them all changes no mean.
    assert_same(survey, pd.concat([sets, *added, sets.assign(year=2006, cpue=0.0)]))


@settings(max_examples=15)
@given(surveys(), st.sampled_from([1e-6, 1e6]))
def test_the_unit_of_effort_and_of_a_weight(survey, times):
    sets, _, keys = survey
    if keys["model"] == "negative_binomial":
        sets = sets.assign(effort=sets["effort"] / times)
    assert_same(survey, sets.assign(cpue=sets["cpue"] * times), times=times)
