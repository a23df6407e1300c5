"""To the solver, a random intercept, a year interaction and a field are each a design and a precision."""

from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from sandbar.errors import TooWideError
from sandbar.stats.design import MAX_RANDOM_LEVELS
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
