"""This module makes a mesh that is fine where the sets are, and coarser away from them.

Its vertices are of three kinds: inner ones at some of the sets, a boundary ring well outside the data, and a filling
between the two. The cut-off is the least distance between vertices.
"""

from typing import NamedTuple

import numpy as np
from scipy import spatial

from sandbar.errors import SettingsError
from sandbar.stats import remedies
from sandbar.stats.sample import Array
from sandbar.stats.spatial.mesh import MAX_VERTICES, Mesh, extent_of
from sandbar.stats.spatial.stations import STATION_SHARE_OF_EXTENT, spaced_apart

# Without a cut-off from the user, one is found by trial that gives about this many vertices.
TARGET_VERTICES = 200
# A trial is accepted with up to this many times the target.
MAX_OVERSHOOT = 1.05
MAX_TRIALS = 6
# The count of vertices falls with the square of the cut-off over an area, and in proportion along a line.
# This exponent corrects the cut-off for something between the two.
CUTOFF_EXPONENT = 0.7
# The first trial's cut-off is at least the sets' extent divided by this.
MAX_CUTOFFS_ACROSS = 500

# A field's variance doubles at the boundary, so the ring is this share of the data's extent away from them.
MARGIN_SHARE = 0.15
# With fewer vertices, an edge of the ring could cut so far inside the outline that it left a position out.
MIN_RING_VERTICES = 12
OUTLINE_DIRECTIONS = 180
OUTLINE_POINTS_PER_DIRECTION = 20
# The filling is chosen from a lattice with this many points along each side.
LATTICE_SIZE = 150
# Far from the sets, an edge of the ring is at most this many margins long. At pi it could cut off a corner's cells.
MAX_RING_EDGE_IN_MARGINS = 2.5
# An edge may grow by this much for each kilometre from the nearest set. Faster growth would make slivers.
EDGE_GROWTH = 0.5
# A triangle with an angle below this many degrees is a sliver.
MIN_ANGLE = 15
# A candidate this near to a vertex, relative to its scale, is the same point.
SAME_POINT = 1e-9


class Thinning(NamedTuple):
    """These are points in the order that they were chosen, each with its distance from those before it."""

    points: Array
    distances: Array


def make_mesh(set_positions: Array, other_positions: Array, cutoff: float | None) -> Mesh:
    """Returns a mesh that covers the sets and some other positions. The sets' order and repeats do not matter."""
    set_positions = np.unique(set_positions, axis=0)
    to_cover = np.vstack([set_positions, other_positions])
    if cutoff is None:
        cutoff = cutoff_for(TARGET_VERTICES, set_positions, other_positions)
    inner = spaced_apart(_most_fished_first(set_positions), cutoff)
    return _mesh_around(inner[: MAX_VERTICES + 1], set_positions, to_cover, cutoff)


def cutoff_for(n_vertices: int, set_positions: Array, other_positions: Array) -> float:
    """Returns a cut-off that gives about this many vertices, by raising one that gives too many."""
    set_positions = np.unique(set_positions, axis=0)
    to_cover = np.vstack([set_positions, other_positions])
    candidates = _most_fished_first(set_positions)
    spread_out = _farthest_point_sample(set_positions, min_distance=0, limit=n_vertices)
    cutoff = float(max(spread_out.distances[-1], extent_of(set_positions) / MAX_CUTOFFS_ACROSS))
    for _ in range(MAX_TRIALS):
        vertices, _first_ring_vertex = _vertices_around(
            spaced_apart(candidates, cutoff), set_positions, to_cover, cutoff
        )
        if len(vertices) <= MAX_OVERSHOOT * n_vertices:
            break
        cutoff *= (len(vertices) / n_vertices) ** CUTOFF_EXPONENT
    return cutoff


def smallest_angles(mesh: Mesh) -> Array:
    """Returns the smallest angle of each triangle, in degrees."""
    # It lies between the two longest edges a and b, and the area is a b sin(angle) / 2.
    two_longest = np.sort(mesh.edge_lengths, axis=1)[:, 1:]
    sines = 2 * mesh.areas / two_longest.prod(axis=1)
    return np.degrees(np.arcsin(sines.clip(max=1)))


def lattice(x: Array, y: Array) -> Array:
    """Returns the positions at every combination of some x and some y."""
    return np.stack(np.meshgrid(x, y), axis=-1).reshape(-1, 2)


def _most_fished_first(positions: Array) -> Array:
    """Sorts distinct positions by the number of others close by, which is the order in which they become vertices.

    A field has its peaks at vertices. At a station that is fished every year, the catches hold a peak to their own
    level. At one that was fished once, the slope between its busier neighbours can drive it a thousand times too high.
    """
    radius = STATION_SHARE_OF_EXTENT * extent_of(positions)
    n_close_by = spatial.KDTree(positions).query_ball_point(positions, radius, return_length=True)
    return positions[np.argsort(-n_close_by, kind="stable")]


def _farthest_point_sample(
    candidates: Array,
    min_distance: float,
    limit: int,
    scales: Array | float = 1.0,
    existing: Array | None = None,
) -> Thinning:
    """Takes the candidate that is farthest from all the points so far, again and again.

    Each candidate's distance is divided by its scale. The choosing stops when none is `min_distance` away, or when
    more than `limit` have been taken. Without `existing` points, it begins with the first candidate.
    """
    if existing is None:
        distances = np.full(len(candidates), np.inf)
    else:
        distances, _ = spatial.KDTree(existing).query(candidates)

    chosen: list[int] = []
    chosen_distances: list[float] = []
    while len(chosen) <= limit and len(candidates) > 0:
        scaled_distances = distances / scales
        farthest = int(scaled_distances.argmax())
        if scaled_distances[farthest] < max(min_distance, SAME_POINT):
            break
        chosen.append(farthest)
        chosen_distances.append(scaled_distances[farthest])
        dx, dy = (candidates - candidates[farthest]).T
        distances = np.minimum(distances, np.hypot(dx, dy))
    return Thinning(candidates[chosen], np.array(chosen_distances))


