"""The model engine against statsmodels' own formulas, and against known parameters."""

import numpy as np
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from simulated import simulated_sets

from sandbar.stats import fit_index, fit_model
from sandbar.stats.curves import Curve


def positives(**options):
    sets = simulated_sets(**options).query("cpue > 0")
    return sets.assign(y=np.log(sets["cpue"]), everything=1)


@pytest.mark.filterwarnings("ignore:The MLE may be on the boundary")
@pytest.mark.parametrize(
    "components",
    [
        {"year:area": "0 + C(year):C(area)"},
        {"year:area": "0 + C(year):C(area)", "year:depth": "0 + C(year):depth"},
    ],
)
def test_reml_agrees_with_mixedlm(components):
    sets = positives(noise=0.4)
    sets = sets.assign(depth=sets["depth"] / 50, y=sets["y"] + np.sin(sets["year"]) * sets["depth"] / 100)
    theirs = smf.mixedlm("y ~ C(year) + area + depth", sets, groups="everything", vc_formula=components, re_formula="0")
    theirs = theirs.fit(reml=True, method="bfgs", gtol=1e-7)
    ours = fit_model(sets, "y", ["year", "area", "depth"], list(components), continuous=["depth"])
    assert ours.m2_res_loglik == pytest.approx(-2 * theirs.llf, abs=1e-6)
    assert list(ours.variance_components()["variance"]) == pytest.approx([*theirs.vcomp, theirs.scale], rel=1e-4)
    assert list(ours.beta) == pytest.approx(list(theirs.fe_params), abs=1e-5)


def test_logistic_regression_agrees_with_a_plain_glm():
    sets = simulated_sets().eval("hit = 1 * (cpue > 0)").assign(one=1)
    theirs = smf.glm("hit ~ C(year) + area + depth", sets, family=sm.families.Binomial()).fit(scale="X2", tol=1e-12)
    ours = fit_model(sets, "hit", ["year", "area", "depth"], continuous=["depth"], trials="one")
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
    sets = positives()
    theirs = sm.stats.anova_lm(smf.ols("y ~ C(area, Sum) * C(gear, Sum) + depth", sets).fit(), typ=3)
    ours = fit_model(sets, "y", ["area", "gear", "area:gear", "depth"], continuous=["depth"]).type3_tests()
    expected = theirs["F"].iloc[1:5].set_axis(["area", "gear", "area:gear", "depth"])
    assert ours.set_index("term")["f_value"].to_dict() == pytest.approx(expected.to_dict())


def test_known_variances_and_slopes_are_recovered():
    sets = simulated_sets(n_years=60, per_year=1500, noise=0.4).eval("hit = 1 * (cpue > 0)").assign(one=1)
    presence = fit_model(sets, "hit", ["year", "area"], ["year:area"], trials="one", dispersion="fixed")
    caught = sets.query("hit == 1").eval("y = log(cpue)")
    positive = fit_model(caught, "y", ["year", "area", "depth"], ["year:area"], continuous=["depth"])
    # A variance on 177 degrees of freedom has a standard error of 11%.
    assert presence.variance_components()["variance"][0] == pytest.approx(0.16, rel=0.3)
    assert positive.variance_components()["variance"][0] == pytest.approx(0.16, rel=0.3)
    assert positive.scale == pytest.approx(0.36, rel=0.02)
    assert positive.beta[-1] == pytest.approx(0.01, rel=0.03)


def test_a_variance_can_be_exactly_zero_and_is_then_not_counted():
    sets = positives()
    sets["y"] -= sets.groupby(["year", "area"])["y"].transform("mean")
    fit = fit_model(sets, "y", ["year", "area"], ["year:area"])
    assert fit.variance_components()["variance"][0] == 0
    assert fit.statistics()["aic"] == pytest.approx(fit_model(sets, "y", ["year", "area"]).m2_res_loglik + 2)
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


def test_curves_and_their_interactions_are_reported_in_own_units_and_averaged_by_column():
    sets = positives().assign(tide=lambda rows: 5 + np.sin(rows.index))
    theirs = smf.ols("y ~ C(year) + gear * (depth + I(depth ** 2)) + tide * (depth + I(depth ** 2))", sets).fit()
    factors = {"gear": "category", "depth": {"degree": 2}, "tide": "continuous"}
    terms = {"fixed": ["gear", "depth", "tide", "gear:depth", "depth:tide"]}
    fit = fit_index(sets, factors, selection="none", positive=terms, back_transform="plain")
    for ours, expected in (("coefficient", theirs.params), ("se", theirs.bse)):
        assert sorted(fit.coefficients[ours]) == pytest.approx(sorted(expected), rel=1e-7)

    theirs = smf.ols("y ~ 0 + C(year) + depth + I(depth ** 2)", sets).fit()
    mean = theirs.params.iloc[:8] + theirs.params.iloc[8:] @ theirs.model.exog[:, 8:].mean(axis=0)
    fit = fit_index(sets, {"depth": {"degree": 2}}, selection="none", back_transform="plain")
    assert list(fit.estimates["estimate"]) == pytest.approx(list(np.exp(mean + theirs.scale / 2)))
