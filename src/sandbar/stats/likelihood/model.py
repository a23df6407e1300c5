"""One set of terms on some sets: its designs, and its fit."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import sparse

from sandbar.stats.design import Design
from sandbar.stats.likelihood.assembly import RandomEffects
from sandbar.stats.likelihood.effects import Effect, Field, Independent, Rows
from sandbar.stats.likelihood.families import FAMILIES, Family
from sandbar.stats.likelihood.laplace import Problem
from sandbar.stats.likelihood.optimum import Optimum, Progress
from sandbar.stats.method import SPATIAL, SPATIOTEMPORAL
from sandbar.stats.sample import Array, Sample, Variables
from sandbar.stats.spatial.mesh import Mesh
from sandbar.stats.stuck import find_stuck

FIELDS = (SPATIAL, SPATIOTEMPORAL)


class Terms(NamedTuple):
    """Of one linear predictor. Its fields are among the random terms."""

    fixed: tuple[str, ...]
    random: tuple[str, ...] = ()


@dataclass(frozen=True)
class Sets:
    model: str
    rows: Rows
    catch: Array
    offset: Array
    positions: Array  # in the caller's data frame
    mesh: Mesh | None

    def take(self, rows: Array) -> "Sets":
        arrays = {name: getattr(self, name)[rows] for name in ("catch", "offset", "positions")}
        return replace(self, rows=self.rows.take(rows), **arrays)

    @cached_property
    def family(self) -> Family:
        return FAMILIES[self.model](self.catch, self.offset)

    @cached_property
    def outcomes(self) -> Sample:
        ones = np.ones(len(self.catch))
        return Sample(self.rows.variables, (self.catch > 0) * 1.0, ones, ones, 0 * ones, is_binomial=True)


class Model:
    """A level with no catch, or with one on every set, is at its limit, as in the classic method."""

    def __init__(self, sets: Sets, terms: Sequence[Terms]) -> None:
        self.terms, self.all_sets, shift = terms, sets, sets.family.shift_if_certain
        empty = find_stuck(sets.outcomes, terms[0].fixed, only_empty=True)
        self.stuck = empty
        if shift:
            # Where presence enters the positives' mean, a level's limit needs the second predictor to make up for it.
            able = [term for term in terms[0].fixed if not shift[1] or term in terms[1].fixed]
            rest = find_stuck(sets.outcomes.take(empty.is_free), able)
            is_free = empty.is_free.copy()
            is_free[empty.is_free] = rest.is_free
            self.stuck = replace(empty, is_free=is_free, levels=empty.levels + rest.levels)
        stays = self.stuck.is_free | (sets.catch > 0)
        self.sets = sets if stays.all() else sets.take(stays)
        rows = [np.flatnonzero(self.stuck.is_free[stays]), *(self.sets.family.rows_of(n) for n in range(1, len(terms)))]
        self.designs = [
            Design(self.sets.outcomes.take(own), each.fixed) if len(own) else None
            for own, each in zip(rows, terms, strict=True)
        ]

    def limits_at(self, variables: Variables) -> Array:
        """For each row: 1 where a catch is certain, -1 where there can be none, and otherwise 0."""
        limits = np.zeros(len(next(iter(variables.codes.values()))))
        for level in reversed(self.stuck.levels):
            is_level = (variables.values[level.factor].astype(str) == level.level)[variables.codes[level.factor]]
            limits[is_level] = 1 if level.has_catch else -1
        return limits

    def shift_at(self, limits: Array) -> Array:
        shift = np.outer(self.sets.family.shift_if_certain or [0.0], limits > 0).astype(float)
        shift[0, limits < 0] = -100
        return shift

    def fixed_at(self, variables: Variables) -> list[sparse.csr_array]:
        size = len(next(iter(variables.codes.values())))
        return [
            each.rows_for(variables)[:, each.kept] if each else sparse.csr_array((size, 0)) for each in self.designs
        ]

    @cached_property
    def problem(self) -> Problem:
        sets, variables = self.sets, self.sets.rows.variables
        effects: list[Effect] = [
            Field(term, n, variables, sets.mesh) if sets.mesh and term in FIELDS else Independent(term, n, variables)
            for n, terms in enumerate(self.terms)
            for term in terms.random
            if self.designs[n]
        ]
        shift, random = self.shift_at(self.limits_at(variables)), RandomEffects(effects, len(self.terms))
        return Problem(sets.family, self.fixed_at(variables), shift, random, sets.rows)


class Fit:
    """A random term whose variance collapses is dropped, and the model fitted again. `near` is a fit to start from."""

    def __init__(self, model: Model, near: "Fit | None", progress: Progress) -> None:
        self.terms, self.collapsed = model.terms, list[tuple[int, str]]()
        n_parameters = len(model.problem.lower) + len(model.stuck.levels)
        if near is None and model.problem.random.effects:
            near = Fit(Model(model.all_sets, [Terms(each.fixed) for each in model.terms]), None, progress)
        while True:
            self.optimum = Optimum(model.problem, *_start(model, near), progress)
            self.model, self.point, near = model, self.optimum.point, self
            is_least = dict(
                zip(self.keys, (self.point.values <= model.problem.lower)[model.problem.n_fixed :], strict=True)
            )
            gone = [
                (each.predictor, each.term)
                for each in model.problem.random.effects
                if is_least[each.predictor, each.term]
            ]
            if not gone:
                break
            self.collapsed += gone
            left = [[term for term in each.random if (n, term) not in gone] for n, each in enumerate(model.terms)]
            model = Model(
                model.all_sets, [Terms(each.fixed, tuple(own)) for each, own in zip(model.terms, left, strict=True)]
            )
        self.n_parameters, self.aic = n_parameters, 2 * self.point.objective + 2 * n_parameters

    @property
    def keys(self) -> list[tuple[int, str]]:
        return _keys(self.model)

    @property
    def columns(self) -> list[slice]:
        """Of each predictor's fixed effects, among the parameters."""
        ends = np.cumsum([0, *(design.rank if design else 0 for design in self.model.designs)])
        return [slice(start, end) for start, end in pairwise(ends)]

    @property
    def effects(self) -> dict[tuple[int, str], Array]:
        random = self.model.problem.random
        return {
            (each.predictor, each.term): self.point.effects[at]
            for each, at in zip(random.effects, random.positions, strict=True)
        }


