"""The spatial estimator is a likelihood estimator with fields, which also has tables for maps."""

import pandas as pd

from sandbar.stats.likelihood.estimator import Likelihood
from sandbar.stats.spatial.space import Space


class Spatial(Likelihood):
    """This adds the tables of the mesh and of the predictions by cell. They count vertices and cells from 1."""

    space: Space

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
        for year, cpue in zip(prediction.years, prediction.cpue_by_cell, strict=True):
            tables.append(cells.assign(year=year, cpue=cpue))
        return pd.concat(tables, ignore_index=True)

    @property
    def centres(self) -> pd.DataFrame:
        """This table has each year's centre of gravity, which is the mean position weighted by abundance."""
        prediction = self.prediction
        positions = self.space.cell_positions[prediction.cells]
        abundance = prediction.cpue_by_cell * self.domain.areas[prediction.cells]  # (n_years, n_cells)
        centres = abundance @ positions / abundance.sum(axis=1, keepdims=True)
        return self.space.position_table(centres).assign(year=prediction.years)
