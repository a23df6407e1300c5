"""The design-based index agrees with arithmetic by hand."""

import numpy as np
import pandas as pd
import pytest

from sandbar.stats import fit_index

CATCHES = {(2001, "a"): [1, 3], (2001, "b"): [0, 2, 10], (2002, "a"): [2, 4, 6], (2002, "b"): [5], (2003, "a"): [1, 2]}


def test_totals_variances_a_lone_set_and_an_empty_stratum():
    rows = []
    for (year, stratum), catches in CATCHES.items():
        rows += [(year, stratum, cpue) for cpue in catches]
    sets = pd.DataFrame(rows, columns=["year", "stratum", "cpue"])
    domain = pd.DataFrame({"stratum": ["a", "b", "b"], "area": [10, 12, 18]})
    fit = fit_index(sets, {"stratum": "category"}, domain=domain, model="stratified")

    # The areas are 10 and 30. In 2002, b's one set takes a's variance of 4.
    totals = np.array([140, 190, 15])
    variances = np.array([100 + 900 * 28 / 3, 100 * 4 / 3 + 900 * 4, 25])
    assert list(fit.estimates["total"]) == pytest.approx(list(totals))
    assert list(fit.estimates["estimate"]) == pytest.approx([3.5, 4.75, 1.5])
    assert list(fit.estimates["cv"]) == pytest.approx(list(np.sqrt(variances) / totals))
    messages = fit.health.query("not is_ok").set_index("check_name")["message"]
    assert "b in 2003" in messages["unsampled_strata"]
    assert "b in 2002" in messages["single_set_strata"]
