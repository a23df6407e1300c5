"""All of a model's random effects together: their order, their design and their precision."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy import sparse

from sandbar.errors import TooWideError
from sandbar.stats.design import MAX_COLUMNS
from sandbar.stats.likelihood.arrow import Arrow
from sandbar.stats.likelihood.effects import Effect, Rows
from sandbar.stats.method import SPATIOTEMPORAL
from sandbar.stats.sample import Array


class Loadings:
    """How some rows' predictors depend on the random effects."""

    def __init__(self, columns: list[Array], values: list[Array], arrow: Arrow) -> None:
        """A list has an array for each predictor, with a row for each of the rows."""
        self._arrow, self._shape = arrow, (len(columns), len(columns[0]))
        self.matrix = _stacked(columns, values, arrow.size)
        both = [(a, b) for a in range(len(columns)) for b in range(len(columns))]
        places = [arrow.places(columns[a][:, :, None], columns[b][:, None, :]) for a, b in both]
        self._pairs = _stacked(places, [values[a][:, :, None] * values[b][:, None, :] for a, b in both], arrow.n_stored)

    def times(self, effects: Array) -> Array:
        return (self.matrix @ effects).reshape(self._shape)

    def gathered(self, by_predictor: Array) -> Array:
        return self._transposed @ by_predictor.ravel()

    def cross_product(self, weights: Array) -> Array:
        return self._shared_pairs @ weights.ravel()

    def covariances(self, inverse: Array) -> Array:
        """Of each row's predictors with each other."""
        return (self._pairs @ inverse).reshape(self._shape[0], *self._shape)

    @cached_property
    def _transposed(self) -> sparse.csc_array:
        return self.matrix.T

    @cached_property
    def _shared_pairs(self) -> sparse.csc_array:
        pairs = self._pairs
        return sparse.csr_array(
            (pairs.data * self._arrow.shares(pairs.indices), pairs.indices, pairs.indptr), pairs.shape
        ).T


def _stacked(columns: Sequence[Array], values: Sequence[Array], width: int) -> sparse.csr_array:
    counts = np.concatenate([np.full(len(each), each[:1].size) for each in columns])
    indices, data = (np.concatenate([each.ravel() for each in arrays]) for arrays in (columns, values))
    return sparse.csr_array((data, indices, np.r_[0, np.cumsum(counts)]), (len(counts), width))


class RandomEffects:
    """All of a model's effects in one vector, ordered so that their Hessian is an arrow."""

    def __init__(self, effects: Sequence[Effect], n_predictors: int) -> None:
        self.effects, self._n_predictors = effects, n_predictors
        widest = max(effects, key=lambda each: (each.term == SPATIOTEMPORAL, each.n_blocks), default=None)
        blocked = [each for each in effects if widest and each.term == widest.term and each.n_blocks > 1]
        border = sum(each.n_blocks * each.block for each in effects if each not in blocked)
        if border > MAX_COLUMNS:
            raise TooWideError(
                f"the random terms besides the widest have {border:,} levels, and the limit is {MAX_COLUMNS:,}"
            )
        self.arrow = arrow = Arrow(blocked[0].n_blocks if blocked else 0, sum(each.block for each in blocked), border)
        self.positions: list[Array] = []
        in_block, in_border = 0, arrow.n_blocked
        for each in effects:
            if each in blocked:
                self.positions.append(
                    (in_block + arrow.block * np.arange(each.n_blocks)[:, None] + np.arange(each.block)).ravel()
                )
                in_block += each.block
            else:
                self.positions.append(in_border + np.arange(each.n_blocks * each.block))
                in_border += each.n_blocks * each.block
        self.patterns = [
            (at[each.pattern[0]], at[each.pattern[1]]) for each, at in zip(effects, self.positions, strict=True)
        ]
        self.places = [arrow.places(*pattern) for pattern in self.patterns]
        self.parameters = {(each.predictor, own.name): own for each in effects for own in each.parameters}
        keys = list(self.parameters)
        self.parameters_of = [[keys.index((each.predictor, own.name)) for own in each.parameters] for each in effects]

    def loadings(self, rows: Rows, only_predicted: bool = False) -> Loadings:
        columns = [np.empty((len(rows), 0), np.int64) for _ in range(self._n_predictors)]
        values = [np.empty((len(rows), 0)) for _ in columns]
        for effect, at in zip(self.effects, self.positions, strict=True):
            if effect.is_predicted or not only_predicted:
                own_columns, own_values = effect.entries(rows)
                columns[effect.predictor] = np.hstack([columns[effect.predictor], at[own_columns]])
                values[effect.predictor] = np.hstack([values[effect.predictor], own_values])
        return Loadings(columns, values, self.arrow)


class Prior:
    """The random effects' precision at some values of their parameters."""

    def __init__(self, random: RandomEffects, theta: Array) -> None:
        self._random = random
        self._precisions = [
            each.precision(theta[at]) for each, at in zip(random.effects, random.parameters_of, strict=True)
        ]
        self.log_determinant = sum(own[0].log_determinant for own in self._precisions)

    def times(self, effects: Array) -> Array:
        return sum((self._product(at, 0, effects) for at in range(len(self._precisions))), np.zeros_like(effects))

    def add_to(self, stored: Array) -> Array:
        for places, own in zip(self._random.places, self._precisions, strict=True):
            stored[places] += own[0].values
        return stored

    def derivatives_times(self, effects: Array) -> Array:
        """A column for each parameter."""
        products = np.zeros((len(effects), len(self._random.parameters)))
        for at, parameters in enumerate(self._random.parameters_of):
            for order, parameter in enumerate(parameters, start=1):
                products[:, parameter] += self._product(at, order, effects)
        return products

    def determinant_gradient(self, inverse: Array) -> Array:
        """Of ln|H| - ln|Q| through the precision Q, given the inverse of the Hessian H."""
        gradient = np.zeros(len(self._random.parameters))
        for places, parameters, own in zip(
            self._random.places, self._random.parameters_of, self._precisions, strict=True
        ):
            gradient[parameters] += [inverse[places] @ each.values - each.log_determinant for each in own[1:]]
        return gradient

    def _product(self, at: int, order: int, effects: Array) -> Array:
        rows, columns = self._random.patterns[at]
        return np.bincount(rows, self._precisions[at][order].values * effects[columns], len(effects))
