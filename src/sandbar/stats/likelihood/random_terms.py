"""A random term is an intercept, a slope, a year interaction or a field. Each supplies its own part of Z and of Q."""

from collections.abc import Mapping
from typing import NamedTuple, Protocol

import numpy as np

from sandbar.errors import TooWideError
from sandbar.stats.design import MAX_RANDOM_LEVELS
from sandbar.stats.likelihood.distributions import Parameter
from sandbar.stats.likelihood.sets import Rows
from sandbar.stats.method import SPATIAL, SPATIOTEMPORAL, YEAR, variables_of
from sandbar.stats.sample import Array, Variables
from sandbar.stats.spatial.mesh import Mesh

FIELDS = (SPATIAL, SPATIOTEMPORAL)
# This names a field's range. No term has a space beside a colon, so a random factor named `range` cannot share it.
RANGE = "field: range"

# These standard deviations are on the scale of the link, where an effect as small as the least is as good as none.
MIN_SD = 0.005
STARTING_SD = 0.5
MAX_SD = 100


class SparseRows(NamedTuple):
    """These are the rows of a sparse matrix with equally many entries in each. Both have shape (n_rows, n_entries)."""

    columns: Array
    values: Array


class Pattern(NamedTuple):
    """A pattern lists the entries of a sparse matrix that may be other than zero."""

    rows: Array
    columns: Array


class Precision(NamedTuple):
    """This holds Q's values on its term's pattern and ln|Q|, or the derivatives of both in one parameter."""

    values: Array
    log_determinant: float


class RandomTerm(Protocol):
    """A random term has `n_blocks` independent blocks of `block_size` effects each."""

    name: str
    predictor: int
    n_blocks: int
    block_size: int
    pattern: Pattern
    # The first is the standard deviation, named after the term. Terms of one predictor share a parameter by its name.
    parameters: list[Parameter]
    # A random slope is fitted to its covariate divided by this.
    covariate_scale: float

    def design(self, rows: Rows) -> SparseRows:
        """Returns the term's part of Z, with the columns numbered within the term."""

    def precision(self, theta: Array) -> tuple[Precision, list[Precision]]:
        """Returns the term's part of Q, and its derivative in each of the term's parameters."""


def _log_sd(name: str) -> Parameter:
    return Parameter(name, start=np.log(STARTING_SD), lower=np.log(MIN_SD), upper=np.log(MAX_SD))


