"""The two halves of a delta-lognormal model: their rows, and what keeps a term out of them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sandbar.stats.design import Design
from sandbar.stats.fit import ModelFit
from sandbar.stats.method import YEAR, Method, PositiveSettings, variables_of
from sandbar.stats.models import fit_design
from sandbar.stats.sample import Array, Sample, Variables, binomial_sample, group_ids, normal_sample


class Obstacle(NamedTuple):
    """Why a term cannot be in a model: a word for the selection table, and a sentence."""

    decision: str
    reason: str


@dataclass(frozen=True)
class Submodel:
    name: str
    settings: PositiveSettings
    sample: Sample
    is_scale_fixed: bool
    outcomes: Sample | None  # presence and absence, for finding levels without a catch
    rows: Array  # positions in the caller's data frame
    group_of_row: Array

    def fit(self, fixed: Sequence[str], random: Sequence[str] = (), near: ModelFit | None = None) -> ModelFit:
        design = Design(self.sample, fixed, random)
        if near is None:
            return fit_design(design, self.is_scale_fixed)
        return fit_design(design, self.is_scale_fixed, near.eta, near.variance_ratios)

    def obstacle(self, current: Sequence[str], term: str) -> Obstacle | None:
        """What, if anything, keeps a fixed term from joining the current ones and year."""
        before = list(dict.fromkeys([YEAR, *current]))
        design = Design(self.sample, [*before, term])
        if design.rank == Design(self.sample, before).rank:
            return Obstacle("aliased", f"{term} adds nothing to {' + '.join(before)}")
        if separation := self.separation(term):
            return separation
        if design.rank >= self.sample.n and not self.is_scale_fixed:
            return Obstacle("saturated", f"{term} leaves no residual degrees of freedom")
        years, _, is_estimable = design.mean_contrasts(YEAR, self.settings.weights)
        if not is_estimable.all():
            return Obstacle(
                "inestimable",
                f"with {term}, the mean of {years[~is_estimable][0]} is not estimable, "
                "because some combination of levels was never sampled",
            )
        return None

    def random_obstacle(self, fixed: Sequence[str], random: Sequence[str], term: str) -> Obstacle | None:
        design = Design(self.sample, fixed, [*random, term])
        if design.rank_added[-1] == 0:
            return Obstacle("aliased", f"{term} adds nothing to {' + '.join([*fixed, *random])}")
        if design.rank + sum(design.rank_added) >= self.sample.n and not self.is_scale_fixed:
            return Obstacle("saturated", f"{term} cannot be told from the residual variance")
        return None

    def separation(self, term: str) -> Obstacle | None:
        """A level with no catch at all or, for presence, with a catch on every set."""
        names = variables_of(term)
        if self.outcomes is None or self.outcomes.variables.continuous.intersection(names):
            return None
        variables, n_sets = self.outcomes.variables, self.outcomes.n_sets
        cells, members = group_ids([variables.codes[name] for name in names], len(n_sets))
        shares = np.bincount(cells, n_sets * self.outcomes.y) / np.bincount(cells, n_sets)
        stuck = np.flatnonzero((shares == 0) | ((shares == 1) & self.sample.is_binomial))
        if not len(stuck):
            return None
        levels = [str(variables.column(name)[members[stuck[0]]]) for name in names]
        outcome = "no set has a catch" if shares[stuck[0]] == 0 else "every set has a catch"
        return Obstacle(
            "separated",
            f"{outcome} at level '{':'.join(levels)}' of {term}; the rule "
            f"{{column: {names[-1]}, not_in: ['{levels[-1]}']}} would remove it",
        )


def submodels(variables: Variables, cpue: Array, method: Method) -> list[Submodel]:
    """Presence, unless no year has both zeros and catches, and then positive."""
    year, hits = variables.codes[YEAR], cpue > 0
    n_positive = np.bincount(year, hits)
    is_usable = (n_positive >= method.min_positives)[year]

    def positive(rows: Array, y: Array, outcomes: Sample | None) -> Submodel:
        sample, groups = normal_sample(variables.take(rows), y)
        return Submodel("positive", method.positive, sample, False, outcomes, rows, groups)

    if method.model == "lognormal":
        rows = np.flatnonzero(is_usable)
        return [positive(rows, np.log1p(cpue[rows]), None)]

    def outcomes_of(rows: Array) -> tuple[Sample, Array]:
        as_cells = method.presence.data == "cells"
        return binomial_sample(variables.take(rows), hits[rows], np.ones(len(rows)), as_cells)

    parts = []
    usable = np.flatnonzero(is_usable)
    rows = np.flatnonzero(is_usable & (n_positive < np.bincount(year))[year])
    if len(rows):
        sample, groups = outcomes_of(rows)
        is_fixed = method.presence.dispersion == "fixed"
        parts.append(Submodel("presence", method.presence, sample, is_fixed, sample, rows, groups))
    outcomes = parts[0].sample if len(rows) == len(usable) else outcomes_of(usable)[0]
    rows = usable[hits[usable]]
    return [*parts, positive(rows, np.log(cpue[rows]), outcomes)]