class EdgeLengths:
    """The wanted length of an edge is the cut-off at a set, and grows with the distance from the nearest set."""

    def __init__(self, set_positions: Array, cutoff: float) -> None:
        self._sets = spatial.KDTree(set_positions)
        self._cutoff = cutoff

    def at(self, positions: Array) -> Array:
        distances, _ = self._sets.query(positions)
        return self._cutoff + EDGE_GROWTH * distances


def _vertices_around(inner: Array, set_positions: Array, to_cover: Array, cutoff: float) -> tuple[Array, int]:
    """Returns the inner vertices followed by the filling and the ring, and the number of the ring's first vertex."""
    edge_lengths = EdgeLengths(set_positions, cutoff)
    margin = max(MARGIN_SHARE * extent_of(to_cover), 2 * cutoff)
    ring = _ring_along(_outline(to_cover, margin), edge_lengths, MAX_RING_EDGE_IN_MARGINS * margin)
    filling = _filling(inner, ring, edge_lengths)
    return np.vstack([inner, filling, ring]), len(inner) + len(filling)


def _mesh_around(inner: Array, set_positions: Array, to_cover: Array, cutoff: float) -> Mesh:
    """Adds the ring and the filling to the inner vertices, and joins them all by Delaunay's triangulation."""
    vertices, first_ring_vertex = _vertices_around(inner, set_positions, to_cover, cutoff)
    if len(vertices) > MAX_VERTICES:
        doubled_cutoff = float(f"{2 * cutoff:.2g}")
        remedy = remedies.write("cutoff_km", doubled_cutoff, "spatial")
        raise SettingsError(
            f"a cut-off of {cutoff:g} km gives over {MAX_VERTICES:,} vertices, which is the limit; {remedy}"
        )
    mesh = Mesh(vertices, spatial.Delaunay(vertices).simplices)
    return _without_boundary_slivers(mesh, first_ring_vertex)


def _outline(positions: Array, margin: float) -> Array:
    """Returns closely spaced points on a closed convex curve that lies `margin` outside the positions."""
    angles = np.linspace(0, 2 * np.pi, OUTLINE_DIRECTIONS, endpoint=False)
    directions = np.column_stack([np.cos(angles), np.sin(angles)])
    outermost = np.array([positions[(positions @ direction).argmax()] for direction in directions])
    corners = outermost + margin * directions

    corner_numbers = np.arange(OUTLINE_DIRECTIONS)
    between_corners = np.linspace(0, OUTLINE_DIRECTIONS, OUTLINE_POINTS_PER_DIRECTION * OUTLINE_DIRECTIONS + 1)
    x = np.interp(between_corners, corner_numbers, corners[:, 0], period=OUTLINE_DIRECTIONS)
    y = np.interp(between_corners, corner_numbers, corners[:, 1], period=OUTLINE_DIRECTIONS)
    return np.column_stack([x, y])


def _ring_along(outline: Array, edge_lengths: EdgeLengths, max_edge: float) -> Array:
    """Returns vertices on the outline that are about one wanted edge apart."""
    dx, dy = np.diff(outline, axis=0).T
    wanted = np.minimum(edge_lengths.at(outline[1:]), max_edge)
    edges_so_far = np.r_[0, np.cumsum(np.hypot(dx, dy) / wanted)]
    n_vertices = max(int(edges_so_far[-1]), MIN_RING_VERTICES)
    evenly_spaced = np.linspace(0, edges_so_far[-1], n_vertices, endpoint=False)
    x = np.interp(evenly_spaced, edges_so_far, outline[:, 0])
    y = np.interp(evenly_spaced, edges_so_far, outline[:, 1])
    return np.column_stack([x, y])


def _filling(inner: Array, ring: Array, edge_lengths: EdgeLengths) -> Array:
    """Returns vertices for the gaps inside the ring that are wider than a wanted edge."""
    x_min, y_min = ring.min(axis=0)
    x_max, y_max = ring.max(axis=0)
    candidates = lattice(np.linspace(x_min, x_max, LATTICE_SIZE), np.linspace(y_min, y_max, LATTICE_SIZE))

    # Each side of the hull has an outward normal and an offset, which give the signed distance beyond that side.
    sides = spatial.ConvexHull(ring).equations
    distance_inside = -(candidates @ sides[:, :2].T + sides[:, 2]).max(axis=1)
    wanted = edge_lengths.at(candidates)
    is_well_inside = distance_inside > wanted / 2

    filling = _farthest_point_sample(
        candidates[is_well_inside],
        min_distance=1,
        limit=MAX_VERTICES,
        scales=wanted[is_well_inside],
        existing=np.vstack([inner, ring]),
    )
    return filling.points


def _without_boundary_slivers(mesh: Mesh, first_ring_vertex: int) -> Mesh:
    """Removes the slivers that three vertices make along a straight stretch of the ring."""
    is_on_ring = (mesh.triangles >= first_ring_vertex).all(axis=1)
    is_sliver = is_on_ring & (smallest_angles(mesh) < MIN_ANGLE)
    used_vertices, renumbered = np.unique(mesh.triangles[~is_sliver], return_inverse=True)
    return Mesh(mesh.vertices[used_vertices], renumbered.reshape(-1, 3))
