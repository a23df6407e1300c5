"""The mesh and the grid are laid out on axes that belong to the survey, and not to the map.

A lattice follows its axes, and a choice between equal distances follows the order of the coordinates. On the map's
axes, turning the map would therefore give another mesh, and another index. These axes turn with the sets.
"""

from dataclasses import dataclass

import numpy as np

from sandbar.stats.sample import Array

# Coordinates are rounded to 10 cm, which removes the rounding error that turning the map leaves in them.
DECIMALS = 4
# Distances are equal if they differ by less than this many kilometres.
TIE_KM = 1e-6


@dataclass(frozen=True)
class Frame:
    """A frame is an origin and two perpendicular axes, given in the map's kilometres."""

    origin: Array  # (2,)
    axes: Array  # (2, 2), with a unit vector in each row

    @classmethod
    def of_survey(cls, set_positions: Array, cpue: Array) -> "Frame":
        """Puts the origin at the mean of the distinct positions, and points the first axis at the farthest of them.

        The second axis points to the side that reaches farther from the first. A symmetric layout, such as a rectangle
        of stations, has several such frames. The one that points most toward the catch is then taken.
        """
        positions = np.unique(set_positions, axis=0)
        origin = positions.mean(axis=0)
        offsets = positions - origin  # (n_positions, 2)
        toward_catch = cpue @ (set_positions - origin)  # (2,)

        distances = np.linalg.norm(offsets, axis=1)
        if distances.max() < TIE_KM:
            return cls(origin, np.eye(2))
        farthest = offsets[_greatest(distances, tie_breaker=offsets @ toward_catch)]
        first_axis = farthest / np.linalg.norm(farthest)

        left = np.array([-first_axis[1], first_axis[0]])
        sides = np.array([left, -left])
        reaches = (offsets @ sides.T).max(axis=0)  # (2,)
        second_axis = sides[_greatest(reaches, tie_breaker=sides @ toward_catch)]
        return cls(origin, np.array([first_axis, second_axis]))

    def from_map(self, positions: Array) -> Array:
        return np.round((positions - self.origin) @ self.axes.T, DECIMALS)

    def to_map(self, positions: Array) -> Array:
        return positions @ self.axes + self.origin


def _greatest(distances: Array, tie_breaker: Array) -> int:
    """Returns the position of the greatest distance, or of the greatest `tie_breaker` among several that are equal."""
    tied = np.flatnonzero(distances > distances.max() - TIE_KM)
    return int(tied[tie_breaker[tied].argmax()])
