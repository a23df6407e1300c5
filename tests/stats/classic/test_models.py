"""The model engine against statsmodels' own formulas, and against known parameters."""

import numpy as np
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from simulated import simulated_sets

from sandbar.stats import fit_index, fit_model
from sandbar.stats.curves import Curve


def positive_sets(**options):
    """Returns the synthetic sets that have a catch, with y = ln(CPUE)."""
    sets = simulated_sets(**options).query("cpue > 0")
    return sets.assign(y=np.log(sets["cpue"]))


def binary_sets(**options):
    """Returns synthetic sets as binomial rows: `has_catch` successes out of `trials`, which is 1."""
    sets = simulated_sets(**options)
    return sets.assign(has_catch=(sets["cpue"] > 0).astype(int), trials=1)


@pytest.mark.filterwarnings("ignore:The MLE may be on the boundary")
@pytest.mark.parametrize(
    "components",
    [
        {"year:area": "0 + C(year):C(area)"},
        {"year:area": "0 + C(year):C(area)", "year:depth": "0 + C(year):depth"},
    ],
)
def test_reml_agrees_with_mixedlm(components):
    sets = positive_sets(noise=0.4)
    slope_by_year = np.sin(sets["year"]) / 100
    sets["y"] += slope_by_year * sets["depth"]
    sets["depth"] /= 50
    # MixedLM fits crossed random terms as variance components within a single group.
    sets["group"] = 1
    model = smf.mixedlm("y ~ C(year) + area + depth", sets, groups="group", vc_formula=components, re_formula="0")
    theirs = model.fit(reml=True, method="bfgs", gtol=1e-7)
    ours = fit_model(sets, "y", ["year", "area", "depth"], list(components), continuous=["depth"])
    assert ours.m2_res_loglik == pytest.approx(-2 * theirs.llf, abs=1e-6)
    assert list(ours.variance_components()["variance"]) == pytest.approx([*theirs.vcomp, theirs.scale], rel=1e-4)
    assert list(ours.beta) == pytest.approx(list(theirs.fe_params), abs=1e-5)


def test_logistic_regression_agrees_with_a_plain_glm():
    sets = binary_sets()
    model = smf.glm("has_catch ~ C(year) + area + depth", sets, family=sm.families.Binomial())
    theirs = model.fit(scale="X2", tol=1e-12)
    ours = fit_model(sets, "has_catch", ["year", "area", "depth"], continuous=["depth"], trials="trials")
    assert list(ours.beta) == pytest.approx(list(theirs.params), rel=1e-7)
    assert list(ours.coefficients()["se"]) == pytest.approx(list(theirs.bse), rel=1e-7)
    assert ours.deviance == pytest.approx(theirs.deviance)


def test_least_squares_on_many_distinct_rows_agrees_with_a_plain_ols():
    sets = simulated_sets(per_year=1200).round({"depth": 3})
    theirs = smf.ols("cpue ~ C(year) + area + depth", sets).fit()
    ours = fit_model(sets, "cpue", ["year", "area", "depth"], continuous=["depth"]).coefficients()
    assert list(ours["coefficient"]) == pytest.approx(list(theirs.params), rel=1e-9)
    assert list(ours["se"]) == pytest.approx(list(theirs.bse), rel=1e-9)


def test_type_3_tests_with_an_interaction_agree_with_sum_coding():
    sets = positive_sets()
    theirs = sm.stats.anova_lm(smf.ols("y ~ C(area, Sum) * C(gear, Sum) + depth", sets).fit(), typ=3)
    ours = fit_model(sets, "y", ["area", "gear", "area:gear", "depth"], continuous=["depth"]).type3_tests()
    expected = theirs["F"].iloc[1:5].set_axis(["area", "gear", "area:gear", "depth"])
    assert ours.set_index("term")["f_value"].to_dict() == pytest.approx(expected.to_dict())


def test_known_variances_and_slopes_are_recovered():
    sets = binary_sets(n_years=60, per_year=1500, noise=0.4)
    presence = fit_model(sets, "has_catch", ["year", "area"], ["year:area"], trials="trials", dispersion="fixed")
    caught = sets.query("has_catch == 1").eval("y = log(cpue)")
    positive = fit_model(caught, "y", ["year", "area", "depth"], ["year:area"], continuous=["depth"])
    # A variance on 177 degrees of freedom has a standard error of 11%.
    assert presence.variance_components()["variance"][0] == pytest.approx(0.16, rel=0.3)
    assert positive.variance_components()["variance"][0] == pytest.approx(0.16, rel=0.3)
    assert positive.scale == pytest.approx(0.36, rel=0.02)
    assert positive.beta[-1] == pytest.approx(0.01, rel=0.03)


def test_a_variance_can_be_exactly_zero_and_is_then_not_counted():
    sets = positive_sets()
    sets["y"] -= sets.groupby(["year", "area"])["y"].transform("mean")
    fit = fit_model(sets, "y", ["year", "area"], ["year:area"])
    assert fit.variance_components()["variance"][0] == 0
    assert fit.statistics()["aic"] == pytest.approx(fit_model(sets, "y", ["year", "area"]).m2_res_loglik + 2)
    # The containment df of year are those of year:area, with 8 years and 4 areas.
    assert fit.least_squares_means("year")["df"].iloc[0] == (8 - 1) * (4 - 1)


def test_a_spline_has_the_basis_of_rs_ns():
    x = np.array([1.0, 2, 4, 7, 8, 12, 20])
    basis = Curve.of(x, spline=3).columns(x, np.ones(7), is_centred=False).values
    # R 4.2.2: splines::ns(x, df = 3)[c(2, 5, 7), ]
    theirs = [
        [-0.0955813, 0.2288709, -0.1307834],
        [0.2669151, 0.5219350, -0.2625343],
        [-0.1621622, 0.3783784, 0.7837838],
    ]
    assert basis[[1, 4, 6]] == pytest.approx(np.array(theirs), abs=1e-7)


def test_curves_and_their_interactions_are_reported_in_the_covariates_units():
    sets = positive_sets().assign(tide=lambda rows: 5 + np.sin(rows.index))
    theirs = smf.ols("y ~ C(year) + gear * (depth + I(depth ** 2)) + tide * (depth + I(depth ** 2))", sets).fit()
    factors = {"gear": "category", "depth": {"degree": 2}, "tide": "continuous"}
    terms = {"fixed": ["gear", "depth", "tide", "gear:depth", "depth:tide"]}
    fit = fit_index(sets, factors, selection="none", positive=terms, back_transform="plain")
    assert sorted(fit.coefficients["coefficient"]) == pytest.approx(sorted(theirs.params), rel=1e-7)
    assert sorted(fit.coefficients["se"]) == pytest.approx(sorted(theirs.bse), rel=1e-7)


def test_a_year_mean_holds_each_column_of_a_curve_at_that_columns_mean():
    sets = positive_sets()
    n_years = sets["year"].nunique()
    theirs = smf.ols("y ~ 0 + C(year) + depth + I(depth ** 2)", sets).fit()
    year_effects = theirs.params.iloc[:n_years]
    curve_at_means = theirs.params.iloc[n_years:] @ theirs.model.exog[:, n_years:].mean(axis=0)
    expected = np.exp(year_effects + curve_at_means + theirs.scale / 2)
    fit = fit_index(sets, {"depth": {"degree": 2}}, selection="none", back_transform="plain")
    assert list(fit.estimates["estimate"]) == pytest.approx(list(expected))