def _keys(model: Model) -> list[tuple[int, str]]:
    """The predictor and the name of each parameter after the fixed effects. The family's count as the last one's."""
    return [
        *((len(model.terms) - 1, each.name) for each in model.sets.family.parameters),
        *model.problem.random.parameters,
    ]


def _start(model: Model, near: Fit | None) -> tuple[Array, Array]:
    problem, beta = model.problem, []
    for n, design in enumerate(model.designs):
        if design:
            target = np.full(design.n_patterns, model.sets.family.start()[n])
            if near and (known := near.model.designs[n]):
                target = known.rows_for(design.patterns)[:, known.kept] @ near.point.values[near.columns[n]]
            beta.append(np.linalg.solve((design.x.T @ design.x).toarray(), design.x.T @ target))
    known_values = dict(zip(near.keys, near.point.values[near.model.problem.n_fixed :], strict=True)) if near else {}
    others = [known_values.get(key, each.start) for key, each in zip(_keys(model), problem.parameters, strict=True)]
    effects, known_effects = np.zeros(problem.random.arrow.size), near.effects if near else {}
    for effect, at in zip(problem.random.effects, problem.random.positions, strict=True):
        # The years come in order, so a peel's effects are the first of the full fit's.
        own = known_effects.get((effect.predictor, effect.term), effects[:0])[: len(at)]
        effects[at[: len(own)]] = own
    return np.concatenate([*beta, others]), effects
