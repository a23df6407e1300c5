"""The spatial estimator is a likelihood estimator with fields, which also has tables for maps."""

from dataclasses import replace
from functools import cached_property

import pandas as pd

from sandbar.errors import SandbarError
from sandbar.stats.likelihood.estimator import Likelihood
from sandbar.stats.method import SpatialSettings
from sandbar.stats.refit import Changes, changed_method
from sandbar.stats.spatial.space import Space

# A finer mesh has this many times the vertices. A fit on it takes up to twice as long.
FINER_MESH_RATIO = 1.4


class Spatial(Likelihood):
    """This adds the tables of the mesh and of the predictions by cell. They count vertices and cells from 1."""

    space: Space

    @cached_property
    def finer_settings(self) -> SpatialSettings:
        """These settings give a finer mesh than the index has, whether that is the default or the user's own."""
        settings = self._inputs.method.spatial
        assert settings is not None
        cutoff = self.space.cutoff_for(round(FINER_MESH_RATIO * len(self.space.mesh.vertices)))
        return SpatialSettings(fields=settings.fields, cutoff_km=float(f"{cutoff:.3g}"))

    def series_on_finer_mesh(self) -> pd.DataFrame:
        """Returns the series with `finer_settings`. Two checks ask for it, and it is fitted once."""
        if isinstance(self._finer_outcome, SandbarError):
            raise self._finer_outcome
        return self._finer_outcome

    @cached_property
    def _finer_outcome(self) -> pd.DataFrame | SandbarError:
        inputs = self._inputs
        method = changed_method(inputs.method, self.terms, Changes({"spatial": self.finer_settings.model_dump()}))

        def progress(message: str) -> None:
            inputs.progress(f"on a finer mesh, {message}")

        try:
            return Spatial(replace(inputs, method=method, mesh=None, progress=progress)).series
        except SandbarError as error:
            return error

    @property
    def mesh_vertices(self) -> pd.DataFrame:
        vertices = self.space.position_table(self.space.mesh.vertices)
        return vertices.assign(vertex=vertices.index + 1)

    @property
    def mesh_triangles(self) -> pd.DataFrame:
        return pd.DataFrame(self.space.mesh.triangles + 1, columns=["v1", "v2", "v3"])

    @property
    def predictions(self) -> pd.DataFrame:
        """This table has the CPUE of each cell and year, at the mode of the fields."""
        prediction = self.prediction
        cells = self.space.position_table(self.space.cell_positions[prediction.cells])
        cells["cell"] = prediction.cells + 1
        cells["area"] = self.domain.areas[prediction.cells]
        tables = []
        for year, cpue, areas in zip(prediction.years, prediction.cpue_by_cell, prediction.area_by_cell, strict=True):
            # A cell of another year's domain has no area in this one.
            tables.append(cells.assign(year=year, cpue=cpue)[areas > 0])
        return pd.concat(tables, ignore_index=True)

    @property
    def centres(self) -> pd.DataFrame:
        """This table has each year's centre of gravity, which is the mean position weighted by abundance."""
        prediction = self.prediction
        positions = self.space.cell_positions[prediction.cells]
        centres = prediction.share_by_cell @ positions  # (n_years, n_cells) times (n_cells, 2)
        return self.space.position_table(centres).assign(year=prediction.years)