class IndependentTerm:
    """This term has an independent effect for each group, which is a combination of its categories' levels.

    If the term has covariates, the effects are slopes. The prediction needs effects that no set informs, and these
    leave the likelihood as it is: a group that only the domain has gets one, and so does every group in every year
    if the term has year. `domain_codes` has the codes of the domain's cells, for each factor that they have.
    """

    block_size = 1

    def __init__(self, name: str, predictor: int, variables: Variables, domain_codes: Mapping[str, Array]) -> None:
        self.name = name
        self.predictor = predictor
        self.parameters = [_log_sd(name)]
        self._has_year = YEAR in variables_of(name)

        self._n_levels: dict[str, int] = {}
        self._covariate_centres: dict[str, float] = {}
        for variable in variables_of(name):
            if variable in variables.curves:
                self._covariate_centres[variable] = variables.curves[variable].pivot
            elif variable != YEAR:
                self._n_levels[variable] = len(variables.values[variable])
        self._years = np.unique(variables.codes[YEAR])
        self._groups = np.unique(self._group_ids(variables.codes, len(variables.codes[YEAR])))
        n_groups = len(self._groups)
        if n_groups > MAX_RANDOM_LEVELS:
            raise TooWideError(f"{name} has {n_groups:,} levels and the limit is {MAX_RANDOM_LEVELS:,}")
        with_domain_groups = np.union1d(self._groups, self._groups_of_domain(domain_codes))
        # Beyond the limit, the groups that were never sampled are predicted with an effect of zero.
        if len(with_domain_groups) <= MAX_RANDOM_LEVELS:
            self._groups = with_domain_groups

        # Scaling makes the bounds of the standard deviation suit a covariate in any unit.
        root_mean_square = float(np.sqrt(np.mean(self._covariate(variables) ** 2)))
        self.covariate_scale = root_mean_square or 1.0

        self.n_blocks = len(self._groups)
        if self._has_year:
            self.n_blocks *= len(self._years)
        diagonal = np.arange(self.n_blocks)
        self.pattern = Pattern(diagonal, diagonal)

    def design(self, rows: Rows) -> SparseRows:
        n_groups = len(self._groups)
        group_ids = self._group_ids(rows.variables.codes, len(rows))
        columns = np.searchsorted(self._groups, group_ids).clip(max=n_groups - 1)
        has_effect = self._groups[columns] == group_ids
        values = np.where(has_effect, self._covariate(rows.variables) / self.covariate_scale, 0)
        if self._has_year:
            columns += n_groups * np.searchsorted(self._years, rows.variables.codes[YEAR])
        return SparseRows(columns[:, None], values[:, None])

    def precision(self, theta: Array) -> tuple[Precision, list[Precision]]:
        # Q = I / sd^2
        log_sd = theta[0]
        values = np.full(self.n_blocks, np.exp(-2 * log_sd))
        precision = Precision(values, log_determinant=-2 * self.n_blocks * log_sd)
        dQ_dlog_sd = Precision(-2 * values, log_determinant=-2 * self.n_blocks)
        return precision, [dQ_dlog_sd]

    def _groups_of_domain(self, domain_codes: Mapping[str, Array]) -> Array:
        """Returns the ids of the groups of the domain's cells, or none if the cells lack one of the categories."""
        if not self._n_levels or not self._n_levels.keys() <= domain_codes.keys():
            return np.empty(0, np.int64)
        # A cell with a blank has a negative code.
        has_levels = np.all([domain_codes[category] >= 0 for category in self._n_levels], axis=0)
        return self._group_ids(domain_codes, len(has_levels))[has_levels]

    def _group_ids(self, codes: Mapping[str, Array], n_rows: int) -> Array:
        """Returns a number for each row's group, which is the same whatever the other rows are."""
        ids = np.zeros(n_rows, np.int64)
        for category, n_levels in self._n_levels.items():
            ids = ids * n_levels + codes[category]
        return ids

    def _covariate(self, variables: Variables) -> Array:
        """Returns the product of the term's centred covariates, which is 1 if it has none."""
        product = np.ones(len(variables.codes[YEAR]))
        for covariate, centre in self._covariate_centres.items():
            product = product * (variables.column(covariate) - centre)
        return product


