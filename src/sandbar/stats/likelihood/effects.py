"""To the solver, a random intercept, a year interaction and a field are each a design and a precision."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np
from scipy import sparse

from sandbar.errors import TooWideError
from sandbar.stats.design import MAX_COLUMNS, MAX_RANDOM_LEVELS
from sandbar.stats.likelihood.arrow import Arrow
from sandbar.stats.likelihood.distributions import Parameter
from sandbar.stats.method import SPATIOTEMPORAL, YEAR, variables_of
from sandbar.stats.sample import Array, Variables
from sandbar.stats.spatial.mesh import Mesh, Spots

# On the scale of the link, an effect this small is none.
LEAST_SD = 0.005
RANGE = "range"


@dataclass(frozen=True)
class Rows:
    """Sets, or places to predict at."""

    variables: Variables
    spots: Spots | None = None

    def __len__(self) -> int:
        return len(self.variables.codes[YEAR])

    def take(self, rows: Array) -> "Rows":
        return Rows(self.variables.take(rows), self.spots and Spots(self.spots.corners[rows], self.spots.weights[rows]))


class Precision(NamedTuple):
    """A matrix's values on its effect's pattern and its log determinant, or their derivatives."""

    values: Array
    log_determinant: float


class Effect(Protocol):
    term: str
    predictor: int
    n_blocks: int  # that do not meet each other
    block: int
    pattern: tuple[Array, Array]
    parameters: list[Parameter]  # The first is its standard deviation. One name is one parameter of a predictor.
    is_predicted: bool
    unit: float  # of the covariate that it is a slope of

    def entries(self, rows: Rows) -> tuple[Array, Array]:
        """The columns and the values of each row of its design."""

    def precision(self, theta: Array) -> list[Precision]:
        """The matrix, and then its derivative in each parameter."""


def _deviation(term: str) -> Parameter:
    return Parameter(term, np.log(0.5), np.log(LEAST_SD), np.log(100))


class Independent:
    """A value for each combination of some categories, times any covariates. With year, also for those not sampled."""

    block = 1

    def __init__(self, term: str, predictor: int, variables: Variables) -> None:
        self.term, self.predictor, self.parameters = term, predictor, [_deviation(term)]
        names = variables_of(term)
        self.is_predicted = YEAR in names
        self._sizes = {name: len(variables.values[name]) for name in names if name not in (*variables.curves, YEAR)}
        self._cells, self._years = np.unique(self._keys(variables)), np.unique(variables.codes[YEAR])
        self._slopes = {name: variables.curves[name].pivot for name in names if name in variables.curves}
        self.unit = float(np.sqrt(np.mean(self._slope(variables) ** 2))) or 1.0
        if len(self._cells) > MAX_RANDOM_LEVELS:
            raise TooWideError(f"{term} has {len(self._cells):,} levels and the limit is {MAX_RANDOM_LEVELS:,}")
        self.n_blocks = len(self._cells) * (len(self._years) if self.is_predicted else 1)
        self.pattern = np.arange(self.n_blocks), np.arange(self.n_blocks)

    def entries(self, rows: Rows) -> tuple[Array, Array]:
        keys = self._keys(rows.variables)
        cells = np.searchsorted(self._cells, keys).clip(max=len(self._cells) - 1)
        values = self._slope(rows.variables) / self.unit * (self._cells[cells] == keys)
        if self.is_predicted:
            cells = cells + len(self._cells) * np.searchsorted(self._years, rows.variables.codes[YEAR])
        return cells[:, None], values[:, None]

    def precision(self, theta: Array) -> list[Precision]:
        values = np.full(self.n_blocks, np.exp(-2 * theta[0]))
        return [Precision(values, -2 * self.n_blocks * theta[0]), Precision(-2 * values, -2 * self.n_blocks)]

    def _keys(self, variables: Variables) -> Array:
        keys = np.zeros(len(variables.codes[YEAR]), np.int64)
        for name, size in self._sizes.items():
            keys = keys * size + variables.codes[name]
        return keys

    def _slope(self, variables: Variables) -> Array:
        ones = np.ones(len(variables.codes[YEAR]))
        return np.prod([ones, *(variables.column(name) - pivot for name, pivot in self._slopes.items())], axis=0)


class Field:
    """A Matern field by the SPDE approximation (Lindgren et al. 2011): one for all years, or one for each."""

    is_predicted, unit = True, 1.0

    def __init__(self, term: str, predictor: int, variables: Variables, mesh: Mesh) -> None:
        self.term, self.predictor, self.block, self._mesh = term, predictor, len(mesh.vertices), mesh
        self._years = np.unique(variables.codes[YEAR]) if term == SPATIOTEMPORAL else None
        self.n_blocks = 1 if self._years is None else len(self._years)
        lengths = np.log([np.sqrt(mesh.usual_edge * mesh.extent), mesh.usual_edge / 20, 10 * mesh.extent])
        self.parameters = [_deviation(term), Parameter(RANGE, *lengths)]
        starts = self.block * np.arange(self.n_blocks)[:, None]
        self.pattern = (starts + mesh.elements.rows).ravel(), (starts + mesh.elements.columns).ravel()

    def entries(self, rows: Rows) -> tuple[Array, Array]:
        assert rows.spots
        blocks = 0 if self._years is None else np.searchsorted(self._years, rows.variables.codes[YEAR])[:, None]
        return blocks * self.block + rows.spots.corners, rows.spots.weights

    def precision(self, theta: Array) -> list[Precision]:
        elements, kappa2 = self._mesh.elements, 8 * np.exp(-2 * theta[1])
        scale, shifted = np.exp(-2 * theta[0]) / (4 * np.pi), kappa2 + elements.eigenvalues
        rising, falling = scale * kappa2 * elements.mass, scale / kappa2 * elements.squared_stiffness
        values = rising + 2 * scale * elements.stiffness + falling
        log_determinant = self.block * np.log(scale / kappa2) + 2 * np.log(shifted).sum() + elements.log_mass
        of_one_block = [
            (values, log_determinant),
            (-2 * values, -2 * self.block),
            (2 * (falling - rising), 2 * self.block - 4 * (kappa2 / shifted).sum()),
        ]
        return [Precision(np.tile(own, self.n_blocks), self.n_blocks * log) for own, log in of_one_block]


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
