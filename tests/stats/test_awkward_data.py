"""Small, sparse and patchy surveys under random settings give a sound index or a reason, never a crash."""

import warnings

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from simulated import FACTORS, simulated_sets

from sandbar.errors import SandbarError
from sandbar.pipeline.fitting.stored_results import results_as_lists
from sandbar.stats import fit_index
from sandbar.stats.families import FAMILIES

LIKELIHOOD_MODELS = [name for name, family in FAMILIES.items() if family.estimator == "likelihood"]


def one_of(words):
    return st.sampled_from(words.split())


classic_methods = st.fixed_dictionaries(
    {
        "model": one_of("delta_lognormal lognormal"),
        "selection": one_of("backward forward none"),
        "year_interactions": one_of("none deviance likelihood_ratio"),
        "back_transform": one_of("finney plain"),
        "variance": one_of("delta jackknife"),
        "covariance": one_of("none pearson"),
        "presence": st.fixed_dictionaries({"data": one_of("rows cells"), "dispersion": one_of("fixed estimated auto")}),
        "positive": st.fixed_dictionaries({"weights": one_of("equal observed")}),
    }
)


likelihood_methods = st.fixed_dictionaries(
    {
        "model": st.sampled_from(LIKELIHOOD_MODELS),
        "selection": one_of("backward forward none"),
        "year_interactions": one_of("none likelihood_ratio"),
        "retrospective": st.just(1),
    }
)
factor_sets = st.sets(one_of("area gear depth"))


@settings(max_examples=100)
@given(
    seed=st.integers(0, 999),
    n_years=st.integers(2, 8),
    per_year=st.sampled_from([4, 10, 60]),
    factors=factor_sets,
    method=classic_methods | likelihood_methods,
)
def test_every_table_can_be_stored(seed, n_years, per_year, factors, method):
    noise = (0.0, 0.5, 1.0)[seed % 3]
    sets = simulated_sets(seed, n_years, per_year, noise)
    sets["set_id"] = sets.index.astype(str)
    with warnings.catch_warnings(action="error"):
        try:
            fit = fit_index(sets, {name: FACTORS[name] for name in sorted(factors)}, **method)
        except SandbarError as error:
            assert len(str(error)) > 20
            return
        assert len(results_as_lists(fit)["estimates"][0]) == n_years
    years = fit.estimates.query("estimate > 0")
    assert np.isfinite(years["ucl"]).all()
    assert years["estimate"].between(years["lcl"], years["ucl"]).all()
