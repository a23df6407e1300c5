"""This module holds the triangular mesh on which a field lies.

A field is a random surface that is added to a linear predictor, so that sets near each other have similar catches.
It has a value at each vertex of the mesh, and is linear within each triangle. Its covariance is Matérn's. Such a field
solves a stochastic partial differential equation (SPDE), and solving that on the mesh gives the values at the vertices
a sparse precision matrix, which is the inverse of their covariance (Lindgren et al. 2011).
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse, spatial

from sandbar.errors import InputError, SettingsError
from sandbar.stats.sample import Array

MAX_VERTICES = 1000
# A position on an edge may have a barycentric weight this far below zero, from rounding.
EDGE_TOLERANCE = 1e-7
# A triangle has no area if it has less than this share of the square of the mesh's extent.
MIN_RELATIVE_AREA = 1e-12
# A position is nearly always in one of this many triangles whose centres are nearest to it.
N_LIKELY_TRIANGLES = 6
# Positions are compared with triangles in batches of this many pairs, which bounds the memory.
PAIRS_PER_BATCH = 500_000


def extent_of(positions: Array) -> float:
    """Returns the greatest distance between two of some positions."""
    try:
        outermost = positions[spatial.ConvexHull(positions).vertices]
    except spatial.QhullError:
        # The positions are on one line, which is then the diagonal of the box around them.
        return float(np.linalg.norm(np.ptp(positions, axis=0)))
    return float(spatial.distance.pdist(outermost).max())


class MeshLocations(NamedTuple):
    """A position is located by the vertices of its triangle and its barycentric weights. Both have shape (n, 3)."""

    vertices: Array
    weights: Array

    @property
    def is_outside(self) -> Array:
        """A position is outside its triangle if one of its weights is negative."""
        return self.weights.min(axis=1) < -EDGE_TOLERANCE

    def take(self, rows: Array) -> "MeshLocations":
        return MeshLocations(self.vertices[rows], self.weights[rows])

    def interpolate(self, field: Array) -> Array:
        """Returns a field's value at each position, given its value at each vertex."""
        return (field[self.vertices] * self.weights).sum(axis=1)


class FiniteElements(NamedTuple):
    """These are the matrices that make up a field's precision Q, as values at `rows` and `columns`.

        Q = tau^2 (kappa^4 C + 2 kappa^2 G + G C^-1 G)

    kappa sets the field's range, which is sqrt(8) / kappa, and tau its SD, which is 1 / (tau kappa sqrt(4 pi)).
    """

    rows: Array
    columns: Array
    mass: Array  # the lumped mass matrix C, whose diagonal is the area that each vertex stands for
    stiffness: Array  # the stiffness matrix G, for which u' G u is the integral of the squared slope of a field u
    squared_stiffness: Array  # G C^-1 G
    eigenvalues: Array  # those of C^-1 G
    log_determinant_of_mass: float


