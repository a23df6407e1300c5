"""Where the sets and the domain's cells lie, and the mesh under them."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from sandbar.errors import SettingsError
from sandbar.stats import remedies
from sandbar.stats.method import SPATIOTEMPORAL, YEAR, Factor, Method
from sandbar.stats.sample import Array
from sandbar.stats.spatial.grid import default_domain
from sandbar.stats.spatial.mesh import Mesh
from sandbar.stats.spatial.meshing import make_mesh
from sandbar.stats.spatial.projection import Projection, projection_of

# Years times the square of a year's random effects. A fit holds about ten arrays of this many numbers.
MAX_WORK = 30_000_000


@dataclass(frozen=True)
class Space:
    projection: Projection
    mesh: Mesh
    sets: Array
    cells: Array
    domain: pd.DataFrame

    @classmethod
    def of(
        cls,
        data: pd.DataFrame,
        factors: Mapping[str, Factor],
        method: Method,
        domain: pd.DataFrame | None,
        mesh: Mesh | None,
    ) -> "Space":
        assert method.spatial
        projection = projection_of(data, domain, mesh is not None)
        sets = projection.to_km(data)
        if domain is None:
            domain, cells = default_domain(data, sets, factors)
            if mesh:  # A user's mesh may end at the outermost sets.
                is_inside = mesh.covers(cells)
                domain, cells = domain[is_inside], cells[is_inside]
        else:
            cells = projection.to_km(domain)
        mesh = mesh or make_mesh(sets, cells, method.spatial.cutoff_km)
        n_years = data[YEAR].nunique() if SPATIOTEMPORAL in method.spatial.fields else 1
        most = int(np.sqrt(MAX_WORK / n_years) / len(method.submodels))
        if len(mesh.vertices) > most:
            raise SettingsError(
                f"the mesh has {len(mesh.vertices):,} vertices, and the limit for this model over {n_years} years is "
                f"{most:,}; use a coarser mesh, or {remedies.write('cutoff_km', round(2 * mesh.usual_edge), 'spatial')}"
            )
        return cls(projection, mesh, sets, cells, domain)

    def described(self, places: Array) -> pd.DataFrame:
        return pd.DataFrame(
            np.hstack([places, self.projection.to_degrees(places)]), columns=["x_km", "y_km", "longitude", "latitude"]
        )
