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
