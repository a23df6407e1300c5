"""A model is one choice of terms for some sets. It builds the designs that those terms need."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import linalg, sparse

from sandbar.stats.design import Design
from sandbar.stats.likelihood.laplace import Problem
from sandbar.stats.likelihood.penalty import (
    PENALTY_SD,
    SHARE_OF_SD_FOR_POSITIVES,
    PenalizedDesign,
    curve_columns,
    leaves_curve_undetermined,
)
from sandbar.stats.likelihood.random_effects import NO_PREDICTOR, Key, RandomEffects
from sandbar.stats.likelihood.random_terms import FIELDS, IndependentTerm, MaternField, RandomTerm
from sandbar.stats.likelihood.sets import Rows, Sets
from sandbar.stats.sample import Array
from sandbar.stats.separation import Separation, find_separation

# Adding this to the first predictor makes the expected catch zero, to within rounding.
SHIFT_IF_NO_CATCH = -100


class Terms(NamedTuple):
    """These are the terms of one linear predictor. Its fields are among the random terms."""

    fixed: tuple[str, ...]
    random: tuple[str, ...] = ()


def with_fixed(terms: Sequence[Terms], predictor: int, fixed: Iterable[str]) -> list[Terms]:
    """Returns the terms of all the predictors, with the fixed terms of one replaced."""
    changed = list(terms)
    changed[predictor] = Terms(tuple(fixed), terms[predictor].random)
    return changed


def with_random(terms: Sequence[Terms], predictor: int, random: Iterable[str]) -> list[Terms]:
    """Returns the terms of all the predictors, with the random terms of one replaced."""
    changed = list(terms)
    changed[predictor] = Terms(terms[predictor].fixed, tuple(random))
    return changed


class Limits(NamedTuple):
    """These masks tell which rows belong to a separated level. No row is in both."""

    is_never_caught: Array
    is_always_caught: Array


class Model:
    """This holds the designs of some terms, for the sets that can inform them.

    A level is separated if none of its sets has a catch or, in a model of presence, if all of them have. Its
    coefficient would be infinite, so as in the classic method it gets none, and its predictor is put at the limit.

    `all_sets` are those that were given, and `sets` are those in the likelihood, which leaves out the levels with
    no catch. `designs` has the fixed design of each predictor, by its number, unless no set informs that predictor.

    `penalty_sd` is that of the penalty on the curves, or None if they have none.
    """

    def __init__(self, sets: Sets, terms: Sequence[Terms], penalty_sd: float | None = None) -> None:
        self.terms = terms
        self.all_sets = sets
        self.separation = _find_separation(sets, terms)
        is_in_likelihood = self.separation.stays_in_fit | (sets.catch > 0)
        self.sets = sets if is_in_likelihood.all() else sets.take(is_in_likelihood)

        self.designs: dict[int, Design] = {}
        for predictor, predictor_terms in enumerate(terms):
            if predictor == 0:
                rows = np.flatnonzero(self.separation.stays_in_fit[is_in_likelihood])
            else:
                rows = self.sets.observation_model.rows_of(predictor)
            if len(rows) > 0:
                self.designs[predictor] = Design(self.sets.presence_sample.take(rows), predictor_terms.fixed)

        self.penalty_sd = penalty_sd
        variables = self.sets.variables
        positives = self.designs.get(1)
        if penalty_sd is None and positives and leaves_curve_undetermined(positives, terms[1].fixed, variables):
            self.penalty_sd = PENALTY_SD
        if self.penalty_sd is not None:
            for predictor, design in self.designs.items():
                self.designs[predictor] = PenalizedDesign(design.sample, terms[predictor].fixed, variables)

    @property
    def has_curves(self) -> bool:
        return any(curve_columns(design) for design in self.designs.values())

    @cached_property
    def problem(self) -> Problem:
        rows = self.sets.rows
        random_effects = RandomEffects(self._random_terms(), n_predictors=len(self.terms))
        fixed_designs = [self._fixed_design(predictor) for predictor in range(len(self.terms))]
        shift = self.shift_at(rows)
        return Problem(self.sets.observation_model, fixed_designs, shift, random_effects, rows, self._penalty())

    @cached_property
    def beta_slices(self) -> dict[int, slice]:
        """These say where each predictor's fixed effects are in the vector of parameters."""
        ends = np.cumsum([0, *(design.rank for design in self.designs.values())])
        slices = [slice(start, end) for start, end in pairwise(ends)]
        return dict(zip(self.designs, slices, strict=True))

    @property
    def variance_parameter_keys(self) -> list[Key]:
        """These identify psi and theta, in order. The distribution's parameters belong to no predictor."""
        psi_keys = [Key(NO_PREDICTOR, parameter.name) for parameter in self.sets.observation_model.parameters]
        return [*psi_keys, *self.problem.random_effects.parameters]

    def limits_at(self, rows: Rows) -> Limits:
        """Tells which rows belong to a separated level. A row in several takes the one that was found first."""
        variables = rows.variables
        is_never_caught = np.zeros(len(rows), bool)
        is_always_caught = np.zeros(len(rows), bool)
        for separated in reversed(self.separation.levels):
            is_the_level = variables.values[separated.factor].astype(str) == separated.level
            is_in_level = is_the_level[variables.codes[separated.factor]]
            is_never_caught[is_in_level] = not separated.has_catch
            is_always_caught[is_in_level] = separated.has_catch
        return Limits(is_never_caught, is_always_caught)

    def shift_at(self, rows: Rows) -> Array:
        """Returns what is added to eta to put separated levels at their limits, with shape (n_predictors, n_rows)."""
        limits = self.limits_at(rows)
        shift = np.zeros((len(self.terms), len(rows)))
        shift_if_certain = self.sets.observation_model.shift_if_certain
        if shift_if_certain is not None:
            shift[:, limits.is_always_caught] = np.array(shift_if_certain)[:, None]
        shift[0, limits.is_never_caught] = SHIFT_IF_NO_CATCH
        return shift

    def _penalty(self) -> Array | None:
        """Returns the matrix P of the penalty on the curves, with shape (n_fixed, n_fixed)."""
        if self.penalty_sd is None:
            return None
        sds = [self.penalty_sd, SHARE_OF_SD_FOR_POSITIVES * self.penalty_sd]
        blocks = []
        for predictor, design in self.designs.items():
            assert isinstance(design, PenalizedDesign)
            blocks.append(design.curve_covariance / sds[predictor] ** 2)
        return linalg.block_diag(*blocks)

    def _fixed_design(self, predictor: int) -> sparse.csr_array:
        """Returns a predictor's X, with a row for every set in the likelihood."""
        if predictor not in self.designs:
            return sparse.csr_array((len(self.sets.rows), 0))
        design = self.designs[predictor]
        return design.rows_for(self.sets.variables)[:, design.kept]

    def _random_terms(self) -> list[RandomTerm]:
        sets = self.sets
        random_terms: list[RandomTerm] = []
        for predictor in self.designs:
            for name in self.terms[predictor].random:
                if sets.mesh is not None and name in FIELDS:
                    random_terms.append(MaternField(name, predictor, sets.variables, sets.mesh))
                else:
                    random_terms.append(IndependentTerm(name, predictor, sets.variables, sets.domain_codes))
        return random_terms


def _find_separation(sets: Sets, terms: Sequence[Terms]) -> Separation:
    """Returns the separated levels of the first predictor's factors, and which sets are free of them."""
    factors = terms[0].fixed
    without_catch = find_separation(sets.presence_sample, factors, only_empty=True)
    shift_if_certain = sets.observation_model.shift_if_certain
    if shift_if_certain is None:
        return without_catch

    if shift_if_certain[1] != 0:
        # The limit also shifts the second predictor, which needs the same factor to make up for that.
        factors = tuple(factor for factor in factors if factor in terms[1].fixed)
    among_the_rest = find_separation(sets.presence_sample.take(without_catch.stays_in_fit), factors)
    stays_in_fit = without_catch.stays_in_fit.copy()
    stays_in_fit[without_catch.stays_in_fit] = among_the_rest.stays_in_fit
    return replace(without_catch, stays_in_fit=stays_in_fit, levels=without_catch.levels + among_the_rest.levels)
