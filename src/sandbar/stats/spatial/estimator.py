"""A likelihood index with fields, which also has tables of places."""

import pandas as pd

from sandbar.stats.likelihood.estimator import Likelihood
from sandbar.stats.spatial.space import Space


class Spatial(Likelihood):
    space: Space

    @property
    def mesh_vertices(self) -> pd.DataFrame:
        return self.space.described(self.space.mesh.vertices).assign(vertex=lambda table: table.index + 1)

    @property
    def mesh_triangles(self) -> pd.DataFrame:
        return pd.DataFrame(self.space.mesh.triangles + 1, columns=["v1", "v2", "v3"])

    @property
    def predictions(self) -> pd.DataFrame:
        """The CPUE of each cell and year, at the mode of the fields."""
        index = self.prediction
        cells = self.space.described(self.space.cells[index.cells])
        cells = cells.assign(cell=index.cells + 1, area=self.domain.areas[index.cells])
        years = [cells.assign(year=year, cpue=cpue) for year, cpue in zip(index.years, index.by_cell, strict=True)]
        return pd.concat(years, ignore_index=True)

    @property
    def centres(self) -> pd.DataFrame:
        """Of gravity."""
        index = self.prediction
        mass = index.by_cell * self.domain.areas[index.cells]
        centres = mass @ self.space.cells[index.cells] / mass.sum(axis=1, keepdims=True)
        return self.space.described(centres).assign(year=index.years)
