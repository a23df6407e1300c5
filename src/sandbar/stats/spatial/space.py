"""The space of an index is where its sets and its domain's cells lie, and the mesh under them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from sandbar.errors import SettingsError
from sandbar.stats import remedies
from sandbar.stats.estimator import Inputs
from sandbar.stats.method import SPATIOTEMPORAL, YEAR
from sandbar.stats.sample import Array
from sandbar.stats.spatial.grid import default_domain
from sandbar.stats.spatial.mesh import Mesh
from sandbar.stats.spatial.meshing import make_mesh
from sandbar.stats.spatial.projection import DEGREES, KILOMETRES, Projection, choose_projection

# This bounds the years times the square of a year's random effects. A fit holds about ten arrays of that size.
MAX_HESSIAN_ENTRIES = 30_000_000


@dataclass(frozen=True)
class Space:
    """This holds the geometry that a model with fields needs."""

    projection: Projection
    mesh: Mesh
    set_positions: Array  # for every row of the data
    cell_positions: Array
    cells: pd.DataFrame  # the domain: each cell's area and factors

    def position_table(self, positions: Array) -> pd.DataFrame:
        """Returns a table of positions, in both kilometres and degrees."""
        degrees = self.projection.to_degrees(positions)
        return pd.DataFrame(np.hstack([positions, degrees]), columns=[*KILOMETRES, *DEGREES])


def build_space(inputs: Inputs) -> Space:
    """Projects the sets and the domain to kilometres, and makes a domain and a mesh if the user gave none."""
    settings = inputs.method.spatial
    assert settings is not None
    mesh = inputs.mesh
    projection = choose_projection(inputs.data, inputs.domain, has_mesh=mesh is not None)
    set_positions = projection.to_km(inputs.data)

    if inputs.domain is not None:
        cells = inputs.domain
        cell_positions = projection.to_km(cells)
    else:
        cells, cell_positions = default_domain(inputs.data, set_positions, inputs.factors)
        if mesh is not None:
            # A user's mesh may end at the outermost sets, and the grid reaches a little beyond them.
            is_inside = mesh.covers(cell_positions)
            cells = cells[is_inside]
            cell_positions = cell_positions[is_inside]

    if mesh is None:
        mesh = make_mesh(set_positions, cell_positions, settings.cutoff_km)
    n_years = inputs.data[YEAR].nunique() if SPATIOTEMPORAL in settings.fields else 1
    _check_memory(mesh, n_years, n_predictors=len(inputs.method.submodels))
    return Space(projection, mesh, set_positions, cell_positions, cells)


def _check_memory(mesh: Mesh, n_years: int, n_predictors: int) -> None:
    """Refuses a mesh for which the Hessian of the random effects would be too large."""
    max_vertices = int(np.sqrt(MAX_HESSIAN_ENTRIES / n_years) / n_predictors)
    if len(mesh.vertices) > max_vertices:
        remedy = remedies.write("cutoff_km", round(2 * mesh.median_edge), "spatial")
        raise SettingsError(
            f"the mesh has {len(mesh.vertices):,} vertices, and the limit for this model over {n_years} years is "
            f"{max_vertices:,}; use a coarser mesh, or {remedy}"
        )
