"""All of a model's random terms share one vector of effects u, and one precision matrix Q."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from sandbar.errors import TooWideError
from sandbar.stats.design import MAX_COLUMNS
from sandbar.stats.likelihood.arrow import ArrowLayout
from sandbar.stats.likelihood.distributions import Parameter
from sandbar.stats.likelihood.random_design import RandomDesign
from sandbar.stats.likelihood.random_terms import Pattern, Precision, RandomTerm, SparseRows
from sandbar.stats.likelihood.sets import Rows
from sandbar.stats.method import SPATIOTEMPORAL
from sandbar.stats.sample import Array

# A parameter of the catch's distribution has this in its key, so that a random factor named `phi` has another.
NO_PREDICTOR = -1


class Key(NamedTuple):
    """A key identifies a random term or a parameter, since two predictors may each have one of the same name."""

    predictor: int
    name: str


def key_of(term: RandomTerm) -> Key:
    return Key(term.predictor, term.name)


class Placement(NamedTuple):
    """A placement says where one random term is among all of them."""

    term: RandomTerm
    u_indices: Array  # where its effects are in u
    theta_indices: list[int]  # where its parameters are in theta
    pattern: Pattern  # where its precision is in Q
    storage_indices: Array  # where that pattern is in a stored arrow


class RandomEffects:
    """This orders the effects of all the random terms so that their Hessian is a block arrow."""

    def __init__(self, terms: Sequence[RandomTerm], n_predictors: int) -> None:
        self.terms = terms
        self.n_predictors = n_predictors

        # The two fields of a predictor both name a range, and so they share it.
        self.parameters: dict[Key, Parameter] = {}
        for term in terms:
            for parameter in term.parameters:
                self.parameters[Key(term.predictor, parameter.name)] = parameter

        block_terms = _terms_for_the_blocks(terms)
        self.layout = _layout_of(terms, block_terms)
        u_indices = _indices_in_u(terms, block_terms, self.layout)
        self.placements = [self._placement(term, indices) for term, indices in zip(terms, u_indices, strict=True)]

    @property
    def n_effects(self) -> int:
        return self.layout.n_rows

    def design(self, rows: Rows, only_terms: Collection[str] | None = None) -> RandomDesign:
        """Returns Z for some rows. If the names of some terms are given, the others' columns are zero."""
        no_entries = SparseRows(np.empty((len(rows), 0), np.int64), np.empty((len(rows), 0)))
        by_predictor = [no_entries] * self.n_predictors
        for placement in self.placements:
            term = placement.term
            if only_terms is not None and term.name not in only_terms:
                continue
            so_far = by_predictor[term.predictor]
            added = term.design(rows)
            by_predictor[term.predictor] = SparseRows(
                columns=np.hstack([so_far.columns, placement.u_indices[added.columns]]),
                values=np.hstack([so_far.values, added.values]),
            )
        return RandomDesign(by_predictor, self.layout)

    def _placement(self, term: RandomTerm, u_indices: Array) -> Placement:
        keys = list(self.parameters)
        theta_indices = [keys.index(Key(term.predictor, parameter.name)) for parameter in term.parameters]
        pattern = Pattern(u_indices[term.pattern.rows], u_indices[term.pattern.columns])
        storage_indices = self.layout.storage_indices(pattern.rows, pattern.columns)
        return Placement(term, u_indices, theta_indices, pattern, storage_indices)


def _terms_for_the_blocks(terms: Sequence[RandomTerm]) -> list[RandomTerm]:
    """Returns the spatiotemporal field, or else the term with the most levels, of each predictor that has it."""
    if not terms:
        return []
    widest = max(terms, key=lambda term: (term.name == SPATIOTEMPORAL, term.n_blocks))
    return [term for term in terms if term.name == widest.name and term.n_blocks > 1]


def _layout_of(terms: Sequence[RandomTerm], block_terms: Sequence[RandomTerm]) -> ArrowLayout:
    border_size = sum(term.n_blocks * term.block_size for term in terms if term not in block_terms)
    if border_size > MAX_COLUMNS:
        raise TooWideError(
            f"the random terms besides the widest have {border_size:,} levels, and the limit is {MAX_COLUMNS:,}"
        )
    n_blocks = block_terms[0].n_blocks if block_terms else 0
    block_size = sum(term.block_size for term in block_terms)
    return ArrowLayout(n_blocks, block_size, border_size)


