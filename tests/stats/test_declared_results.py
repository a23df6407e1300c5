"""A fit's results are declared properties, which are the same for every kind of index."""

import pandas as pd
import pytest
from simulated import FACTORS, simulated_sets
from threadpoolctl import threadpool_info, threadpool_limits

from sandbar.stats import IndexFit, fit_index
from sandbar.stats.estimator import Estimator
from sandbar.warehouse.results import declared_results

STORED_TABLES = [name for name, result in declared_results().items() if result.is_from_fit]
ESTIMATOR_TABLES = [name for name, member in vars(Estimator).items() if isinstance(member, property)]


def blas_threads():
    return {library["num_threads"] for library in threadpool_info() if library["user_api"] == "blas"}


@pytest.mark.parametrize("name", sorted({*STORED_TABLES, *ESTIMATOR_TABLES}))
def test_every_table_is_a_documented_property_of_the_fit(name):
    assert vars(IndexFit)[name].__doc__


def test_a_table_that_an_index_lacks_is_empty():
    fit = fit_index(simulated_sets(), FACTORS, retrospective=0)
    assert fit.parameters.empty
    assert fit.predictions.empty
    assert not fit.coefficients.empty
    assert list(fit.models) == ["presence", "positive"]
    assert fit.fit is None


def test_a_misspelt_result_is_an_error_that_names_the_fit():
    fit = fit_index(simulated_sets())
    with pytest.raises(AttributeError, match="'IndexFit' object has no attribute 'coeficients'"):
        _ = fit.coeficients


def test_a_table_is_computed_on_one_thread(monkeypatch):
    fit = fit_index(simulated_sets())
    threads_as_table = property(lambda _: pd.DataFrame({"threads": list(blas_threads())}))
    monkeypatch.setattr(type(fit.estimator), "steps", threads_as_table)
    with threadpool_limits(2, user_api="blas"):
        assert list(fit.steps["threads"]) == [1]


def test_the_callers_threads_are_put_back_after_one_table_has_read_another():
    with threadpool_limits(2, user_api="blas"):
        before = blas_threads()
        fit = fit_index(simulated_sets(), retrospective=1)
        # The health checks read the peels.
        assert not fit.health.empty
        assert blas_threads() == before
