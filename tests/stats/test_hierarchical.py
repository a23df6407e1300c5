"""Conn's model recovers the trend of synthetic series whose answer is known."""

import numpy as np
import pandas as pd
import pytest

from sandbar.errors import SettingsError
from sandbar.stats.hierarchical import combine_indices

TREND = pd.Series(np.exp(0.5 * np.sin(np.arange(30) / 4)), np.arange(1990, 2020))


def member(name, years, process_sd, level=1):
    """Returns an index that follows the trend, with a CV of 0.05 and a process error besides."""
    noise = np.random.default_rng(ord(name)).normal(0, np.hypot(process_sd, 0.05), len(years))
    return pd.DataFrame({"index_id": name, "year": years, "estimate": level * TREND[years] * np.exp(noise), "cv": 0.05})


def test_the_trend_and_the_noisy_member_are_found_the_same_on_every_run():
    members = [
        member("a", TREND.index, process_sd=0.05),
        member("b", TREND.index[5:], process_sd=0.05, level=1e4),
        member("c", TREND.index[:25], process_sd=0.6),
    ]
    series = pd.concat(members)
    result = combine_indices(series)
    assert list(result.years["estimate"]) == pytest.approx(list(TREND / TREND.mean()), rel=0.2)
    assert result.process_sd["c"] == pytest.approx(0.6, abs=0.2)
    assert result.process_sd[["a", "b"]].max() < 0.15
    assert combine_indices(series[::-1]).years.equals(result.years)


def test_a_member_that_shares_no_year_is_refused():
    members = [
        member("a", TREND.index[:9], process_sd=0),
        member("b", TREND.index[:12], process_sd=0),
        member("c", TREND.index[20:], process_sd=0),
    ]
    with pytest.raises(SettingsError, match=r"^c shares no year"):
        combine_indices(pd.concat(members))


def falling_tenfold(**years_of_member):
    """Returns members that lie exactly on a tenfold fall from 1980 to 2019."""
    members = []
    for name, years in years_of_member.items():
        estimates = 0.1 ** ((np.array(years) - 1980) / 39)
        members.append(pd.DataFrame({"index_id": name, "year": years, "estimate": estimates, "cv": 0.15}))
    return pd.concat(members)


STAGGERED = falling_tenfold(a=range(1980, 1995), b=range(1993, 2008), c=range(2006, 2020))


def test_priors_that_flatten_staggered_members_are_a_serious_concern():
    result = combine_indices(STAGGERED)
    health = result.health.set_index("check_name")
    assert result.concern == health.loc["priors_effect", "grade"] == "serious"
    assert "only 1993-1994 can tie a to b; only 2006-2007 can tie b to c" in health.loc["members_overlap", "message"]
    with_flat_priors = result.sensitivities["scaled"].to_numpy()
    assert with_flat_priors[0] / with_flat_priors[-1] == pytest.approx(10)


def test_flat_priors_give_the_whole_fall_and_say_how_unsure_it_is():
    result = combine_indices(STAGGERED, priors="flat")
    estimates = result.years["estimate"].to_numpy()
    assert estimates[0] / estimates[-1] == pytest.approx(10)
    assert result.trends.set_index("measure").loc["annual", "change"] == pytest.approx(0.1 ** (1 / 39) - 1)
    assert result.health.set_index("check_name").loc["median_cv", "grade"] == "serious"


def test_flat_priors_give_the_variance_of_a_mean_where_members_agree_in_every_year():
    result = combine_indices(falling_tenfold(a=range(1980, 2020), b=range(1980, 2020)), priors="flat")
    variance_of_member = np.log1p(0.15**2) + (result.process_sd**2).mean()
    # Taking the mean of 40 years from each leaves 39/40 of its variance.
    expected_cv = np.sqrt(np.expm1(variance_of_member / 2 * 39 / 40))
    assert list(result.years["cv"]) == pytest.approx([expected_cv] * 40, rel=0.03)


def test_members_that_overlap_well_pass_every_check():
    result = combine_indices(pd.concat([member("a", TREND.index, 0.1), member("b", TREND.index[5:], 0.1)]))
    assert result.health["is_ok"].all()
    assert result.concern == "none"
    assert result.sensitivities.empty


def test_unknown_priors_are_refused():
    with pytest.raises(SettingsError, match="'conn' or 'flat'"):
        combine_indices(STAGGERED, priors="vague")
