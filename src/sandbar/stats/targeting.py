"""Stephens and MacCall's choice of the sets that could have caught the target, from what else they caught."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from sandbar.errors import ConvergenceError, TooLittleDataError
from sandbar.stats.design import INTERCEPT, Design
from sandbar.stats.models import fit_design
from sandbar.stats.sample import Array, Variables, binomial_sample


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

    variables = Variables(columns, dict.fromkeys(columns, np.arange(2.0)), frozenset(columns))
    sample, groups = binomial_sample(variables, target, np.ones(len(target)), as_cells=True)
    try:
        fit = fit_design(Design(sample, list(columns)), is_scale_fixed=True)
    except ConvergenceError:
        raise ConvergenceError(
            "the targeting regression did not converge, because some species foretell the target exactly; "
            "list them in targeting.ignore or raise targeting.min_share"
        ) from None

    # Rounding keeps sets with the same species on the same side of the cut-off.
    probability = special.expit(fit.eta).round(9)[groups]
    values, frequencies = np.unique(probability, return_counts=True)
    n_kept = frequencies[::-1].cumsum()[::-1]
    cutoff = values[np.argmin(np.abs(n_kept - target.sum()))]

    counts = {INTERCEPT: (INTERCEPT, len(target), int(target.sum()))} | counts
    table = pd.DataFrame(counts.values(), index=list(counts), columns=["species", "n_sets", "n_with_target"])
    table = table.join(fit.coefficients().set_index("term")[["coefficient", "se"]])
    return Targeting(probability, float(cutoff), table.reset_index(drop=True))