class MaternField:
    """This is a Matérn field by the SPDE approximation (Lindgren et al. 2011), with an effect at each mesh vertex.

    The spatial field is one block, and the spatiotemporal field has a block for each year. With the mesh's mass
    matrix C and stiffness matrix G, the precision of a block is

        Q = tau^2 (kappa^4 C + 2 kappa^2 G + G C^-1 G)

    Its parameters are the logs of sd = 1 / (tau kappa sqrt(4 pi)) and of range = sqrt(8) / kappa.
    """

    covariate_scale = 1.0

    def __init__(self, name: str, predictor: int, variables: Variables, mesh: Mesh) -> None:
        self.name = name
        self.predictor = predictor
        self._mesh = mesh
        self.block_size = len(mesh.vertices)
        self._elements = mesh.finite_elements
        self._years = np.unique(variables.codes[YEAR])
        self._is_yearly = name == SPATIOTEMPORAL
        self.n_blocks = len(self._years) if self._is_yearly else 1

        # The range starts midway between an edge and the whole mesh, and its bounds are far beyond both.
        log_range = Parameter(
            RANGE,
            start=np.log(np.sqrt(mesh.median_edge * mesh.extent)),
            lower=np.log(mesh.median_edge / 20),
            upper=np.log(10 * mesh.extent),
        )
        self.parameters = [_log_sd(name), log_range]

        block_starts = self.block_size * np.arange(self.n_blocks)[:, None]
        self.pattern = Pattern(
            rows=(block_starts + self._elements.rows).ravel(),
            columns=(block_starts + self._elements.columns).ravel(),
        )

    def design(self, rows: Rows) -> SparseRows:
        assert rows.locations is not None
        columns = rows.locations.vertices
        if self._is_yearly:
            columns = self.blocks_of(rows)[:, None] * self.block_size + columns
        return SparseRows(columns, rows.locations.weights)

    def blocks_of(self, rows: Rows) -> Array:
        """Returns the block of a spatiotemporal field that each row lies in, which is the number of its year."""
        return np.searchsorted(self._years, rows.variables.codes[YEAR])

    def precision(self, theta: Array) -> tuple[Precision, list[Precision]]:
        log_sd, log_range = theta
        elements = self._elements
        n_vertices = self.block_size
        kappa2 = 8 * np.exp(-2 * log_range)
        tau2_kappa2 = np.exp(-2 * log_sd) / (4 * np.pi)
        tau2 = tau2_kappa2 / kappa2

        mass_term = tau2_kappa2 * kappa2 * elements.mass
        stiffness_term = 2 * tau2_kappa2 * elements.stiffness
        squared_term = tau2 * elements.squared_stiffness
        values = mass_term + stiffness_term + squared_term

        # Q = tau^2 C (kappa^2 I + C^-1 G)^2, so its determinant follows from the eigenvalues of C^-1 G.
        eigenvalues = kappa2 + elements.eigenvalues
        log_determinant = n_vertices * np.log(tau2) + 2 * np.log(eigenvalues).sum() + elements.log_determinant_of_mass

        precision = self._for_all_blocks(values, log_determinant)
        dQ_dlog_sd = self._for_all_blocks(-2 * values, -2 * n_vertices)
        dQ_dlog_range = self._for_all_blocks(
            2 * (squared_term - mass_term),
            2 * n_vertices - 4 * (kappa2 / eigenvalues).sum(),
        )
        return precision, [dQ_dlog_sd, dQ_dlog_range]

    def covariance(self, theta: Array) -> Array:
        """Returns Q^-1 for one block, as a dense matrix."""
        variances, _ = self._spectrum(theta)
        return self._covariance_with(variances)

    def variances(self, theta: Array) -> Array:
        """Returns the diagonal of `covariance`, at much less cost."""
        variances, _ = self._spectrum(theta)
        return self._mesh.eigenvectors**2 @ variances

    def covariance_derivatives(self, theta: Array, covariance: Array) -> list[Array]:
        """Returns the derivatives of a block's Q^-1 in the field's parameters, given Q^-1 itself."""
        variances, kappa2_shares = self._spectrum(theta)
        d_dlog_sd = 2 * covariance
        # A variance is in proportion to kappa^2 / (kappa^2 + lambda)^2, and d ln kappa^2 = -2 d ln range.
        d_dlog_range = self._covariance_with(4 * kappa2_shares * variances)
        d_dlog_range -= d_dlog_sd
        return [d_dlog_sd, d_dlog_range]

    def _spectrum(self, theta: Array) -> tuple[Array, Array]:
        """Returns 1 / (tau^2 (kappa^2 + lambda)^2) and kappa^2 / (kappa^2 + lambda), for each eigenvalue of C^-1 G.

        A field is a sum of the mesh's eigenvectors, whose coefficients are independent. The first is their variance.
        """
        log_sd, log_range = theta
        kappa2 = 8 * np.exp(-2 * log_range)
        tau2 = np.exp(-2 * log_sd) / (4 * np.pi * kappa2)
        eigenvalues = kappa2 + self._elements.eigenvalues
        return 1 / (tau2 * eigenvalues**2), kappa2 / eigenvalues

    def _covariance_with(self, variances: Array) -> Array:
        """Returns V diag(variances) V', where V holds the mesh's eigenvectors."""
        root = self._mesh.eigenvectors * np.sqrt(variances)
        return root @ root.T

    def _for_all_blocks(self, values: Array, log_determinant: float) -> Precision:
        return Precision(np.tile(values, self.n_blocks), self.n_blocks * log_determinant)
