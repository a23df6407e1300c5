"""Stephens and MacCall's (2004) method chooses the sets that could have caught the target, from what else they caught.

A logistic regression predicts the presence of the target from that of each other species. The sets are kept whose
fitted probability reaches a cut-off.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import linalg, sparse, special

from sandbar.errors import ConvergenceError, TooLittleDataError
from sandbar.stats.blocks import INTERCEPT
from sandbar.stats.classic.fitting import fit_design
from sandbar.stats.curves import Curve
from sandbar.stats.design import Design
from sandbar.stats.sample import Array, Sample, Variables, binomial_sample

# Probabilities are rounded, so that those which differ only by rounding fall on the same side of the cut-off.
PROBABILITY_DECIMALS = 9
# A singular value of X'X counts as zero below this share of the largest.
SINGULAR_TOLERANCE = 1e-12
# An entry of a unit vector in the null space of X'X counts as zero below this.
NULL_VECTOR_TOLERANCE = 1e-6


@dataclass(frozen=True)
class Targeting:
    """This is the result of the regression, and says which sets to keep."""

    # This is the fitted probability that each set caught the target.
    probability: Array
    cutoff: float
    # There is a row for the intercept and for each species used, with its counts of sets and its coefficient.
    associations: pd.DataFrame

    @property
    def keep(self) -> Array:
        """This says of each set whether its probability reaches the cut-off."""
        return self.probability >= self.cutoff


class _Predictor(NamedTuple):
    """A predictor is another species, whose presence is a term of the regression."""

    species: object
    is_present: Array
    n_sets: int
    n_with_target: int


class _Regression(NamedTuple):
    # There is a probability for each group of the sample.
    probability: Array
    # The columns are `coefficient` and `se`, indexed by the terms that have a finite estimate.
    coefficients: pd.DataFrame


def stephens_maccall(present: pd.DataFrame, target: Array, min_share: float = 0.01) -> Targeting:
    """Chooses the sets that could have caught the target.

    `present` has a row for each set and a true or false column for each other species. `target` says which sets caught
    the target. A species is used only if it is on at least `min_share` of the sets.
    """
    target = np.asarray(target, dtype=bool)
    if target.all() or not target.any():
        raise TooLittleDataError("too little data: targeting needs sets with the species and sets without it")
    predictors = _choose_predictors(present, target, min_share)

    # Each species enters as a covariate whose value is 0 or 1.
    variables = Variables(
        codes={term: predictor.is_present.astype(np.int8) for term, predictor in predictors.items()},
        values=dict.fromkeys(predictors, np.array([0.0, 1.0])),
        curves=dict.fromkeys(predictors, Curve()),
    )
    sample, group_of_set = binomial_sample(variables, target, np.ones(len(target)), as_cells=True)
    regression = _fit_at_limit(sample, list(predictors))

    probability = regression.probability.round(PROBABILITY_DECIMALS)[group_of_set]
    cutoff = _cutoff(probability, n_positive=target.sum())
    return Targeting(probability, cutoff, _associations(predictors, target, regression.coefficients))


def _choose_predictors(present: pd.DataFrame, target: Array, min_share: float) -> dict[str, _Predictor]:
    """Returns, by term, the species that are common enough and are caught both with the target and without it."""
    predictors: dict[str, _Predictor] = {}
    for species in present:
        is_present = present[species].to_numpy(dtype=bool)
        n_sets = int(is_present.sum())
        n_with_target = int((is_present & target).sum())
        if n_sets / len(target) >= min_share and 0 < n_with_target < n_sets:
            # Positions name the terms, since a species' name may hold any character.
            term = str(len(predictors))
            predictors[term] = _Predictor(species, is_present, n_sets, n_with_target)
    if not predictors:
        raise TooLittleDataError("too little data: no other species is common enough to guide the targeting")
    return predictors


def _cutoff(probability: Array, n_positive: int) -> float:
    """Returns the fitted probability that keeps most nearly as many sets as caught the target, the lowest on a tie."""
    candidates, n_at_candidate = np.unique(probability, return_counts=True)
    n_at_or_above = n_at_candidate[::-1].cumsum()[::-1]
    best = np.argmin(np.abs(n_at_or_above - n_positive))
    return float(candidates[best])


def _associations(predictors: dict[str, _Predictor], target: Array, coefficients: pd.DataFrame) -> pd.DataFrame:
    rows: list[tuple[object, int, int]] = [(INTERCEPT, len(target), int(target.sum()))]
    for predictor in predictors.values():
        rows.append((predictor.species, predictor.n_sets, predictor.n_with_target))
    counts = pd.DataFrame(rows, index=[INTERCEPT, *predictors], columns=["species", "n_sets", "n_with_target"])
    return counts.join(coefficients).reset_index(drop=True)


def _fit_at_limit(sample: Sample, terms: list[str]) -> _Regression:
    """Fits the regression, even where the other species predict the target perfectly in some groups.

    Such groups are said to be separated. In the limit their probability is the 0 or 1 that was observed, and the other
    groups are fitted without them.
    """
    design = Design(sample, terms)
    probability = sample.y.copy()
    is_fitted = np.ones(len(sample.y), dtype=bool)
    try:
        fit = fit_design(design, "fixed")
    except ConvergenceError:
        is_fitted = ~_is_separated(design)
        if not is_fitted.any():
            return _Regression(probability, pd.DataFrame(columns=["coefficient", "se"], dtype=float))
        fit = fit_design(Design(sample.take(is_fitted), terms), "fixed")
    probability[is_fitted] = special.expit(fit.eta)

    coefficients = fit.coefficients().set_index("term")[["coefficient", "se"]]
    inestimable = _inestimable_terms(sample.take(is_fitted), terms)
    return _Regression(probability, coefficients.drop(inestimable, errors="ignore"))


def _inestimable_terms(sample: Sample, terms: list[str]) -> Array:
    """Returns the terms whose coefficient the sample leaves open, since it is infinite or shared between species."""
    intercept = np.ones(len(sample.y))
    x = np.column_stack([intercept, *(sample.variables.column(term) for term in terms)])
    null_space = linalg.null_space(x.T @ x, rcond=SINGULAR_TOLERANCE)
    is_inestimable = np.abs(null_space).max(axis=1, initial=0) > NULL_VECTOR_TOLERANCE
    return np.array([INTERCEPT, *terms])[is_inestimable]


def _is_separated(design: Design) -> Array:
    """Says which groups are separated, by solving a linear program.

    A group is pure if all its sets caught the target (sign +1) or none did (sign -1), and is otherwise mixed. The
    program seeks a direction b of the coefficients, and a margin m from 0 to 1 for each pure group, to

        maximize the sum of m, subject to sign x'b >= m in each pure group and x'b = 0 in each mixed one.

    Along b, the logit of a group with a margin goes to the right infinity, and no group's goes the wrong way.
    """
    from scipy.optimize import linprog

    x = design.x[design.pattern_of_group]
    y = design.sample.y
    is_pure = (y == 0) | (y == 1)
    pure_groups = np.flatnonzero(is_pure)
    mixed_groups = np.flatnonzero(~is_pure)
    n_pure = len(pure_groups)
    n_mixed = len(mixed_groups)
    signs = 2 * y[pure_groups] - 1
    signed_x = sparse.diags_array(signs) @ x[pure_groups]

    # The unknowns are b and then m.
    solution = linprog(
        c=np.concatenate([np.zeros(design.rank), -np.ones(n_pure)]),
        A_ub=sparse.hstack([-signed_x, sparse.eye_array(n_pure)]),
        b_ub=np.zeros(n_pure),
        A_eq=sparse.hstack([x[mixed_groups], sparse.csr_array((n_mixed, n_pure))]),
        b_eq=np.zeros(n_mixed),
        bounds=[(None, None)] * design.rank + [(0, 1)] * n_pure,
    )
    if not solution.success:
        raise ConvergenceError("the targeting regression did not converge; raise targeting.min_share")

    # Since b can be made as long as is needed, each margin ends at 0 or at 1.
    margins = solution.x[design.rank :]
    is_separated = np.zeros(len(y), dtype=bool)
    is_separated[pure_groups] = margins > 0.5
    return is_separated