@dataclass(frozen=True, eq=False)
class Mesh:
    """A mesh is a set of vertices, and the triangles that join them."""

    vertices: Array  # (n_vertices, 2), in kilometres
    triangles: Array  # (n_triangles, 3), with the vertices counted from 0

    @classmethod
    def from_user(cls, vertices: Array, triangles: Array) -> "Mesh":
        """Checks and returns the mesh of a user's files, whose triangles count the vertices from 1."""
        vertices = np.asarray(vertices, float)
        triangles = np.asarray(triangles, float)
        n_vertices = len(vertices)
        if n_vertices > MAX_VERTICES:
            raise SettingsError(f"spatial.mesh has {n_vertices:,} vertices and the limit is {MAX_VERTICES:,}")
        if vertices.shape[1:] != (2,) or triangles.shape[1:] != (3,) or not np.isfinite(vertices).all():
            raise InputError("spatial.mesh needs x_km and y_km for each vertex, and v1, v2 and v3 for each triangle")
        if not np.array_equal(np.unique(triangles), np.arange(1, n_vertices + 1)):
            raise InputError(
                f"spatial.mesh: the triangles must use each of the vertices 1 to {n_vertices}, and no other"
            )

        mesh = cls(vertices, triangles.astype(int) - 1)
        flat_triangles = np.flatnonzero(mesh.areas <= MIN_RELATIVE_AREA * mesh.extent**2)
        if len(flat_triangles) > 0:
            raise InputError(f"spatial.mesh: triangle {flat_triangles[0] + 1} has no area; remove it")
        distinct_triangles = np.unique(np.sort(mesh.triangles), axis=0)
        if len(distinct_triangles) < len(triangles):
            raise InputError("spatial.mesh: a triangle is listed twice; remove one")
        return mesh

    @cached_property
    def edges(self) -> Array:
        """These are the vectors along the edge opposite each corner, with shape (n_triangles, 3, 2)."""
        corners = self.vertices[self.triangles]
        return np.roll(corners, 1, axis=1) - np.roll(corners, -1, axis=1)

    @property
    def edge_lengths(self) -> Array:
        return np.linalg.norm(self.edges, axis=2)

    @cached_property
    def areas(self) -> Array:
        return np.abs(_cross_product(self.edges[:, 0], self.edges[:, 1])) / 2

    @property
    def median_edge(self) -> float:
        return float(np.median(self.edge_lengths))

    @cached_property
    def extent(self) -> float:
        return extent_of(self.vertices)

    @cached_property
    def finite_elements(self) -> FiniteElements:
        n_vertices = len(self.vertices)
        shape = (n_vertices, n_vertices)

        # Each triangle gives a third of its area to the mass of each corner.
        mass = np.bincount(self.triangles.ravel(), np.repeat(self.areas / 3, 3), minlength=n_vertices)

        # Each triangle gives e_i . e_j / (4 area) to G_ij, where e_i is the edge opposite corner i.
        edge_products = self.edges @ self.edges.mT  # (n_triangles, 3, 3)
        contributions = (edge_products / (4 * self.areas[:, None, None])).ravel()
        corner_i = np.repeat(self.triangles, 3, axis=1).ravel()
        corner_j = np.tile(self.triangles, 3).ravel()
        stiffness = sparse.coo_array((contributions, (corner_i, corner_j)), shape).toarray()
        squared_stiffness = (stiffness / mass) @ stiffness  # (G C^-1) G

        # G C^-1 G joins the vertices that are up to two edges apart, and its pattern holds those of C and G.
        adjacency = sparse.coo_array((np.ones(len(contributions)), (corner_i, corner_j)), shape)
        rows, columns = (adjacency @ adjacency).nonzero()

        # C^-1/2 G C^-1/2 has the eigenvalues of C^-1 G, and is symmetric.
        eigenvalues = np.linalg.eigvalsh(stiffness / np.sqrt(np.outer(mass, mass)))
        return FiniteElements(
            rows=rows.astype(np.int64),
            columns=columns.astype(np.int64),
            mass=np.diag(mass)[rows, columns],
            stiffness=stiffness[rows, columns],
            squared_stiffness=squared_stiffness[rows, columns],
            eigenvalues=eigenvalues.clip(min=0),
            log_determinant_of_mass=np.log(mass).sum(),
        )

    @cached_property
    def eigenvectors(self) -> Array:
        """These are the columns of V, for which V'C V = I and V'G V is the diagonal of the eigenvalues of C^-1 G."""
        elements = self.finite_elements
        pattern = (elements.rows, elements.columns)
        root_mass = np.sqrt(sparse.coo_array((elements.mass, pattern)).diagonal())
        stiffness = sparse.coo_array((elements.stiffness, pattern)).toarray()
        _, orthonormal = np.linalg.eigh(stiffness / np.outer(root_mass, root_mass))
        return orthonormal / root_mass[:, None]

    def covers(self, positions: Array) -> Array:
        """Tells which positions are inside the mesh."""
        return self._best_locations(positions).weights.min(axis=1) >= -EDGE_TOLERANCE

    def locate(self, positions: Array, description: str) -> MeshLocations:
        """Locates positions on the mesh. If any is outside it, the error calls them by their `description`."""
        locations = self._best_locations(positions)
        outside = positions[locations.is_outside]
        if len(outside) > 0:
            x, y = outside[0]
            raise InputError(
                f"{len(outside):,} of the {description} lie outside the mesh, the first at x_km {x:.6g}, y_km {y:.6g}. "
                "Check their positions and units, or extend the mesh, or leave out spatial.mesh"
            )
        return locations

    def _best_locations(self, positions: Array) -> MeshLocations:
        """Locates each position in the triangle that holds it, or else in the one that it is least outside of."""
        n_triangles = len(self.triangles)
        centres = spatial.KDTree(self.vertices[self.triangles].mean(axis=1))
        locations = MeshLocations(np.zeros((len(positions), 3), self.triangles.dtype), np.zeros((len(positions), 3)))
        pending = np.arange(len(positions))
        # The likely triangles are tried first, and then all of them for any position that is left.
        for n_candidates in (min(N_LIKELY_TRIANGLES, n_triangles), n_triangles):
            n_batches = len(pending) * n_candidates // PAIRS_PER_BATCH + 1
            for batch in np.array_split(pending, n_batches):
                _, candidates = centres.query(positions[batch], k=list(range(1, n_candidates + 1)))
                best = self._best_of_candidates(positions[batch], candidates)
                locations.vertices[batch] = best.vertices
                locations.weights[batch] = best.weights
            pending = np.flatnonzero(locations.is_outside)
        return locations

    def _best_of_candidates(self, positions: Array, candidates: Array) -> MeshLocations:
        """Picks from triangles of shape (n_positions, n_candidates) the one whose least weight is greatest."""
        corners = self.vertices[self.triangles[candidates]]  # (n_positions, n_candidates, 3 corners, x and y)
        to_corners = corners - positions[:, None, None, :]  # the same shape
        # A corner's weight is in proportion to the signed area between the position and the other two corners.
        areas = _cross_product(np.roll(to_corners, -1, axis=2), np.roll(to_corners, 1, axis=2))
        weights = areas / areas.sum(axis=2, keepdims=True)  # (n_positions, n_candidates, 3 corners)
        best = weights.min(axis=2).argmax(axis=1)  # (n_positions,)
        rows = np.arange(len(positions))
        return MeshLocations(self.triangles[candidates[rows, best]], weights[rows, best])


def _cross_product(a: Array, b: Array) -> Array:
    """Returns twice the signed area of the triangle between two vectors, whose x and y are on the last axis."""
    return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]
