"""These are the health checks of the factors' roles, which `roles` explains."""

from collections.abc import Iterator

import numpy as np

from sandbar.errors import SandbarError
from sandbar.stats import remedies
from sandbar.stats.health.check import Findings, Result, Sensitivity, passes_if_none
from sandbar.stats.likelihood.roles import other_role
from sandbar.stats.method import YEAR, variables_of

# The role is asked for if the other one would multiply or divide the median CV by more than this.
MAX_CV_RATIO = 1.2


def default_roles(findings: Findings) -> Result | None:
    """Lists the factors that state no role, and whose other role would change the CV."""
    names = list(dict.fromkeys(_factors_whose_role_matters(findings)))
    if not names:
        return None
    estimator = findings.estimator
    roles = estimator.domain.roles

    other_series = {}
    cv_ratios = {}
    for name in names:
        try:
            other_series[name] = estimator.series_over(estimator.domain.with_role(name, other_role(roles[name])))
        except SandbarError:
            # A role that gives no index is no alternative.
            continue
        cv_ratio = other_series[name]["cv"].median() / estimator.series["cv"].median()
        if not 1 / MAX_CV_RATIO <= cv_ratio <= MAX_CV_RATIO:
            cv_ratios[name] = cv_ratio

    heading = "Factors whose role is not stated, and decides the CV"
    if not cv_ratios:
        return passes_if_none(heading, [], "None is needed.")
    largest = max(cv_ratios, key=lambda name: abs(np.log(cv_ratios[name])))
    result = passes_if_none(heading, [f"{name} (taken for {roles[name]})" for name in cv_ratios], "")
    confirmations = [remedies.write_factor(name, findings.factors[name], role=roles[name]) for name in cv_ratios]
    remedy = (
        "A factor's role is density if it says where the animals are, and catchability if it says how well the gear "
        f"takes them. State which. To keep the index as it is, {' and '.join(confirmations)}."
    )
    words = f"taking {largest} for {other_role(roles[largest])}"
    return result._replace(remedy=remedy, sensitivity=Sensitivity(words, lambda: other_series[largest]))


def _factors_whose_role_matters(findings: Findings) -> Iterator[str]:
    """Yields the factors with no stated role of each random term that has year, or whose factors the cells have."""
    estimator = findings.estimator
    for terms in estimator.fit.model.terms:
        for term in terms.random:
            names = variables_of(term)
            if YEAR in names or all(name in estimator.domain.cell_codes for name in names):
                yield from (name for name in names if name in findings.factors and not findings.factors[name].role)


def density_not_in_domain(findings: Findings) -> Result | None:
    """Lists the model's factors that are stated to be density, although the given domain lacks them."""
    in_model = {name for term in findings.estimator.terms["term"] for name in variables_of(term)}
    stated = [name for name, factor in findings.factors.items() if factor.role == "density" and name in in_model]
    if findings.domain is None or not stated:
        return None
    result = passes_if_none(
        "Density factors that the domain lacks, whose levels therefore count by their sets and not by their area",
        [name for name in stated if name not in findings.domain],
        "Give the domain a column for each. If one describes the gear, its role is catchability.",
    )
    return result._replace(least_grade="caution")
