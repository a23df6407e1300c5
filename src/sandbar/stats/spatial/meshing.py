"""A mesh from the places of the sets: fine where they are, coarser away from them, inside a ring."""

import numpy as np
from scipy import spatial

from sandbar.errors import SettingsError, TooLittleDataError
from sandbar.stats import remedies
from sandbar.stats.sample import Array
from sandbar.stats.spatial.mesh import MAX_VERTICES, Mesh

USUAL_VERTICES = 200
# The ring keeps the boundary, where a field's variance doubles, away from the data. It is a share of their extent.
MARGIN = 0.1
# How fast triangles may grow with the distance from the sets. Faster would make slivers.
GROWTH = 0.5
LEAST_ANGLE = 15


def make_mesh(sets: Array, to_cover: Array, cutoff: float | None) -> Mesh:
    """No two vertices are closer than `cutoff`. Neither the order of the sets nor their repeats matter."""
    sets = np.unique(sets, axis=0)
    if len(sets) < 4:
        raise TooLittleDataError("too little data: a spatial index needs sets at four or more places")
    every, spacing = _farthest_first(
        sets, np.ones(len(sets)), np.empty((0, 2)), cutoff or 0, MAX_VERTICES if cutoff else USUAL_VERTICES
    )
    covered = np.vstack([sets, to_cover])
    if cutoff:
        return _around(every, sets, covered, cutoff)
    # The ring and the filling take their share of the vertices, so the cut-off is found by trial.
    cutoff = float(max(spacing[-1], np.hypot(*np.ptp(sets, axis=0)) / 500))
    for _ in range(6):
        mesh = _around(every[spacing >= cutoff], sets, covered, cutoff)
        if len(mesh.vertices) <= 1.05 * USUAL_VERTICES:
            break
        cutoff *= (len(mesh.vertices) / USUAL_VERTICES) ** 0.7
    return mesh


def _farthest_first(candidates: Array, sizes: Array, fixed: Array, least: float, most: int) -> tuple[Array, Array]:
    """Takes the candidate that is farthest from all so far, in its own sizes, while that is `least` or more."""
    if len(fixed):
        distances = spatial.KDTree(fixed).query(candidates)[0]
    else:
        distances = np.where(np.arange(len(candidates)) == 0, np.inf, 1e300)
    taken, spacing = list[int](), list[float]()
    while len(taken) <= most and len(candidates):
        room = distances / sizes
        if room[best := int(room.argmax())] < max(least, 1e-9):
            break
        taken.append(best)
        spacing.append(room[best])
        distances = np.minimum(distances, np.hypot(*(candidates - candidates[best]).T))
    return candidates[taken], np.array(spacing)


def _around(inner: Array, sets: Array, covered: Array, cutoff: float) -> Mesh:
    tree = spatial.KDTree(sets)
    outline = _outline(covered, max(MARGIN * np.hypot(*np.ptp(covered, axis=0)), 2 * cutoff))

    def sizes(places: Array) -> Array:
        return cutoff + GROWTH * tree.query(places)[0]

    lengths = np.r_[0, np.cumsum(np.hypot(*np.diff(outline, axis=0).T) / sizes(outline[1:]))]
    # A chord must not cut so far inside the outline that it leaves a place out.
    marks = np.linspace(0, lengths[-1], max(int(lengths[-1]), 12), endpoint=False)
    ring = np.column_stack([np.interp(marks, lengths, each) for each in outline.T])
    axes = [np.linspace(low, high, 150) for low, high in zip(ring.min(axis=0), ring.max(axis=0), strict=True)]
    grid = np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, 2)
    walls = spatial.ConvexHull(ring).equations
    grid = grid[-(grid @ walls[:, :2].T + walls[:, 2]).max(axis=1) > 0.5 * sizes(grid)]
    filling, _ = _farthest_first(grid, sizes(grid), np.vstack([inner, ring]), 1, MAX_VERTICES)
    vertices = np.vstack([inner, filling, ring])
    if len(vertices) > MAX_VERTICES:
        remedy = remedies.write("cutoff_km", float(f"{2 * cutoff:.2g}"), "spatial")
        raise SettingsError(
            f"a cut-off of {cutoff:g} km gives over {MAX_VERTICES:,} vertices, which is the limit; {remedy}"
        )
    mesh = Mesh(vertices, spatial.Delaunay(vertices).simplices)
    # Along a straight stretch of the ring, three of its points make a sliver.
    is_sliver = (mesh.triangles >= len(vertices) - len(ring)).all(axis=1) & (smallest_angles(mesh) < LEAST_ANGLE)
    used, triangles = np.unique(mesh.triangles[~is_sliver], return_inverse=True)
    return Mesh(vertices[used], triangles.reshape(-1, 3))


def _outline(places: Array, margin: float) -> Array:
    """A closed convex curve at this distance from the places."""
    turns = np.linspace(0, 2 * np.pi, 180, endpoint=False)
    directions = np.column_stack([np.cos(turns), np.sin(turns)])
    corners = np.array([places[(places @ each).argmax()] for each in directions]) + margin * directions
    steps = np.linspace(0, len(corners), 20 * len(corners) + 1)
    return np.column_stack([np.interp(steps, np.arange(len(corners)), each, period=len(corners)) for each in corners.T])


def smallest_angles(mesh: Mesh) -> Array:
    """Of each triangle, in degrees."""
    longest = np.sort(np.linalg.norm(mesh.sides, axis=2), axis=1)[:, 1:]
    return np.degrees(np.arcsin((2 * mesh.areas / longest.prod(axis=1)).clip(max=1)))
