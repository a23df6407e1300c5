"""Stephens and MacCall's choice of the sets that could have caught the target, from what else they caught."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import linalg, sparse, special

from sandbar.errors import ConvergenceError, TooLittleDataError
from sandbar.stats.classic.models import fit_design
from sandbar.stats.curves import Curve
from sandbar.stats.design import INTERCEPT, Design
from sandbar.stats.sample import Array, Sample, Variables, binomial_sample


@dataclass(frozen=True)
class Targeting:
    probability: Array
    cutoff: float
    associations: pd.DataFrame

    @property
    def keep(self) -> Array:
        return self.probability >= self.cutoff


def stephens_maccall(present: pd.DataFrame, target: Array, min_share: float = 0.01) -> Targeting:
    """`present` has a true or false column for each other species; `target` says where the target was caught."""
    target = np.asarray(target, dtype=bool)
    if target.all() or not target.any():
        raise TooLittleDataError("too little data: targeting needs sets with the species and sets without it")
    columns: dict[str, Array] = {}
    counts = {}
    for species in present:
        found = present[species].to_numpy(dtype=bool)
        n_sets, n_together = int(found.sum()), int((found & target).sum())
        if n_sets / len(target) >= min_share and 0 < n_together < n_sets:
            # Positions name the terms, since a species' name may hold any character.
            term = str(len(columns))
            columns[term], counts[term] = found.astype(np.int8), (species, n_sets, n_together)
    if not columns:
        raise TooLittleDataError("too little data: no other species is common enough to guide the targeting")

    variables = Variables(columns, dict.fromkeys(columns, np.arange(2.0)), dict.fromkeys(columns, Curve()))
    sample, groups = binomial_sample(variables, target, np.ones(len(target)), as_cells=True)
    fitted, coefficients = _fit_at_limit(sample, list(columns))

    # Rounding keeps sets with the same species on the same side of the cut-off.
    probability = fitted.round(9)[groups]
    values, frequencies = np.unique(probability, return_counts=True)
    n_kept = frequencies[::-1].cumsum()[::-1]
    cutoff = values[np.argmin(np.abs(n_kept - target.sum()))]

    counts = {INTERCEPT: (INTERCEPT, len(target), int(target.sum()))} | counts
    table = pd.DataFrame(counts.values(), index=list(counts), columns=["species", "n_sets", "n_with_target"])
    table = table.join(coefficients)
    return Targeting(probability, float(cutoff), table.reset_index(drop=True))


def _fit_at_limit(sample: Sample, terms: list[str]) -> tuple[Array, pd.DataFrame]:
    """Each group's probability, and the coefficients that are finite. A group that is foretold gets 0 or 1."""
    whole, is_free = Design(sample, terms), np.ones(len(sample.y), dtype=bool)
    fitted, fit = sample.y.copy(), None
    with suppress(ConvergenceError):
        fit = fit_design(whole, "fixed")
    if fit is None:
        is_free = ~_foretold(whole)
        if not is_free.any():
            return fitted, pd.DataFrame(columns=["coefficient", "se"], dtype=float)
        fit = fit_design(Design(sample.take(is_free), terms), "fixed")
    fitted[is_free] = special.expit(fit.eta)
    # A coefficient that the remaining sets leave open is infinite, or shared between species.
    x = np.column_stack([np.ones(len(sample.y)), *map(sample.variables.column, terms)])[is_free]
    is_open = np.abs(linalg.null_space(x.T @ x, rcond=1e-12)).max(axis=1, initial=0) > 1e-6
    coefficients = fit.coefficients().set_index("term")[["coefficient", "se"]]
    return fitted, coefficients.drop(np.array([INTERCEPT, *terms])[is_open], errors="ignore")


def _foretold(design: Design) -> Array:
    """The groups whose logit some direction takes to the right infinity, while no group's goes the wrong way."""
    from scipy.optimize import linprog

    x, y = design.x[design.pattern_of_group], design.sample.y
    pure, mixed = np.flatnonzero(y % 1 == 0), np.flatnonzero(y % 1 != 0)
    signed = sparse.diags_array(2 * y[pure] - 1) @ x[pure]
    solution = linprog(
        c=np.r_[np.zeros(design.rank), -np.ones(len(pure))],
        A_ub=sparse.hstack([-signed, sparse.eye_array(len(pure))]),
        b_ub=np.zeros(len(pure)),
        A_eq=sparse.hstack([x[mixed], sparse.csr_array((len(mixed), len(pure)))]),
        b_eq=np.zeros(len(mixed)),
        bounds=[(None, None)] * design.rank + [(0, 1)] * len(pure),
    )
    if not solution.success:
        raise ConvergenceError("the targeting regression did not converge; raise targeting.min_share")
    return np.isin(np.arange(len(y)), pure[solution.x[design.rank :] > 0.5])