def _indices_in_u(terms: Sequence[RandomTerm], block_terms: Sequence[RandomTerm], layout: ArrowLayout) -> list[Array]:
    """Returns where each term's effects are in u. Within a block, the two predictors' effects are side by side."""
    indices = []
    next_in_block = 0
    next_in_border = layout.border_start
    for term in terms:
        if term in block_terms:
            block_starts = layout.block_size * np.arange(term.n_blocks)
            within_block = next_in_block + np.arange(term.block_size)
            indices.append(np.add.outer(block_starts, within_block).ravel())
            next_in_block += term.block_size
        else:
            n_effects = term.n_blocks * term.block_size
            indices.append(next_in_border + np.arange(n_effects))
            next_in_border += n_effects
    return indices


class TermPrecision(NamedTuple):
    """This is one term's part of Q, with its derivative in each of the term's parameters."""

    placement: Placement
    precision: Precision
    derivatives: list[Precision]


class PrecisionMatrix:
    """This is the precision Q of all the random effects, at one value of theta."""

    def __init__(self, random_effects: RandomEffects, theta: Array) -> None:
        self._n_parameters = len(theta)
        self._parts = []
        for placement in random_effects.placements:
            precision, derivatives = placement.term.precision(theta[placement.theta_indices])
            self._parts.append(TermPrecision(placement, precision, derivatives))
        self.log_determinant = sum(part.precision.log_determinant for part in self._parts)

        self._border_start = random_effects.layout.border_start
        self._border_parts = [part for part in self._parts if part.placement.u_indices[0] >= self._border_start]

    @property
    def log_determinant_of_blocks(self) -> float:
        """This is ln|Q| without the terms of the border."""
        return self.log_determinant - sum(part.precision.log_determinant for part in self._border_parts)

    def times(self, u: Array) -> Array:
        """Returns Q u."""
        product = np.zeros_like(u)
        for part in self._parts:
            product += _sparse_product(part.placement.pattern, part.precision.values, u)
        return product

    def add_to(self, stored: Array) -> None:
        """Adds Q to a matrix that is stored as an arrow."""
        for part in self._parts:
            stored[part.placement.storage_indices] += part.precision.values

    def add_border_to(self, corner: Array) -> None:
        """Adds the border's part of Q to a matrix of shape (border_size, border_size)."""
        for part in self._border_parts:
            corner[self._pattern_in_corner(part)] += part.precision.values

    def derivatives_times(self, u: Array) -> Array:
        """Returns (dQ/dtheta) u, with shape (n_effects, n_theta)."""
        products = np.zeros((len(u), self._n_parameters))
        for placement, _, derivatives in self._parts:
            for index, derivative in zip(placement.theta_indices, derivatives, strict=True):
                products[:, index] += _sparse_product(placement.pattern, derivative.values, u)
        return products

    def log_determinant_gradient(self, h_inverse: Array) -> Array:
        """Returns the gradient of ln|H| - ln|Q| in theta at fixed u, which is tr(H^-1 dQ) - d ln|Q|."""
        on_patterns = [h_inverse[part.placement.storage_indices] for part in self._parts]
        return self._log_determinant_gradient(self._parts, on_patterns)

    def border_log_determinant_gradient(self, corner_of_inverse: Array) -> Array:
        """Returns what the border's terms add to `log_determinant_gradient`, given only the corner of H^-1."""
        on_patterns = [corner_of_inverse[self._pattern_in_corner(part)] for part in self._border_parts]
        return self._log_determinant_gradient(self._border_parts, on_patterns)

    def _pattern_in_corner(self, part: TermPrecision) -> Pattern:
        rows, columns = part.placement.pattern
        return Pattern(rows - self._border_start, columns - self._border_start)

    def _log_determinant_gradient(self, parts: list[TermPrecision], inverse_on_patterns: list[Array]) -> Array:
        gradient = np.zeros(self._n_parameters)
        for (placement, _, derivatives), inverse_on_pattern in zip(parts, inverse_on_patterns, strict=True):
            for index, derivative in zip(placement.theta_indices, derivatives, strict=True):
                trace = inverse_on_pattern @ derivative.values
                gradient[index] += trace - derivative.log_determinant
        return gradient


def _sparse_product(pattern: Pattern, values: Array, vector: Array) -> Array:
    """Returns the product of a vector with the square matrix that has these values on this pattern."""
    return np.bincount(pattern.rows, weights=values * vector[pattern.columns], minlength=len(vector))
