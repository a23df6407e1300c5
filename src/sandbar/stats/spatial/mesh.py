"""A triangular mesh, its finite elements, and where places lie on it."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse, spatial

from sandbar.errors import InputError, SettingsError
from sandbar.stats.sample import Array

MAX_VERTICES = 1000
EDGE_TOLERANCE = 1e-7


class Spots(NamedTuple):
    """The three vertices around each place, and its barycentric weights."""

    corners: Array
    weights: Array


class Elements(NamedTuple):
    """The lumped mass C, the stiffness G and G C^-1 G, as values on one pattern; and the spectrum of C^-1 G."""

    rows: Array
    columns: Array
    mass: Array
    stiffness: Array
    squared_stiffness: Array
    eigenvalues: Array
    log_mass: float


@dataclass(frozen=True, eq=False)
class Mesh:
    vertices: Array  # in kilometres
    triangles: Array  # counted from 0

    @classmethod
    def given(cls, vertices: Array, triangles: Array) -> "Mesh":
        """From a user's files, whose triangles count from 1."""
        vertices, triangles = np.asarray(vertices, float), np.asarray(triangles, float)
        if len(vertices) > MAX_VERTICES:
            raise SettingsError(f"spatial.mesh has {len(vertices):,} vertices and the limit is {MAX_VERTICES:,}")
        if vertices.shape[1:] != (2,) or triangles.shape[1:] != (3,) or not np.isfinite(vertices).all():
            raise InputError("spatial.mesh needs x_km and y_km for each vertex, and v1, v2 and v3 for each triangle")
        if not np.array_equal(np.unique(triangles), np.arange(1, len(vertices) + 1)):
            raise InputError(
                f"spatial.mesh: the triangles must use each of the vertices 1 to {len(vertices)}, and no other"
            )
        mesh = cls(vertices, triangles.astype(int) - 1)
        if len(flat := np.flatnonzero(mesh.areas <= 1e-12 * mesh.extent**2)):
            raise InputError(f"spatial.mesh: triangle {flat[0] + 1} has no area; remove it")
        if len(np.unique(np.sort(mesh.triangles), axis=0)) < len(triangles):
            raise InputError("spatial.mesh: a triangle is listed twice; remove one")
        return mesh

    @cached_property
    def sides(self) -> Array:
        """Of each triangle, as vectors: the one opposite each corner."""
        corners = self.vertices[self.triangles]
        return np.roll(corners, 1, axis=1) - np.roll(corners, -1, axis=1)

    @cached_property
    def areas(self) -> Array:
        return np.abs(_cross(self.sides[:, 0], self.sides[:, 1])) / 2

    @property
    def usual_edge(self) -> float:
        return float(np.median(np.linalg.norm(self.sides, axis=2)))

    @property
    def extent(self) -> float:
        return float(np.hypot(*np.ptp(self.vertices, axis=0)))

    @cached_property
    def elements(self) -> Elements:
        size, corners = len(self.vertices), self.triangles
        mass = np.bincount(corners.ravel(), np.repeat(self.areas / 3, 3), size)
        local = self.sides @ self.sides.transpose(0, 2, 1) / (4 * self.areas[:, None, None])
        pairs = np.repeat(corners, 3, axis=1).ravel(), np.tile(corners, 3).ravel()
        stiffness = sparse.coo_array((local.ravel(), pairs), (size, size)).toarray()
        neighbours = sparse.coo_array((np.ones(local.size), pairs), (size, size))
        pattern = (neighbours @ neighbours).nonzero()
        matrices = np.diag(mass), stiffness, stiffness / mass @ stiffness
        eigenvalues = np.linalg.eigvalsh(stiffness / np.sqrt(np.outer(mass, mass))).clip(min=0)
        rows, columns = (each.astype(np.int64) for each in pattern)
        of_mass, of_stiffness, of_square = (each[pattern] for each in matrices)
        return Elements(rows, columns, of_mass, of_stiffness, of_square, eigenvalues, np.log(mass).sum())

    def covers(self, places: Array) -> Array:
        return self._nearest_spots(places).weights.min(axis=1) >= -EDGE_TOLERANCE

    def locate(self, places: Array, what: str) -> Spots:
        """`what` names the places, for an error."""
        spots = self._nearest_spots(places)
        if len(outside := places[spots.weights.min(axis=1) < -EDGE_TOLERANCE]):
            raise InputError(
                f"{len(outside):,} of the {what} lie outside the mesh, the first at x_km {outside[0, 0]:.6g}, y_km "
                f"{outside[0, 1]:.6g}. Check their positions and units, or extend the mesh, or leave out spatial.mesh"
            )
        return spots

    def _nearest_spots(self, places: Array) -> Spots:
        tree = spatial.KDTree(self.vertices[self.triangles].mean(axis=1))
        triangle, weights, pending = np.zeros(len(places), int), np.zeros((len(places), 3)), np.arange(len(places))
        # A place is nearly always in one of the few triangles whose centres are nearest.
        for n_nearest in (min(6, len(self.triangles)), len(self.triangles)):
            for batch in np.array_split(pending, len(pending) * n_nearest // 500_000 + 1):
                near = tree.query(places[batch], [*range(1, n_nearest + 1)])[1]
                to_corners = self.vertices[self.triangles[near]] - places[batch, None, None]
                areas = _cross(np.roll(to_corners, -1, axis=2), np.roll(to_corners, 1, axis=2))
                shares = areas / areas.sum(axis=2, keepdims=True)
                best = np.arange(len(batch)), shares.min(axis=2).argmax(axis=1)
                triangle[batch], weights[batch] = near[best], shares[best]
            pending = np.flatnonzero(weights.min(axis=1) < -EDGE_TOLERANCE)
        return Spots(self.triangles[triangle], weights)


def _cross(one: Array, other: Array) -> Array:
    return one[..., 0] * other[..., 1] - one[..., 1] * other[..., 0]
