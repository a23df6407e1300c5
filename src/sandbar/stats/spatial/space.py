"""The space of an index is where its sets and its domain's cells lie, and the mesh under them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from sandbar.errors import SettingsError, TooLittleDataError
from sandbar.stats import remedies
from sandbar.stats.estimator import Inputs
from sandbar.stats.method import SPATIOTEMPORAL, YEAR
from sandbar.stats.sample import Array
from sandbar.stats.spatial.frame import Frame
from sandbar.stats.spatial.grid import default_domain
from sandbar.stats.spatial.mesh import Mesh
from sandbar.stats.spatial.meshing import cutoff_for, make_mesh
from sandbar.stats.spatial.projection import DEGREES, KILOMETRES, Projection, choose_projection

MIN_DISTINCT_POSITIONS = 4
# This bounds the years times the square of a year's random effects. A fit holds about ten arrays of that size.
MAX_HESSIAN_ENTRIES = 30_000_000


@dataclass(frozen=True)
class Space:
    """This holds the geometry that a model with fields needs."""

    projection: Projection
    frame: Frame
    mesh: Mesh
    set_positions: Array  # for every row of the data
    cell_positions: Array
    cells: pd.DataFrame  # the domain: each cell's area and factors

    def position_table(self, positions: Array) -> pd.DataFrame:
        """Returns a table of positions, in both kilometres and degrees."""
        degrees = self.projection.to_degrees(positions)
        return pd.DataFrame(np.hstack([positions, degrees]), columns=[*KILOMETRES, *DEGREES])

    def cutoff_for(self, n_vertices: int) -> float:
        """Returns the `cutoff_km` that gives a mesh of about this many vertices."""
        return cutoff_for(n_vertices, self.frame.from_map(self.set_positions), self.frame.from_map(self.cell_positions))


def build_space(inputs: Inputs) -> Space:
    """Projects the sets and the domain to kilometres, and makes a domain and a mesh if the user gave none."""
    settings = inputs.method.spatial
    assert settings is not None
    mesh = inputs.mesh
    projection = choose_projection(inputs.data, inputs.domain, has_mesh=mesh is not None)
    set_positions = projection.to_km(inputs.data)
    frame = Frame.of_survey(set_positions, inputs.data["cpue"].to_numpy())
    sets_in_frame = frame.from_map(set_positions)
    if len(np.unique(sets_in_frame, axis=0)) < MIN_DISTINCT_POSITIONS:
        raise TooLittleDataError("too little data: a spatial index needs sets at four or more places")

    if inputs.domain is not None:
        cells = inputs.domain
        cell_positions = projection.to_km(cells)
    else:
        cells, cells_in_frame = default_domain(inputs.data, sets_in_frame, inputs.factors)
        cell_positions = frame.to_map(cells_in_frame)
        if mesh is not None:
            # A user's mesh may leave out some of what lies between the sets, such as an island.
            is_inside = mesh.covers(cell_positions)
            cells = cells[is_inside]
            cell_positions = cell_positions[is_inside]

    if mesh is None:
        mesh_in_frame = make_mesh(sets_in_frame, frame.from_map(cell_positions), settings.cutoff_km)
        mesh = Mesh(frame.to_map(mesh_in_frame.vertices), mesh_in_frame.triangles)
    n_years = inputs.data[YEAR].nunique() if SPATIOTEMPORAL in settings.fields else 1
    _check_memory(mesh, n_years, n_predictors=len(inputs.method.submodels))
    return Space(projection, frame, mesh, set_positions, cell_positions, cells)


def _check_memory(mesh: Mesh, n_years: int, n_predictors: int) -> None:
    """Refuses a mesh for which the Hessian of the random effects would be too large."""
    max_vertices = int(np.sqrt(MAX_HESSIAN_ENTRIES / n_years) / n_predictors)
    if len(mesh.vertices) > max_vertices:
        remedy = remedies.write("cutoff_km", round(2 * mesh.median_edge), "spatial")
        raise SettingsError(
            f"the mesh has {len(mesh.vertices):,} vertices, and the limit for this model over {n_years} years is "
            f"{max_vertices:,}; use a coarser mesh, or {remedy}"
        )
