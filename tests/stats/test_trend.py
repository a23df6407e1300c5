"""Trends, against metafor and arithmetic by hand."""

import numpy as np
import pandas as pd
import pytest
from shared_data import SHARED, needs_shared

from sandbar import paths
from sandbar.errors import InputError
from sandbar.stats import trends


def series(estimates, cv=0.1, years=None):
    return pd.DataFrame({"year": years or range(2001, 2001 + len(estimates)), "estimate": estimates, "cv": cv})


@needs_shared
def test_the_papers_series_have_metafors_trends():
    papers = pd.read_csv(SHARED / "published" / "indices.csv")
    expected = pd.read_csv(SHARED / "peers" / "trends.csv")
    assert len(expected) == 18
    for index_id, theirs in expected.groupby("index_id"):
        ours = trends(papers[(papers["index_id"] == index_id) & (papers["cv"] > 0)])
        assert list(ours["measure"]) == list(theirs["measure"])
        figures = ["change", "lcl", "ucl"]
        np.testing.assert_allclose(ours[figures], theirs[figures], rtol=1e-4)


def test_a_doubling_without_noise_has_the_limits_of_its_sampling_error():
    overall = trends(series([1, 1, 2, 2])).set_index("measure").loc["overall"]
    # Each period's mean has the variance v / 2, and t on 2 df is 4.302653.
    margin = 4.302653 * np.sqrt(np.log(1.01))
    assert list(overall[["change", "lcl", "ucl"]]) == pytest.approx([1, 2 / np.exp(margin) - 1, 2 * np.exp(margin) - 1])


def test_the_annual_change_is_by_calendar_year_and_the_periods_skip_years_without_an_estimate():
    years = [2001, 2003, 2005, 2007, 2009, 2011, 2013]
    estimates = [1.1 ** (year - 2001) for year in years]
    estimates[1] = np.nan
    found = trends(series(estimates, years=years)[::-1]).set_index("measure")
    assert found["change"]["annual"] == pytest.approx(0.1)
    assert list(found.loc["overall", "first_year":]) == [2001, 2007, 2009, 2013]


def test_three_years_have_no_trend_and_a_repeated_year_is_refused():
    assert trends(series([1, 2, 3, 0])).empty
    with pytest.raises(InputError, match="has two estimates"):
        trends(pd.read_csv(paths.SEEDS / "papers_indices.csv"))
